/** One link for whoever aligns it: what each end receives, its best and its history, and what its sensor sees. */
import type { ReactNode } from "react";
import type { TerminalView } from "../../../controller/snapshot.js";
import { clamp } from "../../../core/base/clamp.js";
import { cellOf, DOTS_ACROSS, DOTS_DOWN, DotGrid } from "../../charts/dot-grid.js";
import { fixed } from "../../text/figures.js";
import { gap, type Line, type Size, span, type Tone } from "../../text/styled.js";
import { bigText } from "../drawing/big-digits.js";
import { Block } from "../drawing/block.js";
import { framed, inside } from "../drawing/frame.js";
import type { Alignment } from "../input/dialog.js";
import { JOG_STEPS_URAD } from "../input/dialogs.js";
import type { Rect } from "../layout.js";
import type { Scene } from "../run.js";
import { countText, powerText } from "../tables/directions.js";
import { isStale, linkOf } from "../tables/terminals.js";
import type { View } from "../view.js";

/** The width of `-32.7` at a scale of 1. */
const FIGURE_COLUMNS = 17;
const MIN_RANGE_DB = 3;

function historyLines({ name }: TerminalView, scene: Scene, size: Size): Line[] {
  const powers = scene.receptions.get(name)?.powers.means(scene.snapshot.atMs, size.columns * DOTS_ACROSS) ?? [];
  const known = powers.filter((dbm) => dbm !== null);
  const grid = new DotGrid({ ...size, rows: size.rows - 1 });
  if (known.length === 0) return [[span("no light in 1 min", "faint")], ...grid.lines()];
  const topDbm = Math.ceil(Math.max(...known));
  const bottomDbm = Math.min(topDbm - MIN_RANGE_DB, Math.floor(Math.min(...known)));
  const floor = grid.size.rows * DOTS_DOWN - 1;
  powers.forEach((dbm, x) => {
    if (dbm !== null) grid.stroke({ x, y: floor }, { x, y: (floor * (topDbm - dbm)) / (topDbm - bottomDbm) }, "accent");
  });
  return [[span(`${bottomDbm} to ${topDbm}${size.columns < 22 ? "" : " dBm"}, 1 min`, "faint")], ...grid.lines()];
}

/** The field of view as a circle, the mirror's range within it, the gimbal's axis, and the spot. */
function sensorLines(end: TerminalView, viewUrad: number, size: Size): Line[] {
  const { mirrorUrad, spotAzimuthUrad, spotElevationUrad, holding } = end;
  const grid = new DotGrid(size);
  // The axis is in the middle of a cell, so that a spot near it does not hop between four.
  const cells = Math.min((size.columns - 1) >> 1, size.rows);
  const radius = ((cells - ((cells + 1) % 2)) * DOTS_DOWN - 1) / 2;
  const dotAt = (rightUrad: number, upUrad: number) => ({
    x: 1 + radius * (1 + clamp(rightUrad / viewUrad, -1, 1)),
    y: radius * (1 - clamp(upUrad / viewUrad, -1, 1)),
  });
  const circle = (urad: number, tone: Tone): void => {
    const steps = Math.ceil(4 * Math.PI * radius);
    for (let step = 0; step < steps; step++) {
      const radians = (2 * Math.PI * step) / steps;
      grid.dot(dotAt(urad * Math.cos(radians), urad * Math.sin(radians)), tone);
    }
  };
  const mark = (rightUrad: number, upUrad: number, text: string, tone: Tone): void => {
    grid.write(...cellOf(dotAt(rightUrad, upUrad)), text, tone);
  };
  circle(viewUrad, "faint");
  if (mirrorUrad) circle(mirrorUrad, "accent");
  mark(0, 0, "+", "faint");
  if (spotAzimuthUrad != null) mark(spotAzimuthUrad, spotElevationUrad ?? 0, "●", holding ? "good" : "warn");
  return grid.lines();
}

function sensorFacts({
  viewUrad,
  mirrorUrad,
  spotAzimuthUrad,
  spotElevationUrad = null,
  holding,
}: TerminalView): Line[] {
  if (viewUrad === undefined) return [];
  const spot =
    spotAzimuthUrad == null
      ? span("no spot in view", "warn")
      : span(`spot az ${fixed(spotAzimuthUrad, 0)}, el ${fixed(spotElevationUrad, 0)} µrad${holding ? ", held" : ""}`);
  return [[spot], [span(`view ±${viewUrad}${mirrorUrad ? `, mirror ±${mirrorUrad}` : ""} µrad`, "faint")]];
}

function endLines(end: TerminalView, scene: Scene, room: Size): Line[] {
  const { name, dark, powerDbm = null, viewUrad } = end;
  const bestDbm = scene.receptions.get(name)?.bestDbm ?? null;
  const stale = isStale(end, scene);
  const figure = dark ? "dark" : powerDbm === null ? "?" : fixed(powerDbm, 1);
  const scale = Math.max(1, Math.floor(Math.min(room.columns / FIGURE_COLUMNS, room.rows / 9)));
  const below = powerDbm === null || bestDbm === null ? "" : `, now ${fixed(bestDbm - powerDbm, 1)} dB less`;
  const facts: Line[] = [
    ...bigText(figure, scale).map((row) => [span(row, stale ? "faint" : dark ? "bad" : "strong")]),
    [stale ? span("A unit is silent: this may be old.", "warn") : span(powerText(end), "strong")],
    [span(`best ${fixed(bestDbm, 1)} dBm${below}`)],
    [span(countText(end))],
    [span(`gimbal az ${fixed(end.azimuthUrad, 0)}, el ${fixed(end.elevationUrad, 0)} µrad`, "faint")],
    ...sensorFacts(end),
  ];
  const rows = room.rows - facts.length;
  if (rows < 2) return facts;
  if (viewUrad === undefined) return [...facts, ...historyLines(end, scene, { ...room, rows })];
  const columns = Math.min(2 * rows + 1, 1 + (room.columns >> 1));
  const history = historyLines(end, scene, { rows, columns: room.columns - columns - 1 });
  const sensor = sensorLines(end, viewUrad, { rows, columns });
  return [...facts, ...sensor.map((line, row) => [...line, gap(1), ...history[row]])];
}

export function AlignmentView(props: { view: View; scene: Scene; dialog: Alignment; rect: Rect }): ReactNode {
  const { view, scene, dialog, rect } = props;
  const link = linkOf(dialog.terminal, scene);
  const names: readonly string[] = link?.terminals ?? [dialog.terminal];
  const ends = names.flatMap((end) => scene.snapshot.terminals.find(({ name }) => name === end) ?? []);
  return ends.map((end, index) => {
    const edge = (part: number): number => Math.round((part * rect.columns) / ends.length);
    const place = { ...rect, left: edge(index), columns: edge(index + 1) - edge(index) };
    const jogged = view.mayJog && end.name === dialog.terminal;
    const trim = {
      title: [span(`${jogged ? "Jog " : ""}${end.name}`, "strong")],
      note: jogged ? [span(`${JOG_STEPS_URAD[dialog.step]} µrad a step`, "accent")] : [],
      footnote: [span(`beam ${end.beam ? "on" : "off"}, ${link ? `link ${link.phase}` : "no link"}`)],
      emphasis: end.name === dialog.terminal ? ("accent" as const) : undefined,
    };
    return <Block key={end.name} rect={place} lines={framed(place, trim, endLines(end, scene, inside(place)))} />;
  });
}
