/** One transport over several: each unit is reached in the way that its line of the testbed file says. */
import { isReal } from "../core/reach.js";
import type { Testbed } from "../core/testbed.js";
import type { Clock } from "./clock.js";
import { serialTransport } from "./serial/transport.js";
import type { Transport } from "./transport.js";

export interface Routes {
  readonly emulated: Transport;
  readonly mqtt: Transport;
  readonly drivers: Transport;
}

export function routedTransport(testbed: Testbed, clock: Clock, routes: Routes): Transport {
  const transportFor = (unit: string): Transport => {
    if (!isReal(testbed, unit)) return routes.emulated;
    const source = testbed.hardware[unit];
    if (source.via === "serial") return serialTransport(clock, () => source);
    return source.via === "mqtt" ? routes.mqtt : routes.drivers;
  };
  return { connect: (unit, listener) => transportFor(unit).connect(unit, listener) };
}
