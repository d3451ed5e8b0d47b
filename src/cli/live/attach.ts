/** How `monitor` and `ctl` find a controller. */

import { localBrokerUrl, localControllers } from "../../runtime/discovery.js";
import { RemoteConsole } from "../../runtime/remote/client.js";
import type { BrokerAddress } from "../../transport/mqtt/address.js";
import { realClock } from "../../transport/real-clock.js";
import { brokerAt, type LoginOptions, loginAt } from "../options/broker.js";

/** With no URL it is this machine's controller; with `follow`, also the next one when that has ended. */
export function attach(url: string | undefined, login: LoginOptions, { follow = false } = {}): RemoteConsole {
  const target = url ?? localBrokerUrl();
  const { password, ca, cert } = brokerAt(target, login);
  // A password was given for one broker, and must not wander to another.
  const mayMove = follow && url === undefined && password === undefined && ca === undefined && cert === undefined;
  const relocate = (): BrokerAddress | undefined => {
    const [only, another] = localControllers();
    return only && !another ? loginAt(only.url, {}) : undefined;
  };
  return new RemoteConsole(loginAt(target, login), realClock(), mayMove ? relocate : undefined);
}
