/** When a beam may be lit, and when its gimbal may move. `inCone` says that the whole way to the aim is safe to light. */
import type { MessageOf } from "../../protocol/messages.js";
import type { UnitClient } from "../units/unit-client.js";

export interface Interlocked {
  readonly transceiver: UnitClient<MessageOf<"light">>;
  readonly gimbal: UnitClient<MessageOf<"pose">>;
  readonly arrived: boolean;
}

export function mayBeLit(terminal: Interlocked, inCone: boolean): boolean {
  const { transceiver, gimbal } = terminal;
  const light = transceiver.status;
  if (!light || !transceiver.ready || !inCone) return false;
  // Without word from the gimbal, only a lock shows that the beam still ends on its peer.
  if (!gimbal.ready) return light.beam === 1 && light.lock === 1;
  return light.beam === 1 || terminal.arrived;
}

/** A slew waits until the transceiver itself has said that its beam is off. */
export function mayMove({ transceiver }: Interlocked, inCone: boolean): boolean {
  return inCone || transceiver.holds("beam", 0, transceiver.status?.beam ?? 1);
}
