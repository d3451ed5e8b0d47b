/** What every part of the controller is given. */
import type { Network } from "../core/network.js";
import type { Clock } from "../protocol/clock.js";
import type { Emit } from "./events.js";

export interface Context {
  readonly network: Network;
  readonly clock: Clock;
  readonly emit: Emit;
}
