/** What an open dialog holds. */

export interface Choice {
  readonly label: string;
  readonly note?: string;
  choose(): void;
}

export interface Menu {
  readonly kind: "menu";
  readonly title: string;
  /** What may be typed. */
  readonly prompt: string;
  choices(typed: string): Choice[];
  typed: string;
  cursor: number;
}

export type Dialog =
  | Menu
  | { readonly kind: "confirm"; readonly title: string; readonly question: string; confirm(): void }
  | { readonly kind: "jog"; readonly terminal: string; step: number }
  | { readonly kind: "filter" }
  | { readonly kind: "help"; top: number };
