/** The rows under the header, for what nobody may miss. */
import { unconfirmedStops } from "../../../controller/snapshot.js";
import { counted } from "../../../core/base/text.js";
import type { Playback } from "../../../formats/recording/player.js";
import { duration } from "../../text/figures.js";
import { fit, type Line, type Size, span, toned, wrap } from "../../text/styled.js";
import type { Scene } from "../run.js";
import type { Role } from "../source.js";

const MAX_ROWS = 3;

/** What the banner needs of the dashboard's state. */
interface BannerFacts {
  readonly scene: Scene | undefined;
  readonly staleMs: number | undefined;
  readonly contactProblem: string | undefined;
  readonly playback: Playback | undefined;
  readonly role: Role;
  readonly quitting: boolean;
  readonly mayOperate: boolean;
  readonly size: Size;
}

function alarmsOf(view: BannerFacts): string[] {
  const { scene, staleMs, contactProblem, playback, role } = view;
  if (!scene) return [];
  if (view.quitting && role === "controller") return ["Shutting every beam, and releasing the units…"];
  if (playback?.problem) return [playback.problem];
  if (staleMs !== undefined) {
    return [`${contactProblem ?? "Nothing comes from the controller."} All below is ${duration(staleMs)} old.`];
  }
  const alarms: string[] = [];
  const violations = scene.truth?.safetyViolations ?? 0;
  if (scene.snapshot.mode === "stopped") {
    const silent = unconfirmedStops(scene.snapshot);
    const names = silent.slice(0, 2).join(", ") + (silent.length > 2 ? ` and ${silent.length - 2} more` : "");
    const resume = view.mayOperate ? " Press r to resume." : "";
    alarms.push(silent.length > 0 ? `STOPPED, but not confirmed by ${names}.` : `STOPPED. Every beam is off.${resume}`);
  }
  if (violations > 0) alarms.push(`The emulated world has counted ${counted(violations, "safety violation")}.`);
  return alarms;
}

export function bannerLines(view: BannerFacts): Line[] {
  const { columns } = view.size;
  return alarmsOf(view)
    .flatMap((alarm) => wrap(alarm, columns - 2))
    .slice(0, MAX_ROWS)
    .map((line) => toned(fit([span(" "), ...line], columns), "alarm"));
}
