/** Finds the rain column and its unit. */

import { numberOf, rainValueOf, suffixOf } from "../cells/values.js";
import type { ParseContext } from "../options.js";
import { type Column, choicesText, columnGiven, columnText, type Head, mostly } from "./head.js";
import { type Layout, layoutOf } from "./layouts.js";
import { namesOtherThing, namesRain, namesRate, namesTips, type Unit, unitOf } from "./vocabulary.js";

export interface RainSource {
  /** Absent where each row is one tip. */
  readonly column?: Column;
  readonly layout?: Layout;
  /** Absent after asking. */
  readonly unit?: Unit;
  /** The values count tips. */
  readonly tips: boolean;
  /** The unit as it follows each number, if it does. */
  readonly suffix?: string;
}

const ASK_UNIT = "--unit mm or in for a depth, --unit mm/h or in/h for a rate, or --tip-mm for a count of tips";

function suffixIn({ sample }: Column): string | undefined {
  return sample.map(suffixOf).find((suffix) => suffix && unitOf(suffix));
}

/** Every unit that the file states for a column. */
function statedUnits(column: Column): Unit[] {
  const units = [...column.labels, suffixIn(column) ?? ""].flatMap((label) => unitOf(label) ?? []);
  return units.filter(
    (unit, at) => at === units.findIndex((u) => u.mm === unit.mm && u.perSeconds === unit.perSeconds),
  );
}

/** The columns most likely to be the rain: by a known layout, by unit and name together, by unit, by name, or any. */
function candidates(context: ParseContext, head: Head, free: readonly Column[]): Column[] {
  const isWhole = ({ sample }: Column): boolean => sample.every((cell) => Number.isInteger(numberOf(cell) ?? 0));
  const isNamed = ({ labels }: Column): boolean => labels.some(namesRain);
  // Centimetres are more often a depth of snow or of water.
  const hasUnit = (column: Column): boolean => statedUnits(column).some(({ name }) => name !== "cm" || isNamed(column));
  const possible = free
    .filter((column) => hasUnit(column) || mostly(column.sample, (cell) => rainValueOf(cell) !== undefined))
    .filter((column) => column.name !== "#" && (column.name !== "" || column.sample.some(Boolean)))
    .filter((column) => !column.labels.some(namesOtherThing) || (isNamed(column) && /snow/i.test(column.name)));
  const ranks: ((column: Column) => boolean)[] = [
    (column) => layoutOf(head, column) !== undefined,
    (column) => hasUnit(column) && isNamed(column),
    hasUnit,
    isNamed,
    (column) => column.labels.some(namesTips),
    (column) => context.options.tipMm === undefined || isWhole(column) || isTipSize(context, column),
  ];
  const best = ranks.map((fits) => possible.filter(fits)).find((columns) => columns.length > 0) ?? [];
  // One known layout may offer the same rain in two units.
  return best.length > 0 && layoutOf(head, best[0]) && !layoutOf(head, best[0])?.sharesRows ? best.slice(0, 1) : best;
}

function isTipSize({ options }: ParseContext, { sample }: Column): boolean {
  return sample.every((cell) => numberOf(cell) === options.tipMm);
}

function withUnit(context: ParseContext, head: Head, column: Column): RainSource {
  const { unit: givenUnit, tipMm } = context.options;
  const layout = layoutOf(head, column);
  const stated = layout?.unit ? [unitOf(layout.unit) as Unit] : statedUnits(column);
  const found = { column, layout, tips: false, suffix: suffixIn(column) };
  if (givenUnit) {
    const unit = unitOf(givenUnit);
    if (stated.length === 1 && (stated[0].mm !== unit?.mm || stated[0].perSeconds !== unit.perSeconds)) {
      context.notes.push(`The file gives the unit as ${stated[0].name}; --unit ${givenUnit} overrides it.`);
    }
    return { ...found, unit };
  }
  if (tipMm !== undefined) {
    if (stated.length === 0 && isTipSize(context, column)) return { ...found, unit: unitOf("mm") };
    if (stated.length === 0) return { ...found, tips: true, unit: { name: `tips of ${tipMm} mm`, mm: tipMm } };
    context.notes.push(`--tip-mm is not used, since the file gives the rain in ${stated[0].name}.`);
  }
  const isDoubted = stated.length === 1 && !stated[0].perSeconds && namesRate(column.name);
  if (stated.length === 1 && !isDoubted) return { ...found, unit: stated[0] };
  const where = columnText(column);
  if (isDoubted) context.ask(`${where} is named as a rate, but its unit is a depth. Give ${ASK_UNIT}.`);
  else if (stated.length > 1) context.ask(`${where} is in ${stated[0].name} or ${stated[1].name}. Give ${ASK_UNIT}.`);
  else if (layout?.countsTips || column.labels.some(namesTips)) {
    context.ask(
      `${where} counts tips, and the file does not say how much rain one is. Give --tip-mm, such as 0.2 or 0.254.`,
    );
  } else context.ask(`the file does not give the unit of ${where}. Give ${ASK_UNIT}.`);
  return found;
}

/** Undefined after asking. */
export function rainSourceOf(
  context: ParseContext,
  head: Head,
  timeColumns: readonly Column[],
): RainSource | undefined {
  const { rainColumn, tipMm, unit } = context.options;
  if (rainColumn !== undefined) {
    const column = columnGiven(context, head, "--rain-column", rainColumn);
    if (timeColumns.includes(column)) context.refuse(`${columnText(column)} holds the time, so it cannot be the rain.`);
    return withUnit(context, head, column);
  }
  const free = head.columns.filter((column) => !timeColumns.includes(column));
  const found = candidates(context, head, free);
  if (found.length === 1) {
    const named = free.filter(({ name }) => namesRain(name) && !namesOtherThing(name));
    if (named.length > 0 && !named.includes(found[0]) && !layoutOf(head, found[0])) {
      context.notes.push(`The one column with a unit of rain is read. For ${choicesText(named)}, give --rain-column.`);
    }
    return withUnit(context, head, found[0]);
  }
  if (found.length === 0 && tipMm !== undefined)
    return { tips: true, unit: { name: `tips of ${tipMm} mm`, mm: tipMm } };
  if (found.length === 0) {
    const others = free.length > 0 ? ` If the rain is in column ${choicesText(free)}, give --rain-column.` : "";
    return context.ask(`no column looks like rain. If each row is one tip of a bucket, give --tip-mm.${others}`);
  }
  const needsUnit = !unit && tipMm === undefined && found.some((column) => statedUnits(column).length === 0);
  const advice = `Give --rain-column with a name or number${needsUnit ? `, and ${ASK_UNIT}` : ""}.`;
  return context.ask(`the rain could be in column ${choicesText(found)}. ${advice}`);
}
