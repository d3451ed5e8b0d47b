/** The true power at one receiver, from its readings and its error counts, and whether the readings can be believed. */
import { type MessageOf, wrappedSince } from "../../protocol/messages.js";
import type { Context } from "../context.js";
import { Flicker } from "./flicker.js";
import { Trend } from "./trend.js";

type Light = MessageOf<"light">;

/** Fewer errors than this only put a floor under the power. */
const ENOUGH_ERRORS = 20;
/** At a power that should give this many times more errors, so few are no accident. */
const SURE_FACTOR = 100;
const ENOUGH_KILOBITS_PER_KBPS = 0.2;
const COUNTABLE_FLICKER_DB = 0.1;
const STALE_MS = 2500;
/** A step this large is believed only when the next sample agrees. */
const JUMP_DB = 3;
/** A reading this far from what the error count shows is wrong. */
const CONTRADICTION_DB = 2;
const DOUBT_MS = 5000;
const FROZEN_READINGS = 8;

export class PowerFilter {
  readonly trend = new Trend();
  readonly flicker: Flicker;
  /** How much too high the unit reads. */
  errorDb = 0;
  errorVariance: number;
  calibrated = false;
  /** Whether the last sample came from an error count, which owes nothing to `errorDb`. */
  counted = false;
  /** By level: the least power that a link with next to no errors can have, whatever its meter reads. */
  readonly #errorlessDbm: readonly number[];
  #last: Light | undefined;
  #jumpDbm: number | undefined;
  #repeats = 0;
  #doubtedAtMs = -Infinity;

