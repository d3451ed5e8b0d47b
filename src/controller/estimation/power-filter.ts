/** The true power at one receiver, from its readings and its error counts, and whether the readings can be believed. */

import type { Receiver } from "../../core/model/receiver.js";
import { type MessageOf, wrappedSince } from "../../protocol/messages.js";
import type { Context } from "../context.js";
import { ErrorCount } from "../units/error-count.js";
import type { DarkLevel } from "./dark-level.js";
import { Flicker } from "./flicker.js";
import { Trend } from "./trend.js";

type Light = MessageOf<"light">;

/** Fewer errors than this only put a floor under the power. */
const ENOUGH_ERRORS = 20;
/** At a power that should give this many times more errors, so few are no accident. */
const SURE_FACTOR = 100;
const ENOUGH_KILOBITS_PER_KBPS = 0.2;
const COUNTABLE_FLICKER_DB = 0.7;
/** The fades of a flicker count for more than its peaks: by this many dB for each dB² of it. */
const FADE_BIAS = 1.3;
const STALE_MS = 2500;
/** While a peer dithers, the last level stands for this long. */
const HELD_MS = 12_000;
/** A step this large is believed only when the next sample agrees. */
const JUMP_DB = 3;
/** A reading this far from what the error count shows is wrong. */
const CONTRADICTION_DB = 2;
const REMEMBERED_SIGMA_DB = 0.1;
const DOUBT_MS = 5000;
const FROZEN_READINGS = 8;

export class PowerFilter {
  readonly trend = new Trend();
  readonly flicker: Flicker;
  readonly errorCount = new ErrorCount();
  /** How much too high the unit reads. */
  errorDb = 0;
  errorVariance: number;
  calibrated = false;
  /** What error counts alone have shown of that. */
  counted: { errorDb: number; variance: number } | undefined;
  /** Whether the last sample came from an error count, which owes nothing to `errorDb`. */
  #fromCount = false;
  /** By level: the least power that a link with next to no errors can have, whatever its meter reads. */
  readonly #errorlessDbm: readonly number[];
  #last: Light | undefined;
  #jumpDbm: number | undefined;
  #repeats = 0;
  #heldAtMs = -Infinity;
  #contradictions = 0;
  #doubtedAtMs = -Infinity;

