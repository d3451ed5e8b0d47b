/** A receiver's power meter: late, noisy, off by a fixed error, and never quite dark. */
import type { Random } from "../../../core/base/random.js";
import { addDbm } from "../../../core/model/power.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";

export class Meter {
  /** How much too high it reads. */
  readonly errorDb: number;
  wild = false;
  #stuck: { dbm: number | undefined } | undefined;
  /** The light from `lagMs` ago until now. The first entry is the one that is read. */
  readonly #history = [{ atMs: -Infinity, dbm: -Infinity }];

  constructor(
    private readonly settings: EmulationSettings["transceiver"],
    private readonly random: Random,
  ) {
    this.errorDb = random.between(-settings.readingErrorDb, settings.readingErrorDb);
  }

  receive(nowMs: number, dbm: number): void {
    if (this.settings.lagMs === 0) this.#history[0].dbm = dbm;
    else if (dbm !== this.#history.at(-1)?.dbm) this.#history.push({ atMs: nowMs, dbm });
    this.#forget(nowMs);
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
    const dbm = darkDbm === undefined ? this.#history[0].dbm : addDbm(this.#history[0].dbm, darkDbm);
    if (dbm === -Infinity) return undefined;
    const readingDbm = dbm + this.errorDb + readingNoiseDb * this.random.normal();
    return readingDbm < floorDbm ? undefined : readingDbm;
  }

  #forget(nowMs: number): void {
    while (this.#history.length > 1 && this.#history[1].atMs <= nowMs - this.settings.lagMs) this.#history.shift();
  }
}
