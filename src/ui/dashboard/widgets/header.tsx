/** The top row: what is shown, in which mode, and when. */
import type { ReactNode } from "react";
import type { Snapshot } from "../../../controller/snapshot.js";
import { clockTime } from "../../../core/base/text.js";
import { type Line, type Span, span, spread } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import type { Rect } from "../layout.js";
import type { Role } from "../source.js";
import type { View } from "../view.js";

const MODES: Record<Snapshot["mode"], Span> = {
  starting: span("~ starting", "accent"),
  automatic: span("● automatic", "good"),
  manual: span(" MANUAL ", "chosen"),
  stopped: span(" STOPPED ", "alarm"),
};
const ROLES: Record<Role, string> = { controller: "", operator: "monitor", watcher: "read-only", replay: "replay" };
const ROOMY_COLUMNS = 120;

/** The date and time of a recording's moment; a live view has the user's own clock for that. */
function dateOf({ run, playback }: View): string {
  const date = new Date(Date.parse(run?.header.startedAt ?? "") + (playback?.atMs ?? Number.NaN));
  return Number.isNaN(date.getTime()) ? "" : `${date.toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

export function Header({ view, rect }: { view: View; rect: Rect }): ReactNode {
  const { run, scene, role } = view;
  const roomy = rect.columns >= ROOMY_COLUMNS;
  const mode = scene && (view.staleMs === undefined ? MODES[scene.snapshot.mode] : span("? stale", "warn"));
  const facts = [
    span(ROLES[role], "accent"),
    mode,
    scene && (scene.truth?.safetyJudged === false || !run?.header.emulated) && span("safety not judged", "faint"),
    scene && span(roomy ? `${scene.snapshot.scheme}, ${scene.snapshot.policy}` : scene.snapshot.scheme),
    roomy && run?.header.emulated && span(`emulated world, seed ${run.header.seed}`, "faint"),
    roomy && span(dateOf(view), "faint"),
    scene && span(clockTime(view.nowMs), "strong"),
  ];
  const right: Line = facts.flatMap((fact) => (fact && fact.width > 0 ? [span("  "), fact] : []));
  const left = [span(" fso ", "chosen"), span(` ${run?.header.title ?? ""}`, "strong")];
  return <Block rect={rect} lines={[spread(left, [...right, span(" ")], rect.columns)]} />;
}
