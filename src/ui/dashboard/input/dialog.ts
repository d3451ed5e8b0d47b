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

/** The alignment view of a terminal's link. The arrows jog that terminal. */
export interface Alignment {
  readonly kind: "align";
  terminal: string;
  /** An index into `JOG_STEPS_URAD`. */
  step: number;
}

export type Dialog =
  | Menu
  | { readonly kind: "confirm"; readonly title: string; readonly question: string; confirm(): void }
  | Alignment
  | { readonly kind: "filter" }
  | { readonly kind: "help"; top: number };
