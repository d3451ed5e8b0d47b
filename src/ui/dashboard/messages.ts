/** What passes between the thread that has the terminal and the thread that draws. */
import type { Outcome } from "../../controller/operator.js";
import type { PlayerMove } from "../../formats/recording/player.js";
import type { ConsoleCommand } from "../../harness/commands.js";
import type { Colours, Size } from "../text/styled.js";
import type { Role, Update } from "./source.js";

export const STOP_KEY = "space";

export interface Setup {
  readonly role: Role;
  readonly colours: Colours;
  readonly size: Size;
}

export type Input =
  | Update
  /** `serial` counts the keys. */
  | { readonly type: "key"; readonly key: string; readonly serial: number }
  | { readonly type: "size"; readonly size: Size }
  | ({ readonly type: "outcome" } & Outcome)
  | { readonly type: "quitting" };

/** What a key can ask of the world outside the view. */
export type Wish =
  | { readonly type: "command"; readonly command: ConsoleCommand }
  | { readonly type: "move"; readonly move: PlayerMove }
  | { readonly type: "quit" };

/** A wish carries the serial of the key that made it. */
export type Output = (Wish & { readonly serial: number }) | { readonly type: "frame"; readonly rows: string[] };
