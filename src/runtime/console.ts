/** A running testbed as an operator has it: a feed to read, and commands to send. */
import type { OperatorCommand, Outcome } from "../controller/operator.js";
import type { Feed } from "./feed.js";

/** A command as it travels. Whoever carries it out checks it, and words what is wrong with it. */
export type WrittenCommand = { readonly do: string };

export interface Console<Command extends WrittenCommand = OperatorCommand> extends Feed {
  /** For a person's commands. */
  send(command: Command): Promise<Outcome>;
}
