/** What the dashboard shows: a controller in this process, one on a broker, or a recording. */
import type { Outcome } from "../../controller/operator.js";
import type { PlayerMove, PlayerUpdate } from "../../formats/recording/player.js";
import type { ConsoleCommand } from "../../harness/commands.js";
import type { Console } from "../../runtime/console.js";
import type { RemoteUpdate } from "../../runtime/remote/client.js";

export type Update = RemoteUpdate | PlayerUpdate;

interface Updates {
  subscribe(listener: (update: Update) => void): () => void;
}

/** To quit a `controller` ends the run. An `operator` and a `watcher` are monitors, which leave it running. */
export type Source =
  | (Updates & { readonly role: "controller" | "operator"; send(command: ConsoleCommand): Promise<Outcome> })
  | (Updates & { readonly role: "watcher" })
  | (Updates & { readonly role: "replay"; steer(move: PlayerMove): unknown });

export type Role = Source["role"];

export function sourceOf(console: Console<ConsoleCommand>): Source {
  return {
    role: "controller",
    subscribe(listener) {
      listener(console.header);
      return console.subscribe(listener);
    },
    send: (command) => console.send(command),
  };
}
