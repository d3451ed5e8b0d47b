/** A key, with what it does and how it is shown. */
import type { View } from "../view.js";

export interface Binding {
  /** Or `typed`, for any character. */
  readonly keys: readonly string[];
  /** The keys as help and hints write them. */
  readonly label: string;
  /** For the help screen. */
  readonly about?: string;
  /** For the footer, where and when the key is worth a place in it. */
  readonly hint?: string | ((view: View) => string | false);
  run(view: View, key: string): void;
}

const LABELS: Record<string, string> = { space: "Space", escape: "Esc", enter: "Enter" };

export function key(name: string, about: string, run: Binding["run"], hint?: Binding["hint"]): Binding {
  return { keys: [name], label: LABELS[name] ?? name, about, run, hint };
}

/** Two keys or sets of keys that do opposite things. */
export function pair(label: string, less: string[], more: string[], run: (view: View, sign: 1 | -1) => void): Binding {
  return { label, keys: [...less, ...more], run: (view, pressed) => run(view, less.includes(pressed) ? -1 : 1) };
}
