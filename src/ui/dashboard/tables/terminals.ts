/** The table of terminals: where each points, and whether its beam is on. */

import type { LinkView, TerminalView } from "../../../controller/snapshot.js";
import { counted } from "../../../core/base/text.js";
import { unitOf } from "../../../core/testbed/unit-names.js";
import { fixed } from "../../text/figures.js";
import { type Span, span } from "../../text/styled.js";
import { degrees } from "../../text/unit.js";
import { linkName, type Scene } from "../run.js";
import { countText, powerCell, powerText } from "./directions.js";
import { lastWordsOn } from "./events.js";
import { isOld } from "./health.js";
import { defineTable, type Explanation } from "./table.js";

const angleCell = (urad: number | null): Span => span(urad === null ? "–" : degrees(urad));

export const linkOf = (terminal: string, { snapshot }: Scene): LinkView | undefined =>
  snapshot.links.find(({ terminals }) => terminals.includes(terminal));

export function isStale({ name }: TerminalView, { snapshot }: Scene): boolean {
  return snapshot.units.some((unit) => isOld(unit.ageMs) && unit.name === unitOf(name, unit.kind));
}

function aimCell({ target, moving }: TerminalView): Span {
  if (moving) return span(`~ ${target ?? "turning"}`, "accent");
  return target === null ? span("  idle", "faint") : span(`→ ${target}`);
}

function describeTerminal(terminal: TerminalView, scene: Scene): Span[] {
  const { name, target, moving, beam, azimuthUrad, elevationUrad } = terminal;
  const link = linkOf(name, scene);
  const aim = target === null ? "It is idle" : `It ${moving ? "turns to" : "points at"} ${target}`;
  return [
    ...(isStale(terminal, scene) ? [span("One of its units is silent, so this may be out of date.", "warn")] : []),
    span(`${aim}, with its beam ${beam ? "on" : "off"}.`),
    span(`Azimuth ${fixed(azimuthUrad, 0)} µrad, elevation ${fixed(elevationUrad, 0)} µrad.`),
    ...(link ? [span(`${linkName(link)} is ${link.phase}.`, "strong")] : []),
    ...(terminal.dark === undefined ? [] : [span(`${powerText(terminal)}: ${countText(terminal)}.`)]),
  ];
}

function explain(terminal: TerminalView, scene: Scene): Explanation {
  const paragraphs = [...describeTerminal(terminal, scene), ...lastWordsOn(terminal.name, scene)];
  return { title: [span(`Terminal ${terminal.name}`, "strong")], paragraphs };
}

export const terminalsTable = defineTable<TerminalView>({
  title: "Terminals",
  whenEmpty: "No terminal.",
  rows: ({ snapshot }) => snapshot.terminals,
  keyOf: ({ name }) => name,
  isTroubled: (terminal, scene) => terminal.moving || isStale(terminal, scene),
  isStale,
  summary: ({ snapshot }) => [
    span(`${counted(snapshot.terminals.filter(({ beam }) => beam).length, "beam")} on`, "faint"),
  ],
  placeOf: ({ node, target }) => ({ sites: [node], links: [`${node}–${target}`, `${target}–${node}`] }),
  explain,
  columns: [
    { title: "NAME", cell: ({ name }) => span(name, "strong") },
    { title: "  AIM", width: 6, cell: aimCell },
    {
      title: "BEAM",
      width: 5,
      cell: (terminal, scene) => {
        if (isStale(terminal, scene)) return span(terminal.beam ? "? on" : "? off");
        return terminal.beam ? span("● on", "warn") : span("○ off", "faint");
      },
    },
    { title: "AZIMUTH", align: "right", width: 9, spare: 1, cell: ({ azimuthUrad }) => angleCell(azimuthUrad) },
    { title: "ELEVATION", align: "right", spare: 3, cell: ({ elevationUrad }) => angleCell(elevationUrad) },
    {
      title: "dBm",
      align: "right",
      width: 5,
      spare: 2,
      cell: (terminal) => (terminal.target === null && terminal.dark ? span("dark", "faint") : powerCell(terminal)),
    },
  ],
});
