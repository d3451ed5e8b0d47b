/** What every part of the controller is given. */

import type { Clock } from "../core/base/clock.js";
import type { Network } from "../core/testbed/network.js";
import type { Emit } from "./events.js";

export interface Context {
  readonly network: Network;
  readonly clock: Clock;
  readonly emit: Emit;
}
