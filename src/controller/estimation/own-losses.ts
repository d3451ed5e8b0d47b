/** What sets each path apart from the attenuation map: measured while it has a link, and remembered for a while after. */
import { clamp } from "../../core/base/clamp.js";
import type { Network, Path } from "../../core/testbed/network.js";
import type { AttenuationMap } from "./attenuation-map.js";

const MEMORY_S = 30;

export class OwnLosses {
  /** By path, as it was last seen: what it lost beyond the map, and in all. */
  readonly #apartDb: Float64Array;
  readonly #seenDb: Float64Array;
  /** By path: the part of that which still counts. */
  readonly #remembered: Float64Array;

  constructor(
    { paths }: Network,
    private readonly map: AttenuationMap,
  ) {
    this.#apartDb = new Float64Array(paths.length);
    this.#seenDb = new Float64Array(paths.length);
    this.#remembered = new Float64Array(paths.length);
  }

  /** A path may only have been the first to see a change. As the map catches up, that change is not counted twice. */
  db(path: Path): number {
    const gapDb = this.#seenDb[path.index] - this.#mapDb(path);
    return this.#remembered[path.index] * clamp(this.#apartDb[path.index], Math.min(0, gapDb), Math.max(0, gapDb));
  }

  see(path: Path, apartDb: number): void {
    this.#apartDb[path.index] = apartDb;
    this.#seenDb[path.index] = this.#mapDb(path) + apartDb;
    this.#remembered[path.index] = 1;
  }

  fade(elapsedS: number): void {
    const left = Math.exp(-elapsedS / MEMORY_S);
    for (let path = 0; path < this.#remembered.length; path++) this.#remembered[path] *= left;
  }

  #mapDb({ index, lengthM }: Path): number {
    return (this.map.dbPerKm[index] * lengthM) / 1000;
  }
}
