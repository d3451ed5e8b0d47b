/** An emulated transceiver: a laser, and a receiver that locks, reads power and counts errors. */

import type { Clock } from "../../../core/base/clock.js";
import type { Random } from "../../../core/base/random.js";
import type { Level } from "../../../core/model/ladder.js";
import type { Receiver } from "../../../core/model/receiver.js";
import type { Network } from "../../../core/testbed/network.js";
import { levelsOf } from "../../../core/testbed/optics.js";
import { EMULATED_MODEL } from "../../../core/testbed/reach.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";
import type { TransceiverHardware, TransceiverReading } from "../../hardware.js";
import { Alarm, EPSILON_MS } from "./alarm.js";
import { Meter } from "./meter.js";
import type { Tracker } from "./tracker.js";

/** A lower BER gives no error in a century at any rate. */
const LOG10_NO_ERRORS = -24;

function poisson(random: Random, mean: number): number {
  if (mean > 50) return Math.max(0, Math.round(mean + Math.sqrt(mean) * random.normal()));
  let count = 0;
  for (let left = mean; left > 0; count++) {
    left += Math.log(1 - random.next());
    if (left <= 0) break;
  }
  return count;
}

export class EmulatedTransceiver implements TransceiverHardware {
  readonly kind = "transceiver";
  readonly model = `${EMULATED_MODEL} transceiver`;
  readonly lagMs: number;
  readonly ratesKbps: readonly number[];
  readonly floorDbm: number;
  readonly meter: Meter;

  beam = false;
  channel = 0;
  level: Level;
  shareKbps = 0;
  /** How many commands it has been given, and how many of them shut the beam while it had lock. */
  commands = 0;
  lockedShutoffs = 0;

  /** The sender of the strongest beam that it sees. */
  source: EmulatedTransceiver | undefined;
  powerDbm = -Infinity;
  ber = 0.5;
  lock = false;
  /** Locked, and not in the pause of a rate change. */
  carrying = false;

  #laserDead = false;
  #goodSinceMs = Infinity;
  #mismatchSinceMs = Infinity;
  #carriesFromMs = 0;
  #countedToMs = 0;
  #kilobits = 0;
  #errors = 0;
  /** The mean number of errors since the last reading, which draws the actual number. */
  #errorsDue = 0;
  #onChange = (): void => {};
  #announced = { lock: false, beam: false };
  readonly #settings: EmulationSettings;
  readonly #lowestLevel: Level;
  readonly #receiver: Receiver;
  readonly #alarm: Alarm;

