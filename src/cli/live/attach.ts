/** How `monitor` and `ctl` find a controller. */

import { InputError } from "../../core/base/errors.js";
import { localBrokerUrl, localControllers } from "../../runtime/discovery.js";
import { RemoteConsole } from "../../runtime/remote/client.js";
import type { BrokerAddress } from "../../transport/mqtt/address.js";
import { realClock } from "../../transport/real-clock.js";
import { brokerAt, type LoginOptions, loginAt } from "../options/broker.js";

export type AttachOptions = LoginOptions & { emulator?: boolean };

export const EMULATOR_OPTION = [
  "--emulator",
  "attach to `fso emulate` on this machine, not to its controller",
] as const;

/** With no URL it is this machine's controller; with `follow`, also the next one when that has ended. */
export function attach(url: string | undefined, login: AttachOptions, { follow = false } = {}): RemoteConsole {
  if (url !== undefined && login.emulator)
    throw new InputError("--emulator finds the one on this machine. Leave out it or the URL.");
  const target = url ?? localBrokerUrl(login);
  const { password, ca, cert } = brokerAt(target, login);
  // A password was given for one broker, and must not wander to another.
  const mayMove =
    follow && !login.emulator && url === undefined && password === undefined && ca === undefined && cert === undefined;
  const relocate = (): BrokerAddress | undefined => {
    const [only, another] = localControllers();
    return only && !another ? loginAt(only.url, {}) : undefined;
  };
  return new RemoteConsole(loginAt(target, login), realClock(), mayMove ? relocate : undefined);
}
