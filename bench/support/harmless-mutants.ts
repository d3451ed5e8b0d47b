/** The mutants that no test kills, and why each cannot change what is lit or moved. */

export interface Harmless {
  readonly file: string;
  /** Each is a part of a line as it reads once mutated, and must fit one survivor only. */
  readonly mutants: readonly string[];
  readonly why: string;
}

export const HARMLESS: readonly Harmless[] = [
  {
    file: "interlock.ts",
    mutants: ["transceiver.status?.beam && 1"],
    why: "With no status it gives `undefined` for 1, and neither is dark",
  },
  {
    file: "pointing-limits.ts",
    mutants: ["if (false) return undefined;"],
    why: "A short cut for speed: without zones, the full check finds none",
  },
  {
    file: "pointing-limits.ts",
    mutants: ["const seen = false ?"],
    why: "A short cut for speed: evidence can only lift an objection",
  },
  {
    file: "position-guard.ts",
    mutants: ["if (false || !this.#count)"],
    why: "There for the compiler: a count never comes without a boot",
  },
  {
    file: "position-guard.ts",
    mutants: ["const rebooted = true &&"],
    why: "With no earlier boot there is no count, place or zero to doubt",
  },
  {
    file: "unit-server.ts",
    mutants: ['lastId: 0, holder: "Stryker', "#lease = {};"],
    why: "No token matches before the first claim, which replaces it all",
  },
  { file: "unit-server.ts", mutants: ["#acting = true;"], why: "The constructor sets it before it is read" },
  { file: "unit-server.ts", mutants: ["leftMs >= 0.001"], why: "It moves the end of a lease by a microsecond at most" },
];
