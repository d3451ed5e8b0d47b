/** Dates and times in the spellings of loggers, services and spreadsheets. Times count seconds from 1970, as written. */
import type { DateOrder } from "../options.js";

export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86_400;

/** A time with its date still unread, since the order of day and month shows only in the whole file. */
export interface Stamp {
  /** Empty if `seconds` holds the date too. */
  readonly date: string;
  readonly seconds: number;
  /** East of Greenwich. */
  readonly offsetSeconds?: number;
}

/** A date's first second under each order in which it exists. */
export type DateReadings = Partial<Record<DateOrder, number>>;

// biome-ignore format: a table
const ZONE_HOURS: Record<string, number> = {
  Z: 0, UTC: 0, GMT: 0, BST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, JST: 9,
  EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7,
};
const MONTH_LANGUAGES = ["en", "de", "fr", "es", "it", "pt", "nl", "da", "sv", "pl", "ru"];
/** Spreadsheets count days from 30 December 1899. */
const SERIAL_OF_1970 = 25_569;
/** Every minute of a day, in a few time zones. */
const MAX_CLOCKS = 5000;

const TAIL = String.raw`(?:\s*([ap])(?:\.?\s?m)?\b\.?)?(?:\s*(${Object.keys(ZONE_HOURS).join("|")})?\s*(?:([+-])(\d\d?):?(\d\d)?)?)`;
/** Each gives the date, hour, minute, second, and then the groups of `TAIL`. */
const SPELLINGS = [
  String.raw`(.*?)[\sT_,-]*(?<![\d:])(\d\d?)[:h時时](\d\d?)(?:[:分](\d\d?(?:[.,]\d+)?))?[分秒]?`,
  String.raw`(\S{6,10})[\sT_]+(\d\d?)[.-](\d\d)(?:[.-](\d\d))?`,
  String.raw`((?:19|20)\d{6}|\S{8,10}(?=[\sT_]))[\sT_-]?(\d\d):?(\d\d)?(\d\d(?:\.\d+)?)?`,
  String.raw`(\S{6,10})\s+(\d\d?)()()[h時时]?`,
].map((spelling) => new RegExp(`^${spelling}${TAIL}(\\s\\d{4})?$`, "i"));

function dayStart(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = year >= 1800 && year < 2200 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / 1000 : undefined;
}

let monthNames: string[][] | undefined;

function monthNamed(word: string): number | undefined {
  if (word.length < 3) return undefined;
  if (!monthNames) {
    const formats = MONTH_LANGUAGES.map((language) => new Intl.DateTimeFormat(language, { month: "long" }));
    monthNames = Array.from({ length: 12 }, (_, month) =>
      formats.map((format) => format.format(new Date(2000, month, 15)).toLowerCase()),
    );
  }
  const index = monthNames.findIndex((names) => names.some((name) => name.startsWith(word.toLowerCase())));
  return index < 0 ? undefined : index + 1;
}

/** Undefined if the text is no date in any order. */
export function readDate(text: string): DateReadings | undefined {
  if (text === "") return { dmy: 0, mdy: 0, ymd: 0 };
  if (text.length > 40 || !/^[\p{L}\d\s,./-]+$/u.test(text)) return undefined;
  const numbers = /^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ?? text.match(/\d+/g) ?? [];
  const at = (year: string, month: string | number, day: string): number | undefined => {
    const century = year.length !== 2 ? 0 : Number(year) < 70 ? 2000 : 1900;
    return dayStart(century + Number(year), Number(month), Number(day));
  };
  const certain = (start?: number): DateReadings | undefined =>
    start === undefined ? undefined : { dmy: start, mdy: start, ymd: start };
  const [a, b, c] = numbers;
  if (numbers.length === 2) {
    // The last such word, since a weekday may come first and look like a month: "mar" is Tuesday in Spanish.
    const month = (text.match(/\p{L}+/gu) ?? []).map(monthNamed).findLast(Boolean);
    return month ? certain(a.length === 4 ? at(a, month, b) : at(b, month, a)) : undefined;
  }
  if (numbers.length !== 3 || /\d[,\s]*(?![年月日년월일г])\p{L}/u.test(text)) return undefined;
  if (a.length === 4) return certain(at(a, b, c));
  const readings = { dmy: at(c, b, a), mdy: at(c, a, b), ymd: c.length <= 2 ? at(a, b, c) : undefined };
  return Object.values(readings).some((start) => start !== undefined) ? readings : undefined;
}

