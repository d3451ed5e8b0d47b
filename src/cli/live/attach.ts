/** How `monitor` and `ctl` find a controller. */

import { localBrokerUrl, localControllers } from "../../runtime/discovery.js";
import { RemoteConsole } from "../../runtime/remote/client.js";
import type { BrokerAddress } from "../../transport/mqtt/address.js";
import { realClock } from "../../transport/real-clock.js";
import { brokerAt, type LoginOptions } from "../options/broker.js";

/** With no URL it is this machine's controller; with `follow`, also the next one when that has ended. */
export function attach(url: string | undefined, login: LoginOptions, { follow = false } = {}): RemoteConsole {
  const address = brokerAt(url ?? localBrokerUrl(), login);
  // A password was given for one broker, and must not wander to another.
  const mayMove = follow && url === undefined && address.password === undefined && address.ca === undefined;
  const relocate = (): BrokerAddress | undefined => {
    const [only, another] = localControllers();
    return only && !another ? brokerAt(only.url, {}) : undefined;
  };
  return new RemoteConsole(address, realClock(), mayMove ? relocate : undefined);
}