  constructor(
    private readonly context: Context,
    private readonly unit: string,
  ) {
    const { testbed, ladder, receiver } = context.network;
    this.flicker = new Flicker(testbed.control.readingNoiseDb);
    this.errorVariance = testbed.control.readingErrorDb ** 2 / 3;
    this.#errorlessDbm = ladder.kbps.map((kbps, level) => {
      const fewestBits = 1000 * kbps * ENOUGH_KILOBITS_PER_KBPS;
      return receiver.powerDbm(Math.log10((SURE_FACTOR * ENOUGH_ERRORS) / fewestBits), level);
    });
  }

  fresh(nowMs: number): boolean {
    return nowMs - this.trend.atMs < STALE_MS;
  }

  /** How far one reading may be from the mean (one sigma). */
  get noiseDb(): number {
    return Math.sqrt(this.context.network.testbed.control.readingNoiseDb ** 2 + this.flicker.db ** 2);
  }

  doubted(nowMs: number): boolean {
    return nowMs - this.#doubtedAtMs < DOUBT_MS;
  }

  /** A coarse meter in steady air repeats itself too, so this is only a reason to prefer the other direction. */
  get frozen(): boolean {
    return this.#repeats >= FROZEN_READINGS && !this.counted;
  }

  /** For a new link. What was learnt of the unit stays. */
  reset(): void {
    this.trend.atMs = -Infinity;
    this.#jumpDbm = undefined;
    this.interrupt();
  }

  /** The peer is off its aim on purpose, so the errors of this interval say nothing about the air. */
  interrupt(): void {
    this.#last = undefined;
    this.flicker.add(Number.NaN);
  }

  recall(errorDb: number, sigmaDb: number): void {
    this.errorDb = errorDb;
    this.errorVariance = sigmaDb ** 2;
    this.calibrated = true;
  }

  learnError(measuredDb: number, sigmaDb: number): void {
    // The floor lets the estimate follow a meter that drifts.
    const known = Math.max(this.errorVariance, 0.015 ** 2);
    const gain = known / (known + sigmaDb ** 2);
    const changeDb = gain * (measuredDb - this.errorDb);
    this.errorDb += changeDb;
    this.calibrated = true;
    this.errorVariance = (1 - gain) * known;
    if (!this.counted) this.trend.levelDb -= changeDb;
  }

  sample(light: Light, level: number, nowMs: number): void {
    const { receiver } = this.context.network;
    const { noiseDb } = this;
    const last = this.#last;
    this.#last = light;
    if (last) this.#repeats = light.rx !== undefined && light.rx === last.rx ? this.#repeats + 1 : 0;
    const readingDbm = light.rx === undefined ? undefined : light.rx / 100 - this.errorDb;
    this.flicker.add(light.rx === undefined || this.doubted(nowMs) ? Number.NaN : light.rx / 100);

    const unbroken = last?.lock && light.lock && last.rate === light.rate && level >= 0;
    const kilobits = unbroken ? wrappedSince(light.kbits ?? 0, last.kbits ?? 0) : 0;
    const errors = unbroken ? wrappedSince(light.errs ?? 0, last.errs ?? 0) : 0;
    const counts = kilobits >= light.rate * ENOUGH_KILOBITS_PER_KBPS;
    const errorless = counts && errors < ENOUGH_ERRORS;
    // Under flicker, the errors come from the fades and say little about the mean.
    this.counted = counts && !errorless && this.flicker.db < COUNTABLE_FLICKER_DB;

    if (this.counted) {
      // The count is the mean over its interval, so it is half an interval old.
      const sinceDb = (this.fresh(nowMs) ? this.trend.slopeDbPerS : 0) * (kilobits / light.rate / 2);
      const powerDbm = receiver.powerDbm(Math.log10(errors / kilobits / 1000), level) + sinceDb;
      const sigmaDb = 0.01 + 0.2 / Math.sqrt(errors) + Math.abs(sinceDb) / 10;
      const offDb = readingDbm === undefined ? Infinity : readingDbm - powerDbm;
      if (Math.abs(offDb) < CONTRADICTION_DB) this.learnError(this.errorDb + offDb, noiseDb + 3 * sigmaDb);
      this.#take(powerDbm, sigmaDb, nowMs);
    } else if (errorless && (readingDbm ?? -Infinity) < this.#errorlessDbm[level] - CONTRADICTION_DB) {
      this.#doubt(nowMs, "it reads too little light for a link without errors");
    } else if (this.doubted(nowMs)) {
      if (Math.abs((light.rx ?? 0) - (last?.rx ?? light.rx ?? 0)) > 100 * this.#jumpDb) this.#doubtedAtMs = nowMs;
    } else if (readingDbm !== undefined) {
      const leastDbm = errorless ? this.#errorlessDbm[level] : -Infinity;
      this.#take(Math.max(readingDbm, leastDbm), noiseDb, nowMs);
    }
  }

  get #jumpDb(): number {
    return JUMP_DB + 3 * this.flicker.db;
  }

  #take(powerDbm: number, sigmaDb: number, nowMs: number): void {
    const jumpDbm = this.#jumpDbm;
    this.#jumpDbm = undefined;
    if (!this.fresh(nowMs)) this.trend.restart(powerDbm, sigmaDb, nowMs);
    else if (Math.abs(powerDbm - this.trend.at(nowMs)) < this.#jumpDb) this.trend.add(powerDbm, sigmaDb, nowMs);
    else if (jumpDbm === undefined) this.#jumpDbm = powerDbm;
    else if (this.counted || this.#continues(jumpDbm, powerDbm)) this.trend.restart(powerDbm, sigmaDb, nowMs);
    else this.#doubt(nowMs, "its readings leap about");
  }

  /** Whether a sample stays where a jump went, or goes on the same way, as in a cloudburst. */
  #continues(jumpDbm: number, powerDbm: number): boolean {
    const onward = (powerDbm - jumpDbm) / (jumpDbm - this.trend.levelDb);
    return Math.abs(powerDbm - jumpDbm) < this.#jumpDb || (onward > 0 && onward < 1.5);
  }

  #doubt(nowMs: number, why: string): void {
    if (nowMs - this.#doubtedAtMs > 6 * DOUBT_MS) {
      this.context.emit("unit-faulty", "warning", this.unit, `The power readings of ${this.unit} are ignored: ${why}.`);
    }
    this.#doubtedAtMs = nowMs;
  }
}
