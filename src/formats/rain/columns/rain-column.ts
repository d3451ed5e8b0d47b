/** Finds the rain column. Only its name, a known layout or the user can choose it. */

import { markedOf, numberOf, rainValueOf } from "../cells/values.js";
import type { ParseContext } from "../options.js";
import { type Column, choicesText, columnGiven, columnText, type Head, mostly } from "./head.js";
import { type Layout, layoutOf } from "./layouts.js";
import { ASK_UNIT, cellUnitOf, doubtOf, holdsTipSize, rainUnitOf, statedUnits, tipsOf } from "./rain-unit.js";
import { namesOtherThing, namesRain, namesTips, type Unit } from "./vocabulary.js";

export interface RainSource {
  /** Absent where each row is one tip. */
  readonly column?: Column;
  readonly layout?: Layout;
  /** Absent after asking. */
  readonly unit?: Unit;
  /** The values count tips. */
  readonly tips?: boolean;
  /** The unit that follows the first numbers, if one does. */
  readonly cellUnit?: Unit;
}

const isNamed = ({ labels, legend = "" }: Column): boolean => [...labels, legend].some(namesRain);
const countsTips = ({ labels }: Column): boolean => labels.some(namesTips);
/** Centimetres are more often a depth of snow or of water. */
const hasUnit = (column: Column): boolean => statedUnits(column).some(({ name }) => name !== "cm" || isNamed(column));

/** The columns most likely to be the rain: by a known layout, by unit and name together, by either, or any. */
function candidates(context: ParseContext, head: Head, free: readonly Column[]): Column[] {
  const isAmount = (cell: string): boolean => {
    const { value, unit } = markedOf(cell);
    return unit === undefined && rainValueOf(value) !== undefined;
  };
  const mayCount = ({ sample }: Column): boolean => sample.every((cell) => Number.isInteger(numberOf(cell) ?? 0));
  const possible = free
    .filter((column) => hasUnit(column) || mostly(column.sample, isAmount))
    .filter((column) => column.name !== "#" && (column.name !== "" || column.sample.some(Boolean)))
    .filter((column) => !column.labels.some(namesOtherThing) || (isNamed(column) && /snow/i.test(column.name)));
  const ranks: ((column: Column) => boolean)[] = [
    (column) => layoutOf(head, column) !== undefined,
    (column) => hasUnit(column) && isNamed(column),
    (column) => hasUnit(column) || isNamed(column),
    countsTips,
    (column) => context.options.tipMm === undefined || mayCount(column) || holdsTipSize(context, column),
  ];
  const best = ranks.map((fits) => possible.filter(fits)).find((columns) => columns.length > 0) ?? [];
  // One known layout may offer the same rain in two units.
  return best.length > 0 && layoutOf(head, best[0]) && !layoutOf(head, best[0])?.sharesRows ? best.slice(0, 1) : best;
}

function sourceIn(context: ParseContext, head: Head, column: Column): RainSource {
  const layout = layoutOf(head, column);
  return { column, layout, cellUnit: cellUnitOf(column), ...rainUnitOf(context, column, layout) };
}

function askColumn(context: ParseContext, free: readonly Column[], found: readonly Column[]): undefined {
  const { unit, tipMm } = context.options;
  const isOpen = (column: Column): boolean => {
    const [stated, second] = statedUnits(column);
    return !stated || second !== undefined || doubtOf(column, stated) !== undefined;
  };
  const needsUnit = !unit && tipMm === undefined && (found.length === 0 || found.some(isOpen));
  const advice = `--rain-column with a name or number${needsUnit ? `, and ${ASK_UNIT}` : ""}.`;
  const eachRow = `If each row is one tip of a bucket, give ${tipMm === undefined ? "--tip-mm" : "--rain-column none"}.`;
  if (found.length > 1) {
    const tips = tipMm === undefined ? "" : ` ${eachRow}`;
    return context.ask(`the rain could be in column ${choicesText(found)}. Give ${advice}${tips}`);
  }
  const offered = found.some(hasUnit) ? found : free;
  const others = offered.length > 0 ? ` If the rain is in column ${choicesText(offered)}, give ${advice}` : "";
  return context.ask(`no column looks like rain by its name.${others}${found.some(hasUnit) ? "" : ` ${eachRow}`}`);
}

/** Undefined after asking. */
export function rainSourceOf(
  context: ParseContext,
  head: Head,
  timeColumns: readonly Column[],
): RainSource | undefined {
  const { rainColumn, tipMm } = context.options;
  if (rainColumn === "none" && !head.columns.some(({ name }) => name === "none")) {
    return tipMm === undefined ? context.ask("with no rain column, each row is a tip. Give --tip-mm.") : tipsOf(tipMm);
  }
  if (rainColumn !== undefined) {
    const column = columnGiven(context, head, "--rain-column", rainColumn);
    if (timeColumns.includes(column)) context.refuse(`${columnText(column)} holds the time, so it cannot be the rain.`);
    return sourceIn(context, head, column);
  }
  const free = head.columns.filter((column) => !timeColumns.includes(column));
  const found = candidates(context, head, free);
  const [only] = found;
  if (!only && tipMm !== undefined) return tipsOf(tipMm);
  const isSure =
    found.length === 1 && (layoutOf(head, only) || isNamed(only) || countsTips(only) || holdsTipSize(context, only));
  if (!isSure) return askColumn(context, free, found);
  const rivals = free.filter((column) => column !== only && namesRain(column.name) && !namesOtherThing(column.name));
  if (rivals.length > 0 && !layoutOf(head, only)) {
    context.notes.push(`For the rain in column ${choicesText(rivals)}, give --rain-column.`);
  }
  return sourceIn(context, head, only);
}
