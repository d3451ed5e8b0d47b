/** One transport over several: each unit is reached in the way that its line of the testbed file says. */

import type { Clock } from "../core/base/clock.js";
import { isReal } from "../core/testbed/reach.js";
import type { Testbed } from "../core/testbed/testbed.js";
import type { Transport } from "../protocol/transport.js";
import { boardTransport } from "./serial/boards.js";

export interface Routes {
  readonly emulated: Transport;
  readonly mqtt: Transport;
  readonly drivers: Transport;
}

/** Reaches the units that are wired to this machine: those on serial ports, and those behind drivers. */
export function wiredTransport({ hardware }: Testbed, clock: Clock, drivers: Transport): Transport {
  return {
    connect(unit, listener) {
      const source = hardware[unit];
      return (source.via === "serial" ? boardTransport(clock, source) : drivers).connect(unit, listener);
    },
  };
}

export function routedTransport(testbed: Testbed, clock: Clock, routes: Routes): Transport {
  const wired = wiredTransport(testbed, clock, routes.drivers);
  const transportFor = (unit: string): Transport => {
    if (!isReal(testbed, unit)) return routes.emulated;
    return testbed.hardware[unit].via === "mqtt" ? routes.mqtt : wired;
  };
  return { connect: (unit, listener) => transportFor(unit).connect(unit, listener) };
}

/** `real` for the real units, if there is such a way, and `rest` for all others. */
export function routedAround(testbed: Testbed, rest: Transport, real: Transport | undefined): Transport {
  return { connect: (unit, listener) => (real && isReal(testbed, unit) ? real : rest).connect(unit, listener) };
}
