/** Settles the unit of the rain column, from the file and the options. */
import { quote } from "../../../core/base/spelling.js";
import { markedOf, rainValueOf } from "../cells/values.js";
import type { ParseContext } from "../options.js";
import { type Column, columnText } from "./head.js";
import type { Layout } from "./layouts.js";
import { namesRate, namesTips, type Unit, unitOf, unknownWordsOf } from "./vocabulary.js";

export const ASK_UNIT =
  "--unit mm or in for a depth (0.1mm or 0.01in for such parts), --unit mm/h or in/h for a rate, or --tip-mm for a count of tips";

const isSameUnit = (a: Unit, b: Unit): boolean => a.mm === b.mm && a.perSeconds === b.perSeconds;
const optionFor = ({ name }: Unit): string => `--unit ${name.replace(" ", "")}`;

/** The unit that follows the numbers, if one does. */
export function cellUnitOf({ sample }: Column): Unit | undefined {
  const marks = new Set(sample.flatMap((cell) => markedOf(cell).unit ?? []));
  return [...marks].map(unitOf).find(Boolean);
}

/** Every unit that the file states for a column. */
export function statedUnits(column: Column): Unit[] {
  const units = [...[...column.labels, column.legend ?? ""].map(unitOf), cellUnitOf(column)].flatMap(
    (unit) => unit ?? [],
  );
  return units.filter((unit, at) => at === units.findIndex((other) => isSameUnit(other, unit)));
}

/** Why the one unit that the file states may not be that of the values, and what would settle it. */
export function doubtOf(column: Column, unit: Unit): string | undefined {
  const { labels, legend = "", sample } = column;
  if (!unit.perSeconds && labels.some(namesRate))
    return `is named as a rate, but its unit is a depth. Give ${ASK_UNIT}`;
  const texts = unitOf(legend) && !labels.some(unitOf) ? [legend] : labels;
  const unknown = [...new Set(texts.flatMap((text) => unknownWordsOf(text, unit)))];
  if (unknown.length > 0) {
    const where = texts === labels ? "beside its unit" : "in its legend";
    const choices = unit.perSeconds
      ? `${optionFor(unit)} if each value is its row's mean rate`
      : `${optionFor(unit)} if each value is its row's own rain or a running total, --unit mm/h or in/h if it is a rate or the last hour's rain`;
    const words = quote(unknown.join(" "));
    return `has words ${where} that may change what ${unit.name} means: ${words}. Give ${choices}, or another unit, such as 0.01in or 0.1mm`;
  }
  const fraction = unit.isScaled ? sample.find((cell) => (rainValueOf(cell) ?? 0) % 1 > 0) : undefined;
  if (!fraction) return undefined;
  const whole = unit.name.split(" ")[1];
  return `has the value ${fraction}, so ${unit.name} may be its resolution. Give --unit 1${whole} if so, or else ${optionFor(unit)}`;
}

function givenUnit(context: ParseContext, column: Column, stated: readonly Unit[], given: string): Unit | undefined {
  const unit = unitOf(given.replace(/^1/, "")) as Unit;
  if (stated.length !== 1 || isSameUnit(stated[0], unit)) return unit;
  // Whoever says "mm" of a column in tenths of a mm has most likely not seen that it is.
  if (stated[0].isScaled && /^[a-z]/i.test(given)) {
    const choice = `Give ${optionFor(stated[0])}, or --unit 1${given} if the file is wrong`;
    return context.ask(
      `the file gives the unit of ${columnText(column)} as ${stated[0].name}, not ${given}. ${choice}.`,
    );
  }
  context.notes.push(`The file gives the unit as ${stated[0].name}; --unit ${given} overrides it.`);
  return unit;
}

export function holdsTipSize({ options }: ParseContext, { sample }: Column): boolean {
  return options.tipMm !== undefined && sample.every((cell) => rainValueOf(cell) === options.tipMm);
}

export const tipsOf = (mm: number): { unit: Unit; tips: true } => ({
  tips: true,
  unit: { name: `tips of ${mm} mm`, mm },
});

/** The unit is undefined after asking. */
export function rainUnitOf(context: ParseContext, column: Column, layout?: Layout): { unit?: Unit; tips?: boolean } {
  const { unit: given, tipMm } = context.options;
  const stated = layout?.unit ? [unitOf(layout.unit) as Unit] : statedUnits(column);
  if (given) return { unit: givenUnit(context, column, stated, given) };
  if (tipMm !== undefined && stated.length === 0)
    return holdsTipSize(context, column) ? { unit: unitOf("mm") } : tipsOf(tipMm);
  const where = columnText(column);
  const doubt = stated.length === 1 && !layout ? doubtOf(column, stated[0]) : undefined;
  if (doubt && tipMm !== undefined) return tipsOf(tipMm);
  if (doubt) context.ask(`${where} ${doubt}.`);
  else if (stated.length === 1) {
    if (tipMm !== undefined)
      context.notes.push(`--tip-mm is not used, since the file gives the rain in ${stated[0].name}.`);
    return { unit: stated[0] };
  } else if (stated.length > 1) context.ask(`${where} is in ${stated[0].name} or ${stated[1].name}. Give ${ASK_UNIT}.`);
  else if (layout?.countsTips || column.labels.some(namesTips)) {
    context.ask(
      `${where} counts tips, and the file does not say how much rain one is. Give --tip-mm, such as 0.2 or 0.254.`,
    );
  } else context.ask(`the file does not give the unit of ${where}. Give ${ASK_UNIT}.`);
  return {};
}
