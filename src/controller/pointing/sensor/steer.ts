/** Acquires a peer by angle sensor: one look says where it is, so there is no search and no dither. */
import { apartUrad, type Direction, NO_OFFSET, shifted } from "../../../core/model/geometry.js";
import type { Context } from "../../context.js";
import type { Terminal } from "../../units/terminal.js";
import type { Script } from "../script.js";
import { aim, type End, look, lookDark } from "../steps.js";

const MAX_MOVES = 6;
/** Until a sensor's rotation is known, a move may go any way, so it is no longer than this. */
const FIRST_MOVE_URAD = 3000;

export function spotOf({ transceiver }: Terminal): Direction | undefined {
  const { spotAz, spotEl } = transceiver.status ?? {};
  return transceiver.ready && spotAz !== undefined && spotEl !== undefined
    ? shifted(NO_OFFSET, spotAz, spotEl)
    : undefined;
}

export const hasSensor = ({ terminal }: End, nowMs: number): boolean =>
  terminal.learnt.sensor.viewUrad(terminal, nowMs) > 0;
export const seesBeacon = (end: End, nowMs: number): boolean =>
  hasSensor(end, nowMs) && spotOf(end.terminal) !== undefined;

/** The move that would put a terminal's beam on a spot, in the gimbal's angles. */
export function moveOnto({ terminal, peer }: End, spot: Direction): Direction {
  const { azimuthUrad, elevationUrad } = terminal.learnt.sensor.errorOf(spot);
  return {
    azimuthUrad: azimuthUrad / Math.cos((terminal.sightline(peer)?.bearing.elevationUrad ?? 0) / 1e6),
    elevationUrad,
  };
}

export function distrustSensor({ clock, emit }: Context, { learnt, transceiver, name }: Terminal, why: string): void {
  if (!learnt.sensor.distrust(clock.nowMs())) return;
  emit("unit-faulty", "warning", transceiver.spec.name, `${name} goes by received power alone: ${why}.`);
}

/** How far a spot may be from the middle without a move being worth while. */
function toleranceUrad({ transceiver, learnt, motion }: Terminal): number {
  const heldUrad = transceiver.status?.hold ? (transceiver.hello?.mirror ?? 0) / 2 : 0;
  return Math.max(heldUrad, learnt.shape.halfWidthUrad / 8, 2 * motion.stepUrad);
}

export function isOffCentre(end: End, nowMs: number): boolean {
  const spot = hasSensor(end, nowMs) ? spotOf(end.terminal) : undefined;
  const means = end.terminal.learnt.sensor.zero !== undefined || end.terminal.transceiver.hello?.mirror !== undefined;
  return means && spot !== undefined && apartUrad(moveOnto(end, spot), NO_OFFSET) > toleranceUrad(end.terminal);
}

/** Gives the ends whose spot goes and comes with the peer's beam. */
function* peersBeacons(context: Context, ends: readonly End[]): Script<End[]> {
  const { clock } = context;
  yield* lookDark(clock, ends);
  for (const end of ends) {
    if (seesBeacon(end, clock.nowMs()))
      distrustSensor(context, end.terminal, "its sensor sees a light that is not its peer's");
  }
  yield* look(clock, ends);
  return ends.filter((end) => seesBeacon(end, clock.nowMs()));
}

/** Returns false if it would have to leave the safe cone round the peer's bearing. */
function stepToward(context: Context, end: End, spot: Direction): boolean {
  const { terminal } = end;
  const move = moveOnto(end, spot);
  const lengthUrad = apartUrad(move, NO_OFFSET);
  const beacon = shifted(terminal.offset, move.azimuthUrad, move.elevationUrad);
  const { rotationKnown } = terminal.learnt.sensor;
  if (rotationKnown && apartUrad(beacon, NO_OFFSET) > context.network.testbed.control.safeConeMrad * 1000) return false;
  const part = rotationKnown ? 1 : Math.min(1, FIRST_MOVE_URAD / lengthUrad);
  const goal = shifted(terminal.offset, part * move.azimuthUrad, part * move.elevationUrad);
  terminal.vouch(rotationKnown ? lengthUrad / 2 : (1 + part) * lengthUrad, goal);
  aim(end, goal);
  return true;
}

/** Moves each end that sees its peer's beacon onto it. An end that is lit by that may show its beacon to the other. */
export function* steerOnto(context: Context, ends: readonly End[]): Script {
  const { clock } = context;
  let proven: End[] = [];
  for (let moves = 0; moves < MAX_MOVES; moves++) {
    if (ends.some((end) => seesBeacon(end, clock.nowMs()) && !proven.includes(end)))
      proven = yield* peersBeacons(context, ends);
    const steps = proven.flatMap((end) => {
      const { terminal } = end;
      const [spot, from] = [spotOf(terminal), terminal.offset];
      if (!spot) return [];
      const offUrad = apartUrad(moveOnto(end, spot), NO_OFFSET);
      terminal.vouch(offUrad);
      if (offUrad < toleranceUrad(terminal) && terminal.lit) return [];
      if (stepToward(context, end, spot)) return [{ terminal, spot, from }];
      distrustSensor(context, terminal, "the light that its sensor sees is outside the safe cone");
      return [];
    });
    if (steps.length === 0) break;
    yield* look(clock, ends);
    for (const { terminal, spot, from } of steps) {
      const [now, move] = [spotOf(terminal), shifted(terminal.offset, -from.azimuthUrad, -from.elevationUrad)];
      if (now) terminal.learnt.sensor.noteMove(move, spot, now);
    }
  }
  for (const end of proven) {
    const { terminal, peer } = end;
    const [line, spot] = [terminal.sightline(peer), spotOf(terminal)];
    if (!line || !spot || !hasSensor(end, clock.nowMs())) continue;
    terminal.learnt.model.relocate(line, terminal.offset, toleranceUrad(terminal), clock.nowMs());
  }
}
