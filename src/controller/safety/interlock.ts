/** When a beam may be lit, and when its gimbal may move. `wayIsSafe` says that the whole way to the aim may be lit. */
import type { MessageOf } from "../../protocol/messages.js";
import type { UnitClient } from "../units/unit-client.js";

export interface Interlocked {
  readonly transceiver: UnitClient<MessageOf<"light">>;
  readonly gimbal: UnitClient<MessageOf<"pose">>;
  readonly position: { readonly doubt: string | undefined };
  readonly arrived: boolean;
  /** A person has asked for this move, of a gimbal that may not know where it is. */
  readonly movedByHand: boolean;
}

export function mayBeLit(terminal: Interlocked, wayIsSafe: boolean): boolean {
  const { transceiver, gimbal, position } = terminal;
  const light = transceiver.status;
  if (!light || !transceiver.ready || position.doubt !== undefined || !wayIsSafe) return false;
  // Without word from the gimbal, only a lock shows that the beam still ends on its peer.
  if (!gimbal.ready) return light.beam === 1 && light.lock === 1;
  return light.beam === 1 || terminal.arrived;
}

/** A slew waits until the transceiver itself has said that its beam is off. */
export function mayMove({ transceiver, position, movedByHand }: Interlocked, wayIsSafe: boolean): boolean {
  const isDark = transceiver.holds("beam", 0, transceiver.status?.beam ?? 1);
  return position.doubt === undefined ? wayIsSafe || isDark : movedByHand && isDark;
}
