/** What a meter reads with no beam on it: dark current, and the light of the room. */
import { subtractDbm } from "../../core/model/power.js";

/** In readings. */
const MEMORY = 8;
const SIGMAS = 4;

export class DarkLevel {
  /** As the meter reads it. Undefined while that is under its floor. */
  dbm: number | undefined;
  measuredAtMs = -Infinity;
  #readings = 0;

  constructor(private readonly noiseDb: number) {}

  /** How far from the dark level a reading of darkness may be. */
  get spreadDb(): number {
    return SIGMAS * this.noiseDb * Math.sqrt(1 + 1 / Math.max(1, this.#readings)) + 0.1;
  }

  /** Takes a reading that was made while the peer's beam was off. Returns whether it agrees with those before. */
  learn(readingDbm: number | undefined, floorDbm: number, nowMs: number): boolean {
    const [dbm, knownDbm] = [readingDbm ?? floorDbm, this.dbm ?? floorDbm];
    const agrees = Math.abs(dbm - knownDbm) <= this.spreadDb;
    this.measuredAtMs = nowMs;
    if (!agrees) this.forget();
    // A level right at the floor is read only now and then.
    if (readingDbm === undefined && this.dbm === undefined) return agrees;
    this.#readings = Math.min(MEMORY, this.#readings + 1);
    this.dbm = knownDbm + (dbm - knownDbm) / this.#readings;
    return agrees;
  }

  /** Takes any other reading. None can be darker than the dark. */
  bound(readingDbm: number | undefined, floorDbm: number): void {
    if (this.dbm !== undefined && (readingDbm ?? floorDbm) < this.dbm - 2 * this.spreadDb) {
      this.forget();
      this.measuredAtMs = -Infinity;
    }
  }

  forget(): void {
    this.dbm = undefined;
    this.#readings = 0;
  }

  /** The beam's part of a reading. Undefined if the dark could explain it all. */
  lightDbm(readingDbm: number | undefined): number | undefined {
    if (readingDbm === undefined || this.dbm === undefined) return readingDbm;
    return readingDbm > this.dbm + this.spreadDb ? subtractDbm(readingDbm, this.dbm) : undefined;
  }

  /** The least light that it can tell from the dark. */
  thresholdDbm(floorDbm: number): number {
    return this.dbm === undefined ? floorDbm : subtractDbm(Math.max(floorDbm, this.dbm + this.spreadDb), this.dbm);
  }

  /** How much the noise of a reading grows when the dark is taken from it. */
  noiseGain(lightDbm: number): number {
    return this.dbm === undefined ? 1 : 1 + 10 ** ((this.dbm - lightDbm) / 10);
  }
}
