/** Brings two terminals onto each other, and measures what each then receives. */

import { NO_OFFSET } from "../../core/model/geometry.js";
import { pointingLossDb } from "../../core/model/loss.js";
import type { Context } from "../context.js";
import { peak } from "../pointing/peak.js";
import { type Script, until } from "../pointing/script.js";
import { Search, spiral } from "../pointing/search.js";
import { aim, type End, look, readingDbm, seesLight, Unresponsive } from "../pointing/steps.js";

/** The first move of a gimbal may have to find its home switches. */
const FIRST_MOVE_MS = 120_000;
/** The loss is not known yet, so the search counts on a beam being seen only this far under its peak. */
const SEARCH_HEADROOM_DB = 6;
const DITHER_DB = 1.2;
/** Peaking ends once a round has gained less than this. */
const SETTLED_DB = 0.02;
const MAX_PEAKS = 8;
const READINGS = 10;

/** Turns gimbals to their aims with the beams off. */
export function* turnDark({ clock }: Context, ends: readonly Pick<End, "terminal">[]): Script {
  yield* until(clock, FIRST_MOVE_MS, () => ends.every(({ terminal }) => terminal.arrived || !terminal.gimbal.ready));
  const { terminal } = ends.find((end) => !end.terminal.arrived) ?? {};
  if (!terminal) return;
  const { spec, problem } = terminal.gimbal;
  throw new Unresponsive(terminal, `${spec.name} does not reach its aim${problem ? `: ${problem}` : ""}`);
}

/**
 * For an end that is too far off to see a peer whose beam also misses it. At each place to which the one turns its
 * receiver, the other sweeps its beam. That takes minutes, which a controller cannot spare but a calibration can.
 */
function* searchNested({ clock, network, emit }: Context, ends: readonly End[], beamUrad: number): Script<boolean> {
  const { knockMrad, fieldOfViewMrad } = network.testbed.control;
  const [a, b] = ends;
  const names = `${a.terminal.name} and ${b.terminal.name}`;
  emit("link-searching", "info", a.terminal.name, `No light yet between ${names}. The wider search can take minutes.`);
  for (const view of spiral(NO_OFFSET, knockMrad * 1000, fieldOfViewMrad * 900)) {
    for (const [listener, sender] of [ends, ends.toReversed()]) {
      aim(listener, view);
      for (const point of spiral(NO_OFFSET, knockMrad * 1000, beamUrad)) {
        if (sender.terminal.cannotLight(point)) continue;
        aim(sender, point);
        yield* look(clock, ends);
        if (!seesLight(listener.terminal)) continue;
        sender.terminal.mount.set(point, beamUrad / 2, clock.nowMs());
        return true;
      }
    }
  }
  return false;
}

/** Gives the mean power at each end, with both beams on their peaks, or else why there is none. */
export function* survey(context: Context, ends: readonly End[]): Script<number[] | string> {
  const { clock, network } = context;
  const uradFor = (lossDb: number): number => Math.sqrt(lossDb / pointingLossDb(network.testbed.link, 1));
  for (const end of ends) aim(end);
  yield* turnDark(context, ends);
  for (const { terminal } of ends) {
    terminal.wanted.beam = true;
    terminal.drive();
  }
  yield* look(clock, ends);

  const beamUrad = uradFor(SEARCH_HEADROOM_DB);
  const search = new Search(context, ends, beamUrad);
  yield* search.nearby();
  if (search.unseen.length > 0) yield* search.everywhere();
  if (search.unseen.length === 2 && (yield* searchNested(context, ends, beamUrad))) {
    yield* new Search(context, ends, beamUrad).everywhere();
  }
  for (const end of ends) aim(end);
  yield* look(clock, ends);
  const unseen = ends.filter(({ peer }) => !seesLight(peer)).map(({ terminal }) => terminal.name);
  if (unseen.length > 0) return `no light comes from ${unseen.join(" or ")}`;

  for (let round = 0; round < MAX_PEAKS; round++) {
    if ((yield* peak(context, ends, uradFor(DITHER_DB))) < uradFor(SETTLED_DB)) break;
  }
  const meansDbm = ends.map(() => 0);
  for (let reading = 0; reading < READINGS; reading++) {
    yield* look(clock, ends);
    for (const [index, { terminal }] of ends.entries()) {
      const dbm = readingDbm(terminal);
      if (dbm === undefined) return `the light at ${terminal.name} comes and goes`;
      meansDbm[index] += dbm / READINGS;
    }
  }
  return meansDbm;
}
