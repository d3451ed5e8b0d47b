/** A receiver's power meter: late, noisy, off by a fixed error, and never quite dark. */
import type { Random } from "../../../core/base/random.js";
import { addDbm } from "../../../core/model/power.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";

/** In changes of the light, for a meter that nobody reads. */
const FORGET_EVERY = 256;

export class Meter {
  /** How much too high it reads. */
  readonly errorDb: number;
  wild = false;
  #stuck: { dbm: number | undefined } | undefined;
  /** The light from `lagMs` ago until now, and when each power began. Once `#forget` has run, the first is read. */
  readonly #historyDbm = [-Infinity];
  readonly #historyMs = [-Infinity];

  constructor(
    private readonly settings: EmulationSettings["transceiver"],
    private readonly random: Random,
  ) {
    this.errorDb = random.between(-settings.readingErrorDb, settings.readingErrorDb);
  }

  receive(nowMs: number, dbm: number): void {
    if (this.settings.lagMs === 0) this.#historyDbm[0] = dbm;
    else if (dbm !== this.#historyDbm[this.#historyDbm.length - 1]) {
      this.#historyDbm.push(dbm);
      if (this.#historyMs.push(nowMs) % FORGET_EVERY === 0) this.#forget(nowMs);
    }
  }

  setStuck(stuck: boolean, nowMs: number): void {
    this.#stuck = stuck ? { dbm: this.read(nowMs) } : undefined;
  }

  /** Undefined under the floor. */
  read(nowMs: number): number | undefined {
    const { floorDbm, darkDbm, readingNoiseDb } = this.settings;
    if (this.#stuck) return this.#stuck.dbm;
    if (this.wild) return this.random.between(floorDbm, 0);
    this.#forget(nowMs);
    const dbm = darkDbm === undefined ? this.#historyDbm[0] : addDbm(this.#historyDbm[0], darkDbm);
    if (dbm === -Infinity) return undefined;
    const readingDbm = dbm + this.errorDb + readingNoiseDb * this.random.normal();
    return readingDbm < floorDbm ? undefined : readingDbm;
  }

  #forget(nowMs: number): void {
    let old = 0;
    while (old + 1 < this.#historyMs.length && this.#historyMs[old + 1] <= nowMs - this.settings.lagMs) old++;
    if (old === 0) return;
    this.#historyMs.splice(0, old);
    this.#historyDbm.splice(0, old);
  }
}
