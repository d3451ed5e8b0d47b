/** Pieces of command lines that several commands share. */
import { InvalidArgumentError } from "commander";
import { parseClockTime } from "../../ui/text/figures.js";

/** A parser for an option that takes a number from `min` to `max`. */
export function numberIn(min: number, max = Infinity, { whole = false } = {}): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (Number.isFinite(value) && value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
    const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Give a ${whole ? "whole " : ""}number ${range}.`);
  };
}

export const parseSeed = numberIn(0, 2 ** 31 - 1, { whole: true });

/** A parser for a time on a run's clock, which it gives in milliseconds. */
export function timeOfRun(text: string): number {
  const atMs = parseClockTime(text);
  if (atMs === undefined) throw new InvalidArgumentError("Give seconds, M:SS or H:MM:SS.");
  return atMs;
}

/** The closing part of a command's help. */
export function examples(...lines: string[]): string {
  return `\n${lines.length > 1 ? "Examples" : "Example"}:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

/** A word of a command that is printed for the user to run. */
export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
