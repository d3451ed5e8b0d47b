/** What every measurement works with: two terminals that are locked and on their tops. */
import type { Script } from "../../controller/pointing/script.js";
import { type End, look } from "../../controller/pointing/steps.js";
import type { Terminal } from "../../controller/units/terminal.js";
import type { Clock } from "../../core/base/clock.js";
import type { Network } from "../../core/testbed/network.js";

export interface Bench {
  readonly network: Network;
  readonly clock: Clock;
  /** The first is that of the terminal that was named first. */
  readonly ends: readonly End[];
  /** From 0 to 1. */
  onProgress(done: number): void;
}

/** It keeps each reading as it comes, so its result holds whatever was measured before an interruption. */
export interface Experiment<Result> {
  /** Gives the reason if it cannot go on. */
  run(bench: Bench): Script<string | undefined>;
  readonly result: Result;
}

/** Reads both meters afresh, with both ends on their tops. Light that passes renews the evidence that keeps a beam lit. */
export function* lookOnTop({ clock, ends }: Bench): Script {
  yield* look(clock, ends);
  for (const { terminal, peer } of ends) if (terminal.lit && peer.seesLight) terminal.vouchSeen();
}

export const shutText = ({ name }: Terminal): string =>
  `the beam of ${name} was shut, since its aim could no longer be vouched for`;
