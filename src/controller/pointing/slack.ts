/** A first, rough measure of the play in a gimbal's gears, which takes the beam no more than a few dB off its top. */
import type { Clock } from "../../core/base/clock.js";
import { shifted } from "../../core/model/geometry.js";
import { radiusUradAt } from "./beam-shape.js";
import type { Script } from "./script.js";
import { aim, type End, look } from "./steps.js";

const FLANK_DB = 2;
const MAX_STEPS = 24;

/** The length of a step of the walk, and so about how much the result may be too large. */
export function slackStepUrad({ terminal }: End): number {
  return Math.max(terminal.motion.stepUrad, radiusUradAt(terminal.learnt.shape, FLANK_DB) / 3);
}

/**
 * Walks down each axis onto the beam's flank, and back. The light does not rise again until the play has been taken up.
 * Gives a take-up that is sure to be enough, or undefined if the light does not follow.
 */
export function* takeUpByWalking(clock: Clock, ends: readonly End[], end: End): Script<number | undefined> {
  const { terminal, peer } = end;
  const [top, stepUrad, noiseDb] = [terminal.offset, slackStepUrad(end), peer.powerFilter.noiseDb];
  let [offset, mostSteps] = [top, 0];
  function* walk(right: number, up: number, isThere: (dbm: number) => boolean): Script<number> {
    for (let steps = 1; steps <= MAX_STEPS; steps++) {
      offset = shifted(offset, right * stepUrad, up * stepUrad);
      aim(end, offset, 0);
      yield* look(clock, ends);
      if (peer.seesLight) terminal.vouchSeen();
      if (isThere(peer.lightDbm ?? peer.thresholdDbm)) return steps;
    }
    return Infinity;
  }
  for (const [right, up] of [
    [1, 0],
    [0, 1],
  ]) {
    let topDbm = peer.lightDbm ?? peer.thresholdDbm;
    const isOnFlank = (dbm: number): boolean => {
      topDbm = Math.max(topDbm, dbm - noiseDb);
      return dbm < topDbm - FLANK_DB - 2 * noiseDb;
    };
    if ((yield* walk(-right, -up, isOnFlank)) === Infinity) return undefined;
    const flankDbm = peer.lightDbm ?? peer.thresholdDbm;
    mostSteps = Math.max(mostSteps, yield* walk(right, up, (dbm) => dbm > (flankDbm + topDbm) / 2));
    if (mostSteps === Infinity) return undefined;
    // Halfway up in dB is two steps short of the top, and the play is now taken up upward, as every aim is counted.
    for (let steps = 0; steps < 2; steps++) yield* walk(right, up, () => true);
  }
  // The light took most of a step to rise, after the play had been taken up.
  return (mostSteps - 0.5) * stepUrad;
}