  /** `changed` asks the world to work the light out anew. */
  constructor(
    private readonly network: Network,
    site: number,
    readonly channels: number,
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly changed: () => void,
    readonly tracker?: Tracker,
  ) {
    this.#settings = network.testbed.emulation;
    const { floorDbm, lagMs } = this.#settings.transceiver;
    const levels = levelsOf(network.optics[site], network.ladder);
    this.ratesKbps = levels.map((level) => network.ladder.kbps[level]);
    this.level = this.#lowestLevel = levels[0];
    this.#receiver = network.receivers[site];
    this.floorDbm = floorDbm;
    this.lagMs = lagMs;
    this.meter = new Meter(this.#settings.transceiver, random);
    this.#alarm = new Alarm(clock, changed);
  }

  get sensorViewUrad(): number | undefined {
    return this.tracker?.viewUrad;
  }

  get mirrorRangeUrad(): number | undefined {
    return this.tracker?.mirrorUrad;
  }

  get emitting(): boolean {
    return this.beam && !this.#laserDead;
  }

  watch(onChange: () => void): void {
    this.#onChange = onChange;
  }

  setBeam(on: boolean): void {
    if (this.beam && this.lock && !on) this.lockedShutoffs++;
    this.beam = on;
    this.#commanded();
  }

  setChannel(channel: number): void {
    this.channel = channel;
    this.#commanded();
  }

  /** A rate that it does not have is ignored. */
  setRate(kbps: number): void {
    this.#count(this.clock.nowMs());
    if (this.ratesKbps.includes(kbps)) this.level = this.network.ladder.kbps.indexOf(kbps);
    this.#commanded();
  }

  setShare(kbps: number): void {
    this.shareKbps = kbps;
    this.#commanded();
  }

  read(): TransceiverReading {
    this.#count(this.clock.nowMs());
    this.#errors += poisson(this.random, this.#errorsDue);
    this.#errorsDue = 0;
    const { countsErrors } = this.#settings.transceiver;
    return {
      beam: this.beam,
      channel: this.channel,
      rateKbps: this.network.ladder.kbps[this.level],
      shareKbps: this.shareKbps,
      lock: this.lock,
      powerDbm: this.meter.read(this.clock.nowMs()),
      kilobits: countsErrors ? this.#kilobits : undefined,
      errors: countsErrors ? this.#errors : undefined,
      spot: this.tracker?.read(),
      mirrorHolds: this.tracker?.holds,
    };
  }

  /** As at power-on. */
  reset(): void {
    this.beam = false;
    this.channel = this.shareKbps = 0;
    this.level = this.#lowestLevel;
    this.#kilobits = this.#errors = this.#errorsDue = 0;
    this.#loseLock();
    this.changed();
  }

  /** A dead laser still reports its beam as on. */
  setLaserDead(dead: boolean): void {
    this.#laserDead = dead;
    this.changed();
  }

  setReadingStuck(stuck: boolean): void {
    this.meter.setStuck(stuck, this.clock.nowMs());
  }

  setReadingWild(wild: boolean): void {
    this.meter.wild = wild;
  }

  /** Takes the light that falls on it from now on: all of it, and the part that can be told from the other beams. */
  receive(nowMs: number, source: EmulatedTransceiver | undefined, powerDbm: number, signalDbm: number): void {
    this.#count(nowMs);
    if (source !== this.source) this.#loseLock();
    this.source = source;
    this.powerDbm = powerDbm;
    this.meter.receive(nowMs, powerDbm);
    if (source) {
      const log10Ber = this.#receiver.quickLog10Ber(signalDbm, Math.max(this.level, source.level));
      this.ber = log10Ber < LOG10_NO_ERRORS ? 0 : Math.exp(log10Ber * Math.LN10);
    } else this.ber = 0.5;
    if (this.ber >= this.#settings.lock.ber) this.#loseLock();
    else this.#holdLock(nowMs, source?.level === this.level);
  }

  /** Tells the listener of a change. The world calls this once all its parts are up to date. */
  announce(): void {
    const announced = this.#announced;
    if (announced.lock === this.lock && announced.beam === this.beam) return;
    announced.lock = this.lock;
    announced.beam = this.beam;
    this.#onChange();
  }

  close(): void {
    this.#alarm.set(Infinity);
  }

  #commanded(): void {
    this.commands++;
    this.changed();
  }

  #holdLock(nowMs: number, ratesAgree: boolean): void {
    const { acquireMs, rateMismatchMs, rateChangeMs } = this.#settings.lock;
    const dueMs = nowMs + EPSILON_MS;
    if (!ratesAgree) {
      this.#mismatchSinceMs = Math.min(this.#mismatchSinceMs, nowMs);
      this.carrying = false;
      if (this.lock && dueMs < this.#mismatchSinceMs + rateMismatchMs) {
        this.#alarm.set(this.#mismatchSinceMs + rateMismatchMs);
      } else this.#loseLock();
      return;
    }
    if (this.#mismatchSinceMs !== Infinity) this.#carriesFromMs = nowMs + rateChangeMs;
    this.#mismatchSinceMs = Infinity;
    this.#goodSinceMs = Math.min(this.#goodSinceMs, nowMs);
    this.lock = dueMs >= this.#goodSinceMs + acquireMs;
    const carriesFromMs = Math.max(this.#goodSinceMs + acquireMs, this.#carriesFromMs);
    this.carrying = dueMs >= carriesFromMs;
    this.#alarm.set(this.carrying ? Infinity : carriesFromMs);
  }

  #loseLock(): void {
    this.lock = this.carrying = false;
    this.#goodSinceMs = this.#mismatchSinceMs = Infinity;
    this.#carriesFromMs = 0;
    this.#alarm.set(Infinity);
  }

  #count(nowMs: number): void {
    if (this.carrying) {
      const kilobits = (this.network.ladder.kbps[this.level] * (nowMs - this.#countedToMs)) / 1000;
      this.#kilobits += kilobits;
      this.#errorsDue += kilobits * 1000 * this.ber;
    }
    this.#countedToMs = nowMs;
  }
}
