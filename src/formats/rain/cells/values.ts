/** The cells of a rain column: numbers in either decimal spelling, traces, and the marks for a missing value. */

const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
/** With thousands marks that cannot be taken for the decimal mark. */
const GROUPED = /^\d{1,3}((,\d{3})+\.\d+|(\.\d{3})+,\d+|([\s'’]\d{3})+([.,]\d+)?)$/;
const MISSING_WORD =
  /^(|[-–—/*?.x×_]+|m|#?n\/?[adv]|n\.[ad]\.?|-?nan|null|none|nil|missing|no ?data|-?inf|#[\w/]+[!?])$/i;
const TRACE = /^(t|tr|trace|ip|< ?0?[.,]\d+)$/i;
/** What loggers and archives write for "no value": runs of nines, and the ends of a 16-bit word. */
const SENTINEL = /^(-9+(\.9+)?|9{3,}(\.9+)?|99\.99|-?[67]999|-[78]{3,}|-?3276[78]|65535)$/;

/** Without padding, quotes, a spreadsheet's text marks, or invisible characters. */
export function cleanCell(cell = ""): string {
  if (!/[^!#-&(-~ ]/.test(cell)) return cell.trim();
  const visible = cell
    .normalize("NFKC")
    .replace(/\s+/g, " ")
    .replace(/[\p{Cc}\p{Cf}]/gu, "")
    .replace("−", "-")
    .trim();
  return visible.replace(/^=?"(.*)"$|^'(.*?)'?$/, "$1$2").trim();
}

export function numberOf(cell: string): number | undefined {
  if (NUMBER.test(cell)) return Number(cell.replace(",", "."));
  if (!GROUPED.test(cell)) return undefined;
  return Number(cell.replace(/[\s'’]|[.,](?=.*[.,])/g, "").replace(",", "."));
}

/** NaN for a missing value, and undefined for a cell that is no value at all. */
export function rainValueOf(cell: string): number | undefined {
  const number = numberOf(cell);
  if (number === undefined) return TRACE.test(cell) ? 0 : MISSING_WORD.test(cell) ? Number.NaN : undefined;
  return (number < 0 || number > 99) && SENTINEL.test(String(number)) ? Number.NaN : number;
}

export function isTrace(cell: string): boolean {
  return TRACE.test(cell);
}

/** A value with what follows it. A flag is one letter or sign, such as the `s` of a suspect value. */
export interface Marked {
  readonly value: string;
  readonly unit?: string;
  readonly flag?: string;
}

const MARKED = /^(-?[\d.,]*\d|T) ?(?:(\p{L}[\p{L}/]+)|(["”]|''|′′)(\/hr?)? ?([a-z*])?|([a-z*#)\]]))$/iu;

/** Such as `0.2 mm`, `0.04"` or `0.21s`. Any other cell is all value. */
export function markedOf(cell: string): Marked {
  const match = rainValueOf(cell) === undefined ? MARKED.exec(cell) : null;
  if (!match) return { value: cell };
  const [, value, word, inches, perHour = "", flagOfInches, flag = flagOfInches] = match;
  // "t" starts many a word, and "TS" or "TM" is as likely a weather code.
  if (/t/i.test(value) && !/^T[s*]$/.test(cell)) return { value: cell };
  return { value, unit: inches ? `in${perHour}` : word, flag };
}
