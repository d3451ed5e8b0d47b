/** Seeded pseudo-random numbers: the only source of chance in the product, so that a seed replays a run. */
export class Random {
  #a: number;
  #b: number;
  #c = 0x9e3779b9 | 0;
  #counter = 1;
  #spareNormal = Number.NaN;

  /** Streams with different names are independent, so a draw added to one part never shifts another's. */
  constructor(
    readonly seed: number,
    readonly stream = "",
  ) {
    this.#a = seed | 0;
    this.#b = 0x811c9dc5 | 0;
    for (const character of `${seed}:${stream}`) this.#b = Math.imul(this.#b ^ character.charCodeAt(0), 0x01000193);
    for (let i = 0; i < 16; i++) this.next();
  }

  fork(name: string): Random {
    return new Random(this.seed, `${this.stream}/${name}`);
  }

  /** Uniform in [0, 1), by the SFC32 generator. */
  next(): number {
    const result = (this.#a + this.#b + this.#counter) | 0;
    this.#counter = (this.#counter + 1) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + result) | 0;
    return (result >>> 0) / 2 ** 32;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.next();
  }

  /** A whole number from `low` to `high`, both included. */
  integer(low: number, high: number): number {
    return Math.floor(this.between(low, high + 1));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  /** Standard normal, by the Box-Muller transform. */
  normal(): number {
    const spare = this.#spareNormal;
    this.#spareNormal = Number.NaN;
    if (!Number.isNaN(spare)) return spare;
    const radius = Math.sqrt(-2 * Math.log(1 - this.next()));
    const angle = 2 * Math.PI * this.next();
    this.#spareNormal = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }
}
