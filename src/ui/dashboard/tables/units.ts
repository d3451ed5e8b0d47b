/** The table of units: where each is connected, and how well. */

import { type AnyUnitView, everyUnit } from "../../../controller/snapshot.js";
import { counted } from "../../../core/base/text.js";
import { siteIdOf } from "../../../core/testbed/unit-names.js";
import { duration, fixed } from "../../text/figures.js";
import { type Line, type Span, span, type Tone } from "../../text/styled.js";
import type { Scene } from "../run.js";
import { lastWordsOn } from "./events.js";
import { isOld } from "./health.js";
import { defineTable, type Explanation } from "./table.js";

const STATES: Record<AnyUnitView["state"], { tone: Tone; meaning: string }> = {
  ready: { tone: "good", meaning: "obeys this controller" },
  stopped: { tone: "warn", meaning: "has confirmed the stop" },
  claiming: { tone: "accent", meaning: "has answered, and is being claimed" },
  missing: { tone: "bad", meaning: "has never been heard" },
  lost: { tone: "bad", meaning: "has fallen silent" },
  faulty: { tone: "bad", meaning: "reports a fault" },
  held: { tone: "bad", meaning: "obeys another controller" },
  wrong: { tone: "bad", meaning: "is not the unit that should be there" },
};

const isTroubled = ({ state, ageMs }: AnyUnitView): boolean => STATES[state].tone === "bad" || isOld(ageMs);
const stateCell = ({ state }: AnyUnitView): Span => span(state, STATES[state].tone);

function summary({ snapshot }: Scene): Line {
  const units = everyUnit(snapshot);
  const [troubled, real] = [units.filter(isTroubled).length, units.filter((unit) => unit.real).length];
  const kinds = real === 0 ? "all emulated" : `${real} real, ${units.length - real} emulated`;
  return [troubled > 0 ? span(`${troubled} in trouble`, "bad") : span(kinds, "faint")];
}

function explain(unit: AnyUnitView, scene: Scene): Explanation {
  const { name, kind, real, address, state, problem, ageMs, latencyMs, badFrames } = unit;
  const heard = ageMs === null ? "" : `Last heard ${duration(ageMs)} ago. `;
  const answered = latencyMs === null ? "" : `Its last answer took ${fixed(latencyMs, 1)} ms. `;
  return {
    title: [span(`${name} `, "strong"), stateCell(unit)],
    paragraphs: [
      span(`This ${real ? "real" : "emulated"} ${kind} on ${address} ${STATES[state].meaning}.`),
      ...(problem === null ? [] : [span(problem, "warn")]),
      span(`${heard}${answered}${counted(badFrames, "bad frame")}.`),
      ...lastWordsOn(name, scene),
    ],
  };
}

export const unitsTable = defineTable<AnyUnitView>({
  title: "Units",
  whenEmpty: "No unit.",
  rows: ({ snapshot }) => everyUnit(snapshot),
  keyOf: ({ name }) => name,
  isTroubled,
  summary,
  placeOf: ({ name }) => ({ sites: [siteIdOf(name)] }),
  explain,
  columns: [
    { title: "UNIT", cell: ({ name }) => span(name, "strong") },
    { title: "KIND", spare: 2, cell: ({ real }) => (real ? span("real", "accent") : span("emulated", "faint")) },
    { title: "STATE", width: 8, cell: stateCell },
    {
      title: "AGE",
      align: "right",
      width: 5,
      cell: ({ ageMs }) => span(duration(ageMs), isOld(ageMs) ? "bad" : "plain"),
    },
    {
      title: "BAD",
      align: "right",
      spare: 1,
      cell: ({ badFrames }) => span(`${badFrames}`, badFrames ? "warn" : "faint"),
    },
    { title: "RTT ms", align: "right", spare: 4, cell: ({ latencyMs }) => span(fixed(latencyMs, 1)) },
    { title: "PORT", width: 12, grows: true, spare: 3, cell: ({ address }) => span(address) },
  ],
});