  constructor(
    private readonly context: Context,
    private readonly unit: string,
    private readonly dark: DarkLevel,
    private readonly receiver: Receiver,
  ) {
    const { testbed, ladder } = context.network;
    this.flicker = new Flicker(testbed.control.readingNoiseDb);
    this.errorVariance = testbed.control.readingErrorDb ** 2 / 3;
    this.#errorlessDbm = ladder.kbps.map((kbps, level) => {
      const fewestBits = 1000 * kbps * ENOUGH_KILOBITS_PER_KBPS;
      return receiver.powerDbm(Math.log10((SURE_FACTOR * ENOUGH_ERRORS) / fewestBits), level);
    });
  }

  fresh(nowMs: number): boolean {
    const ageMs = nowMs - this.trend.atMs;
    return ageMs < STALE_MS || (ageMs < HELD_MS && nowMs - this.#heldAtMs < STALE_MS);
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
    return this.#repeats >= FROZEN_READINGS && !this.#fromCount;
  }

  /** For a new link. What was learnt of the unit stays. */
  reset(): void {
    this.trend.atMs = -Infinity;
    this.#jumpDbm = undefined;
    this.errorCount.reset();
    this.interrupt();
  }

  /** The peer is off its aim on purpose, so the errors of this interval say nothing about the air. */
  interrupt(nowMs = -Infinity): void {
    this.#heldAtMs = nowMs;
    this.#last = undefined;
    this.flicker.add(Number.NaN);
  }

  recall(errorDb: number): void {
    this.assumeError(errorDb, REMEMBERED_SIGMA_DB);
  }

  /** Takes the meter's error from clear air or an earlier run, unless its own error counts have shown it better. */
  assumeError(errorDb: number, sigmaDb: number): void {
    if (!this.counted || this.counted.variance > sigmaDb ** 2) this.#setError(errorDb, sigmaDb ** 2);
  }

  /** `peaked` says that both beams are centred. If not, they may shake, and their errors say nothing of the meter. */
  sample(light: Light, level: number, nowMs: number, peaked: boolean): void {
    const { testbed } = this.context.network;
    const last = this.#last;
    this.#last = light;
    if (last) this.#repeats = light.rx !== undefined && light.rx === last.rx ? this.#repeats + 1 : 0;
    const lightDbm = this.dark.lightDbm(light.rx === undefined ? undefined : light.rx / 100);
    const noiseDb = this.noiseDb * (lightDbm === undefined ? 1 : this.dark.noiseGain(lightDbm));
    this.flicker.add(lightDbm === undefined || this.doubted(nowMs) ? Number.NaN : (light.rx ?? 0) / 100);

    const unbroken = last?.lock && light.lock && last.rate === light.rate && level >= 0;
    const kilobits = unbroken ? wrappedSince(light.kbits ?? 0, last.kbits ?? 0) : 0;
    const errors = unbroken ? wrappedSince(light.errs ?? 0, last.errs ?? 0) : 0;
    if (light.errs !== undefined) this.errorCount.add(nowMs, 1000 * kilobits, errors);
    const counts = kilobits >= light.rate * ENOUGH_KILOBITS_PER_KBPS;
    const errorless = counts && errors < ENOUGH_ERRORS;
    const contradictionDb = CONTRADICTION_DB + (this.counted ? 0 : 2 * testbed.control.readingErrorDb);
    // Under strong flicker, the errors come from the fades and say little about the mean.
    this.#fromCount = counts && !errorless && this.flicker.db < COUNTABLE_FLICKER_DB;

    if (this.#fromCount) {
      // The count is the mean over its interval, so it is half an interval old.
      const sinceDb = (this.fresh(nowMs) ? this.trend.slopeDbPerS : 0) * (kilobits / light.rate / 2);
      const powerDbm =
        this.receiver.powerDbm(Math.log10(errors / kilobits / 1000), level) +
        sinceDb +
        FADE_BIAS * this.flicker.db ** 2;
      const sigmaDb = 0.01 + 0.2 / Math.sqrt(errors) + Math.abs(sinceDb) / 10 + this.flicker.db / 3;
      const errorDb = (lightDbm ?? Infinity) - powerDbm;
      this.#reviewError(errorDb, contradictionDb);
      if (Math.abs(errorDb - this.errorDb) > contradictionDb + 3 * noiseDb + 6 * sigmaDb && Math.abs(sinceDb) < 0.5)
        this.#contradictions++;
      else this.#contradictions = 0;
      if (this.#contradictions > 2) this.#doubt(nowMs, "they contradict its count of errors");
      if (peaked && Math.abs(errorDb - this.errorDb) < contradictionDb && !this.doubted(nowMs))
        this.#learnError(errorDb, noiseDb + 3 * sigmaDb);
      this.#take(powerDbm, sigmaDb, nowMs);
    } else if (errorless && (lightDbm ?? -Infinity) - this.errorDb < this.#errorlessDbm[level] - contradictionDb) {
      this.#doubt(nowMs, "it reads too little light for a link without errors");
      this.dark.forget();
    } else if (this.doubted(nowMs)) {
      if (Math.abs((light.rx ?? 0) - (last?.rx ?? light.rx ?? 0)) > 100 * this.#jumpDb(noiseDb))
        this.#doubtedAtMs = nowMs;
    } else if (lightDbm !== undefined) {
      const leastDbm = errorless ? this.#errorlessDbm[level] : -Infinity;
      this.#take(Math.max(lightDbm - this.errorDb, leastDbm), noiseDb, nowMs);
    }
  }

  /**
   * The errors of a beam that shakes come from its fades, and make a sound meter seem to read far too high. An error
   * beyond the testbed file's is therefore given up once a count contradicts it, and agrees with the file.
   */
  #reviewError(measuredDb: number, contradictionDb: number): void {
    const { readingErrorDb } = this.context.network.testbed.control;
    const isRefuted = this.errorDb > Math.max(readingErrorDb, measuredDb + contradictionDb);
    if (!this.counted || !isRefuted || Math.abs(measuredDb) > readingErrorDb + this.noiseDb) return;
    this.counted = undefined;
    this.#setError(measuredDb, readingErrorDb ** 2 / 3);
  }

  #learnError(measuredDb: number, sigmaDb: number): void {
    const { errorDb = measuredDb, variance = 100 } = this.counted ?? {};
    // The floor lets the estimate follow a meter that drifts.
    const known = Math.max(variance, 0.015 ** 2);
    const gain = known / (known + sigmaDb ** 2);
    this.counted = { errorDb: errorDb + gain * (measuredDb - errorDb), variance: (1 - gain) * known };
    const disagrees = (this.counted.errorDb - this.errorDb) ** 2 > 9 * this.counted.variance;
    if (disagrees || this.counted.variance <= this.errorVariance)
      this.#setError(this.counted.errorDb, this.counted.variance);
  }

  #setError(errorDb: number, variance: number): void {
    if (!this.#fromCount) this.trend.shift(this.errorDb - errorDb);
    this.errorDb = errorDb;
    this.errorVariance = variance;
    this.calibrated = true;
  }

  #jumpDb(noiseDb: number): number {
    return JUMP_DB + 4 * noiseDb;
  }

  #take(powerDbm: number, sigmaDb: number, nowMs: number): void {
    const jumpDbm = this.#jumpDbm;
    this.#jumpDbm = undefined;
    if (!this.fresh(nowMs)) this.trend.restart(powerDbm, sigmaDb, nowMs);
    else if (Math.abs(powerDbm - this.trend.at(nowMs)) < this.#jumpDb(sigmaDb))
      this.trend.add(powerDbm, sigmaDb, nowMs, this.flicker.db > 0);
    else if (jumpDbm === undefined) this.#jumpDbm = powerDbm;
    else if (this.#fromCount || this.#continues(jumpDbm, powerDbm, sigmaDb))
      this.trend.restart(powerDbm, sigmaDb, nowMs);
    else this.#doubt(nowMs, "they leap about, as from a faulty meter or a beam that is off its aim and shakes");
  }

  /** Whether a sample stays where a jump went, or goes on the same way, as in a cloudburst. */
  #continues(jumpDbm: number, powerDbm: number, sigmaDb: number): boolean {
    const onward = (powerDbm - jumpDbm) / (jumpDbm - this.trend.levelDb);
    return Math.abs(powerDbm - jumpDbm) < this.#jumpDb(sigmaDb) || (onward > 0 && onward < 1.5);
  }

  #doubt(nowMs: number, why: string): void {
    if (nowMs - this.#doubtedAtMs > 6 * DOUBT_MS) {
      this.context.emit("unit-faulty", "warning", this.unit, `The power readings of ${this.unit} are ignored: ${why}.`);
    }
    this.#doubtedAtMs = nowMs;
  }
}
