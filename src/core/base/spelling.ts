/** Help for a word that was mistyped. */
import { printable } from "./text.js";

/** Insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const change = table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, swapped ? table[i - 2][j - 2] + 1 : change);
    }
  }
  return table[a.length][b.length];
}

/** `Did you mean "…"?` with the choice nearest to `word`, or undefined if none is near. */
export function didYouMean(word: string, choices: readonly string[]): string | undefined {
  const typed = word.toLowerCase().slice(0, 64);
  const ranked = choices
    .map((choice) => ({ choice, distance: editDistance(typed, choice.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance);
  const nearest =
    ranked.find(({ distance }) => distance <= Math.floor(typed.length / 3)) ??
    // A name with its unit left off, such as `wavelength`.
    ranked.find(({ choice }) => typed.length > 2 && choice.toLowerCase().startsWith(typed));
  return nearest && `Did you mean "${nearest.choice}"?`;
}

/** Such as `a, b or c`. */
export function listOf(words: readonly string[], conjunction: "and" | "or"): string {
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} ${conjunction} ${words.at(-1)}` : words.join("");
}

/** Text from a file, made fit to stand in a message: short, quoted, with no control characters. */
export function quote(text: string): string {
  return `"${printable(text.length > 60 ? `${text.slice(0, 57)}...` : text)}"`;
}
