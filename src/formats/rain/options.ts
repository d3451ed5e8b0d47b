/** What a user can settle about a rain file, and the ways in which its readers answer back. */
import { InputError } from "../../core/base/errors.js";

/** Such as `mm`, `in/h`, `0.1mm` or `mm/10min`. */
export const UNIT_OPTION = /^(1|0?\.0?1)? ?(mm|cm|in)(\/([1-9]\d{0,3})?(s|min|h|hr|d|day))?$/i;
export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** Each is an option of `fso rain`, needed only where the file leaves it open. */
export interface RainOptions {
  /** A name or a number from 1; several, joined by commas, for a time that is split. */
  readonly timeColumn?: string;
  /** Or `none`, where each row is one tip. */
  readonly rainColumn?: string;
  /** Fits `UNIT_OPTION`. */
  readonly unit?: string;
  readonly cumulative?: boolean;
  readonly tipMm?: number;
  readonly dateOrder?: DateOrder;
  /** The seconds that one row lasts. */
  readonly step?: number;
  /** Further marks for a missing value. */
  readonly missing?: readonly string[];
}

/** The file can be read in more than one way, and an option would settle which. */
export class AmbiguityError extends InputError {}

/** One reading of one file. It gathers the open questions, so that the user hears as many as possible at once. */
export class ParseContext {
  /** Every assumption made and every row left out. */
  readonly notes: string[] = [];
  readonly #questions: string[] = [];

  constructor(
    readonly path: string,
    readonly options: RainOptions,
  ) {}

  refuse(cause: string, line?: number): never {
    throw new InputError(this.#at(cause, line));
  }

  ask(question: string, line?: number): undefined {
    this.#questions.push(this.#at(question, line));
  }

  /** Ends the reading with all the questions so far. */
  stop(): never {
    throw new AmbiguityError(this.#questions.join("\n"));
  }

  askNow(question: string, line?: number): never {
    this.ask(question, line);
    this.stop();
  }

  #at(text: string, line?: number): string {
    return `${this.path}${line === undefined ? "" : `:${line}`}: ${text}`;
  }
}

/** Such as `line 18` or `lines 18 to 20`. */
export function linesText(first: number, last: number): string {
  return first === last ? `line ${first}` : `lines ${Math.min(first, last)} to ${Math.max(first, last)}`;
}
