/** Records as a CSV file. */
import Papa from "papaparse";

/** The keys of the first record are the header. Null is an empty cell. */
export function csvOf(records: readonly Record<string, string | number | null>[]): string {
  return `${Papa.unparse([...records], { newline: "\n" })}\n`;
}
