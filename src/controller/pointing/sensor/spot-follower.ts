/**
 * Holds one end of a link on its peer by the angle sensor. The fast loop is the unit's own mirror: this follows the mean
 * of the spot with the gimbal, which keeps that mirror near its centre, and feeds the pointing model.
 */
import { apartUrad, type Direction, NO_OFFSET, shifted } from "../../../core/model/geometry.js";
import type { Context } from "../../context.js";
import { radiusUradAt } from "../beam-shape.js";
import { GOOD_ENOUGH_DB } from "../peak.js";
import { aim, type End } from "../steps.js";
import { distrustSensor, hasSensor, moveOnto, spotOf } from "./steer.js";

/** Enough to average the sway of a mast away. */
const SPOTS = 12;
const FAILED_MS = 2500;
/** A mirror is let stray this part of its range from its centre. */
const MIRROR_SLACK = 0.1;

export class SpotFollower {
  #spots: Direction[] = [];
  #soundAtMs: number;
  #lastStatusMs = -1;

  constructor(
    private readonly context: Context,
    private readonly end: End,
  ) {
    this.#soundAtMs = context.clock.nowMs();
  }

  /** Takes in the latest status. `linked` says that the peer's light arrives, and that neither end dithers. */
  hear(linked: boolean): void {
    const { terminal } = this.end;
    const nowMs = this.context.clock.nowMs();
    const light = terminal.transceiver.status;
    if (!linked || !light || !hasSensor(this.end, nowMs) || !terminal.arrived) {
      if (this.#spots.length > 0) this.#spots = [];
      this.#soundAtMs = nowMs;
      return;
    }
    if (light.ms === this.#lastStatusMs) return;
    this.#lastStatusMs = light.ms;
    const spot = spotOf(terminal);
    const flaw = this.#flawOf(spot);
    if (flaw && nowMs - this.#soundAtMs > FAILED_MS) distrustSensor(this.context, terminal, flaw);
    if (flaw || !spot) return;
    this.#soundAtMs = nowMs;
    const isAtLimit = (each: Direction): boolean =>
      apartUrad(each, NO_OFFSET) > 0.7 * (terminal.transceiver.hello?.mirror ?? Infinity);
    if (this.#spots.push(spot) >= (this.#spots.some(isAtLimit) ? SPOTS / 4 : SPOTS)) this.#follow();
  }

  /** Light passes, so the peer is no further off than the beam and the mirror reach. */
  #flawOf(spot: Direction | undefined): string | undefined {
    const { transceiver, learnt } = this.end.terminal;
    if (!spot) return "its sensor does not see the peer, whose light arrives";
    const [offUrad, mirrorUrad] = [apartUrad(spot, learnt.sensor.zero ?? NO_OFFSET), transceiver.hello?.mirror ?? 0];
    if (offUrad < 0.8 * mirrorUrad && !transceiver.status?.hold) return "its mirror does not hold the beacon";
    const canTell = mirrorUrad > 0 || learnt.sensor.zero !== undefined;
    return canTell && offUrad > mirrorUrad + 2 * learnt.shape.halfWidthUrad
      ? "its sensor sees a light that is not its peer's"
      : undefined;
  }

  #follow(): void {
    const { terminal, peer } = this.end;
    const { learnt, transceiver, motion } = terminal;
    const spots = this.#spots.splice(0);
    const mean = spots.reduce(
      (sum, spot) => shifted(sum, spot.azimuthUrad / spots.length, spot.elevationUrad / spots.length),
      NO_OFFSET,
    );
    const sigmaUrad =
      Math.sqrt(spots.reduce((sum, spot) => sum + apartUrad(spot, mean) ** 2, 0)) / spots.length + motion.stepUrad / 2;
    const [line, holds] = [terminal.sightline(peer), transceiver.status?.hold === 1];
    // Without a mirror, the sensor means nothing until it has been seen with the beam on its top.
    if (!holds && !learnt.sensor.zero) {
      if (learnt.sensor.onTop && !transceiver.hello?.mirror) learnt.sensor.zero = mean;
      return;
    }
    if (!line) return;
    const move = moveOnto(this.end, mean);
    learnt.model.refine(
      line,
      shifted(terminal.offset, move.azimuthUrad, move.elevationUrad),
      sigmaUrad,
      this.context.clock.nowMs(),
    );
    const slackUrad = holds
      ? MIRROR_SLACK * (transceiver.hello?.mirror ?? 0)
      : radiusUradAt(learnt.shape, GOOD_ENOUGH_DB) / 2;
    if (apartUrad(terminal.expected(peer), terminal.offset) > Math.max(slackUrad, motion.stepUrad)) aim(this.end);
  }
}
