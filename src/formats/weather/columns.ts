/** The columns of a weather record that are not rain: visibility, Cn², and what says that it snows. */
import { cleanCell, numberOf } from "../rain/cells/values.js";
import { type Column, choicesText, columnText, type Head } from "../rain/columns/head.js";
import { layoutOf } from "../rain/columns/layouts.js";
import { namesRain, unitOf } from "../rain/columns/vocabulary.js";
import type { ParseContext } from "../rain/options.js";

export interface AirColumns {
  readonly visibility: readonly Column[];
  readonly cn2: readonly Column[];
  /** Those that tell the kind of weather, in a code or in words. */
  readonly kinds: readonly Column[];
  readonly hasRain: boolean;
}

const wordsOf = (label: string): string =>
  label
    .replace(/([a-z]{2})([A-Z])/g, "$1 $2")
    .normalize("NFKC")
    .toLowerCase()
    .replaceAll("_", " ");

const VISIBILITY = /\b(visib|vis\b|vsby|mor\b|sicht|zicht)/;
const CN2 = /\bc ?n ?\^?2\b/;
const BOOKKEEPING = /\b(qc|flag|quality|status|std|sd|min|max|error)\b/;
/** Present weather by WMO table 4677 or 4680. */
const CODED = /\b(weather ?code|present ?weather|wawa|ww|synop|wmo ?code|4677|4680)\b/;
const WORDED = /\b(weather|wx|metar|conditions?|precip\w* ?type|ptype)/;
const SNOW = /snow|schnee|neige|nieve|sneeuw|снег|雪/i;
const METAR_SNOW = /(^|\s)[-+]?(SH|TS|BL|RA)?S[NG](RA|PL)?(\s|$)/;
const KM_PER_UNIT: [RegExp, number][] = [
  [/\b(km|kilomet(er|re)s?)\b/, 1],
  [/\b(m|met(er|re)s?)\b/, 0.001],
  [/\b(mi|sm|miles?|vsby)\b/, 1.609344],
  [/\b(ft|feet)\b/, 0.0003048],
];

export const namesSnow = ({ labels }: Column): boolean => labels.some((label) => SNOW.test(label));

export function airColumnsOf(head: Head): AirColumns {
  const { columns } = head;
  const named = (pattern: RegExp): Column[] =>
    columns.filter(({ name }) => pattern.test(wordsOf(name)) && !BOOKKEEPING.test(wordsOf(name)));
  const kinds = [...new Set([...named(CODED), ...named(WORDED)])];
  const hasRain = columns.some(
    (column) =>
      !kinds.includes(column) &&
      (layoutOf(head, column) || column.labels.some((label) => namesRain(label) || unitOf(label))),
  );
  return { visibility: named(VISIBILITY), cn2: named(CN2), kinds, hasRain };
}

/** A test of a row's cells. Both WMO tables have snow at 70 to 78, and its showers at 85 to 87. */
export function snowTest(kinds: readonly Column[]): (cells: readonly string[]) => boolean {
  const coded = kinds.map(({ name }) => CODED.test(wordsOf(name)));
  return (cells) =>
    kinds.some(({ index }, place) => {
      const cell = cleanCell(cells[index]);
      const code = numberOf(cell);
      if (code === undefined) return SNOW.test(cell) || METAR_SNOW.test(cell);
      return coded[place] && ((code >= 70 && code <= 78) || (code >= 85 && code <= 87));
    });
}

export function onlyColumn(context: ParseContext, columns: readonly Column[], what: string): Column {
  if (columns.length === 1) return columns[0];
  context.refuse(
    columns.length === 0
      ? `no column is named as ${what}.`
      : `the ${what} could be in column ${choicesText(columns)}. Keep one.`,
  );
}

export function kmPerUnit(context: ParseContext, column: Column): number {
  const unit = KM_PER_UNIT.find(([pattern]) => column.labels.some((label) => pattern.test(wordsOf(label))));
  return (
    unit?.[1] ??
    context.refuse(`${columnText(column)} has no unit. Name it visibility_m, visibility_km or visibility_mi.`)
  );
}