/** A spreadsheet serial, or seconds, milliseconds, microseconds or nanoseconds since 1970. */
function countedSeconds(count: number): number | undefined {
  if (count >= 20_000 && count < 80_000) return Math.round((count - SERIAL_OF_1970) * DAY_SECONDS);
  return [1, 1e3, 1e6, 1e9].map((per) => count / per).find((seconds) => seconds >= 3e8 && seconds < 4.2e9);
}

function clockStamp(match: RegExpExecArray): Stamp | undefined {
  const [, date, hours, minutes, secondsText, half, zone, sign, zoneHours, zoneMinutes, year = ""] = match;
  const [minute, second] = [Number(minutes || 0), secondsText ? Number(secondsText.replace(",", ".")) : 0];
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const seconds = hour * 3600 + minute * 60 + second;
  if (date === "" || minute > 59 || second >= 61 || seconds > DAY_SECONDS) return undefined;
  let offsetSeconds = zone ? ZONE_HOURS[zone.toUpperCase()] * 3600 : undefined;
  if (sign) offsetSeconds = Number(`${sign}1`) * (Number(zoneHours) * 3600 + Number(zoneMinutes ?? 0) * 60);
  return { date: date + year, seconds, offsetSeconds };
}

/** Drops words after the clock. Moves a clock that comes before its date, and a half of the day that comes before its clock. */
function inStandardOrder(text: string): string {
  if (/^\d{4}-\d\d-\d\d.[\d:]*$/.test(text)) return text;
  return text
    .replace(/(?<=\d) (uhr|uur|hrs|\(.*\))$/i, "")
    .replace(/^(\d\d?:[\d:]+(?: ?[ap]m)?)[\s,]+(\d+[./-].{4,})$/i, "$2 $1")
    .replace(
      /(?:(\bam|오전|上午|午前)|\bpm|오후|下午|午後) ?(\d\d?:[\d:]+)$/i,
      (_, am, clock) => `${clock} ${am ? "am" : "pm"}`,
    );
}

/** Splits off the time of day. What is left may still be no date: `readDate` tells. */
export function splitStamp(text: string): Stamp | undefined {
  if (text === "" || text.length > 80) return undefined;
  if (/^\d+([.,]\d+)?$/.test(text) && !/^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}$/.test(text)) {
    const seconds = countedSeconds(Number(text.replace(",", ".")));
    return seconds === undefined ? undefined : { date: "", seconds };
  }
  const ordered = inStandardOrder(text);
  for (const spelling of SPELLINGS) {
    const match = spelling.exec(ordered);
    // "2 June 24" is a date, not a day's last hour.
    if (match && (spelling === SPELLINGS[0] || readDate(match[1]))) return clockStamp(match);
  }
  return { date: text, seconds: 0 };
}

/** `splitStamp` for one row after another. Most have the date of the last, and a time of day that has come before. */
export function stampSplitter(): (text: string) => Stamp | undefined {
  const clocks = new Map<string, Stamp>();
  let date = "";
  return (text) => {
    const known = text.startsWith(date) ? clocks.get(text.slice(date.length)) : undefined;
    if (known) return { date, seconds: known.seconds, offsetSeconds: known.offsetSeconds };
    const stamp = splitStamp(text);
    if (stamp?.date && text.startsWith(stamp.date)) {
      date = stamp.date;
      if (clocks.size < MAX_CLOCKS) clocks.set(text.slice(date.length), stamp);
    }
    return stamp;
  };
}

export function isStamp(text: string): boolean {
  const stamp = /\d/.test(text) ? splitStamp(text) : undefined;
  return stamp !== undefined && readDate(stamp.date) !== undefined;
}

export function isClock(text: string): boolean {
  return /^\p{L}{0,2} ?\d\d?[:h]\d\d/u.test(text) && isStamp(`2000-01-01 ${text}`);
}

/** Such as `2024-06-02T17:30:00`, or `2024-06-02T17:30:00+09:00` where the offset is known. */
export function timeText(seconds: number, offsetSeconds?: number): string {
  const text = new Date(Math.round(seconds * 1000)).toISOString().replace(/(\.000)?Z$/, "");
  if (!offsetSeconds) return offsetSeconds === 0 ? `${text}Z` : text;
  return `${text}${offsetSeconds < 0 ? "-" : "+"}${timeText(Math.abs(offsetSeconds)).slice(11, 16)}`;
}
