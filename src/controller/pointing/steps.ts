/** The steps that searching and peaking are made of: move, wait until still, read the light afresh. */

import type { Clock } from "../../core/base/clock.js";
import type { Direction } from "../../core/model/geometry.js";
import type { Terminal } from "../units/terminal.js";
import { pause, type Script, until } from "./script.js";

/** One end of a link. */
export interface End {
  readonly terminal: Terminal;
  readonly peer: Terminal;
}

/** Thrown out of a script by a terminal that does not do as it is told. */
export class Unresponsive extends Error {
  constructor(
    readonly terminal: Terminal,
    message: string,
  ) {
    super(message);
  }
}

const TIMEOUT_MS = 3000;
const POLL_AGAIN_MS = 240;

export function aim({ terminal, peer }: End, offset: Direction = terminal.mount.offset): void {
  terminal.pointAt(peer.site, offset);
}

/** Waits until both gimbals have arrived, and both beams are as they should be. */
export function* settle(clock: Clock, ends: readonly End[]): Script {
  const slewMs = 1500 * Math.max(...ends.map(({ terminal, peer }) => terminal.secondsTo(peer.site)));
  yield* until(clock, slewMs + TIMEOUT_MS, () => ends.every(({ terminal }) => terminal.settled));
  const late = ends.find(({ terminal }) => !terminal.settled)?.terminal;
  if (!late) return;
  const { gimbal, transceiver } = late;
  const why = late.arrived ? `${transceiver.spec.name} does not obey` : `${gimbal.spec.name} does not reach its aim`;
  throw new Unresponsive(late, why);
}

/** Whether a terminal's latest status shows any light. A lock counts, in case its meter is broken. */
export function seesLight({ transceiver }: Terminal): boolean {
  return transceiver.ready && (transceiver.status?.rx !== undefined || transceiver.status?.lock === 1);
}

export function readingDbm({ transceiver }: Terminal): number | undefined {
  const centiDbm = transceiver.status?.rx;
  return centiDbm === undefined ? undefined : centiDbm / 100;
}

/** Settles, then waits for a status from each transceiver that was measured after that. */
export function* look(clock: Clock, ends: readonly End[]): Script {
  yield* settle(clock, ends);
  let waiting = ends.map(({ terminal }) => terminal);
  yield* pause(clock, Math.max(...waiting.map(({ transceiver }) => transceiver.hello?.lag ?? 0)));
  const firstPolls = new Map(waiting.map((terminal) => [terminal, terminal.transceiver.order({ t: "poll" })]));
  const answered = (terminal: Terminal): boolean =>
    (terminal.transceiver.status?.ack ?? 0) >= (firstPolls.get(terminal) ?? 0);
  const deadlineMs = clock.nowMs() + TIMEOUT_MS;
  while (!(yield* until(clock, POLL_AGAIN_MS, () => waiting.every(answered)))) {
    waiting = waiting.filter((terminal) => !answered(terminal));
    const [silent] = waiting;
    if (clock.nowMs() > deadlineMs) throw new Unresponsive(silent, `${silent.transceiver.spec.name} does not answer`);
    for (const { transceiver } of waiting) transceiver.order({ t: "poll" });
  }
}
