/** Text for people: counts, times on a run's clock, and words from units, files and other machines made safe for a terminal. */

const LINE_BREAKS = /[\t\n\r\u2028\u2029]+/g;
/** Controls start escape sequences; format characters hide text or turn it round; lone surrogates are no text. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}]/gu;

function spelledOut(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u{${code.toString(16)}}`;
}

/** One line, with whatever a terminal would obey spelled out, such as `\x1b`. A second pass changes nothing. */
export function printable(text: string): string {
  return text.replace(LINE_BREAKS, " ").replace(UNPRINTABLE, spelledOut);
}

/** Such as `4:07`, or `1:04:07` from an hour on. */
export function clockTime(atMs: number): string {
  const seconds = Math.max(0, Math.floor(atMs / 1000));
  const two = (value: number): string => String(Math.floor(value)).padStart(2, "0");
  const minutes = Math.floor(seconds / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`}:${two(seconds % 60)}`;
}

/** Such as `1 row` or `1,440 rows`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
