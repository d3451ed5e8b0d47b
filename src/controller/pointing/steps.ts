/** The steps that searching, steering and peaking are made of: move, wait until still, read the light afresh. */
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
/** For a gimbal that reports its goal, but not yet that it has settled. */
const SETTLE_TIMEOUT_MS = 20_000;
/** For a reading that is under way to end, and the next to be made. A script has 2 s for each. */
const LATE_TIMEOUT_MS = 5000;
const POLL_AGAIN_MS = 240;

export function aim({ terminal, peer }: End, offset?: Direction, takeUpUrad?: number): void {
  terminal.pointAt(peer, offset, takeUpUrad);
}

export const bothSeeLight = (ends: readonly End[]): boolean => ends.every(({ terminal }) => terminal.seesLight);

/** Light that passes both ways shows that both beams end on their peers. */
export function vouchIfLinked(ends: readonly End[]): void {
  for (const { terminal, peer } of ends) {
    if (terminal.lit && terminal.arrived && (peer.locked || bothSeeLight(ends))) terminal.vouchSeen();
  }
}

export function setBeams(ends: readonly End[], on: boolean): void {
  for (const { terminal } of ends) {
    terminal.wanted.beam = on;
    terminal.drive();
  }
}

/** Waits until both gimbals have arrived, and both beams are as they should be. A gimbal has time while it gets on. */
function* settle(clock: Clock, ends: readonly End[]): Script {
  const settledAtMs = new Map(ends.map(({ terminal }) => [terminal, clock.nowMs()]));
  const isLate = (terminal: Terminal): boolean => {
    const { settled, arrived, motion } = terminal;
    if (settled) settledAtMs.set(terminal, clock.nowMs());
    const timeoutMs = !arrived && motion.atGoal ? SETTLE_TIMEOUT_MS : TIMEOUT_MS + 1000 * motion.overheadS;
    return clock.nowMs() - Math.max(settledAtMs.get(terminal) ?? 0, motion.progressAtMs) > timeoutMs;
  };
  const terminals = ends.map(({ terminal }) => terminal);
  yield () => terminals.every(({ settled }) => settled) || terminals.some(isLate);
  const late = terminals.find(isLate);
  if (!late) return;
  const { gimbal, transceiver } = late;
  const why = late.arrived ? `${transceiver.spec.name} does not obey` : `${gimbal.spec.name} does not reach its aim`;
  throw new Unresponsive(late, late.problem ?? why);
}

function* poll(clock: Clock, terminals: readonly Terminal[]): Script {
  let waiting = terminals;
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

/** Waits until each transceiver's status holds nothing from before now. One that says it is late is asked again. */
function* readAfresh(clock: Clock, terminals: readonly Terminal[]): Script {
  const lateMs = ({ transceiver }: Terminal): number => transceiver.status?.late ?? 0;
  yield* pause(clock, Math.max(...terminals.map(({ lagMs }) => lagMs)));
  const dueAtMs = clock.nowMs();
  for (;;) {
    const waitedMs = clock.nowMs() - dueAtMs;
    yield* poll(clock, terminals);
    const stale = terminals.find((terminal) => lateMs(terminal) > waitedMs);
    if (!stale) return;
    if (waitedMs > LATE_TIMEOUT_MS)
      throw new Unresponsive(stale, `${stale.transceiver.spec.name} gives no new reading`);
    yield* pause(clock, Math.min(POLL_AGAIN_MS, dueAtMs + lateMs(stale) - clock.nowMs()));
  }
}

/** Settles, then waits for a status from each transceiver that was measured after that, and not during a rest. */
export function* look(clock: Clock, ends: readonly End[]): Script {
  const terminals = ends.map(({ terminal }) => terminal);
  const resting = (): boolean => terminals.some((terminal) => terminal.resting);
  do {
    yield () => !resting();
    yield* settle(clock, ends);
    yield* readAfresh(clock, terminals);
  } while (resting());
  vouchIfLinked(ends);
}

/** Reads both meters with both beams off. Gives the ends whose meter read what it did before in the dark. */
export function* lookDark(clock: Clock, ends: readonly End[]): Script<End[]> {
  setBeams(ends, false);
  try {
    yield* look(clock, ends);
  } finally {
    setBeams(ends, true);
  }
  return ends.filter(({ terminal: { learnt, readingDbm, floorDbm } }) =>
    learnt.dark.learn(readingDbm, floorDbm, clock.nowMs()),
  );
}

/**
 * Gives the ends whose light goes and comes with the peer's beam. Room light and a stuck meter fail that at once. A wild
 * meter may pass by chance, so `toBeSure` goes on until the dark has been read alike so often that chance is ruled out.
 */
export function* blink(clock: Clock, ends: readonly End[], toBeSure = true): Script<End[]> {
  let proven = [...ends];
  const turns = (): number =>
    !toBeSure ? 1 : proven.every(({ terminal }) => terminal.learnt.dark.dbm === undefined) ? 2 : 4;
  for (let turn = 0; turn < turns() && proven.length > 0; turn++) {
    const steady = yield* lookDark(clock, ends);
    yield* look(clock, ends);
    proven = proven.filter((end) => end.terminal.seesLight && (turn === 0 || steady.includes(end)));
  }
  return proven;
}
