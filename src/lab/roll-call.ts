/** Asks a unit who it is and how it stands. It takes no lease, so it can move nothing and light nothing. */

import type { Clock } from "../core/base/clock.js";
import { RunError } from "../core/base/errors.js";
import type { Hello, Status } from "../protocol/messages.js";
import type { Transport } from "../protocol/transport.js";
import { Probe } from "./probe.js";

export interface Sighting {
  address: string;
  hello?: Hello;
  status?: Status;
  /** Why it does not answer, or why its driver has a fault. */
  problem?: string;
}

/** A driver gives its device this long to confirm its safe state, beyond the lag of its reading, before it calls it faulty. */
const FAULT_MS = 2500;

/** With `watch`, it stays long enough to see a fault that takes time to show. */
export async function identify(
  transport: Transport,
  unit: string,
  clock: Clock,
  { watch = false } = {},
): Promise<Sighting> {
  const probe = new Probe(transport, unit, clock);
  const { address } = probe;
  try {
    const hello = await probe.greet();
    if (watch) await probe.until(() => probe.status?.fault === 1, FAULT_MS + (hello.lag ?? 0));
    const status = probe.status ?? (await probe.nextStatus());
    if (!status) return { address, hello, problem: `${address} says hello, but sends no status. Try \`fso conform\`.` };
    const problem = status.fault ? (probe.problem ?? "It reports a hardware fault.") : undefined;
    return { address, hello, status, problem };
  } catch (error) {
    if (error instanceof RunError) return { address, problem: error.message };
    throw error;
  } finally {
    await probe.close();
  }
}
