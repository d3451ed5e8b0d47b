/** Which units have confirmed a stop, and why the others may not have. */
import { setTimeout as pause } from "node:timers/promises";
import { z } from "zod";
import { type Snapshot, unconfirmedStops } from "../../controller/snapshot.js";
import { isRouterName } from "../../core/testbed/unit-names.js";
import type { Fields } from "../../protocol/frame.js";

export const stopResultSchema = z.object({
  confirmed: z.array(z.string()),
  unconfirmed: z.array(z.string()),
  /** What stood in the way, as sentences. */
  problems: z.array(z.string()),
});
export type StopResult = z.output<typeof stopResultSchema>;

/** A stop is repeated this often until it is confirmed. */
export const REPEAT_MS = 200;
const LOOK_MS = 20;

/** Whether a condition came true in time. A stop is always in real time. */
export async function waitUntil(condition: () => boolean, timeoutMs: number): Promise<boolean> {
  const endMs = performance.now() + timeoutMs;
  while (!condition() && performance.now() < endMs) await pause(LOOK_MS);
  return condition();
}

/** Attenuators and routers have no beam and no motion to stop. */
const needsStop = (unit: string): boolean => !unit.includes("/attenuator-") && !isRouterName(unit);

/** One way to a unit is enough, so every way that is tried writes to the same tally. */
export class StopTally {
  readonly #expected = new Set<string>();
  readonly #confirmed = new Set<string>();
  /** By unit, or by the address of a broker. */
  readonly problems = new Map<string, string>();

  get unconfirmed(): string[] {
    return [...this.#expected].filter((unit) => !this.#confirmed.has(unit));
  }

  get complete(): boolean {
    return this.#expected.size > 0 && this.unconfirmed.length === 0;
  }

  get result(): StopResult {
    const problems = [...this.problems].filter(([unit]) => !this.#confirmed.has(unit)).map(([, problem]) => problem);
    return { confirmed: [...this.#confirmed], unconfirmed: this.unconfirmed, problems: [...new Set(problems)] };
  }

  expect(units: readonly string[]): void {
    for (const unit of units.filter(needsStop)) this.#expected.add(unit);
  }

  /** Only a status confirms: one that has a stop in force, no beam, and no fault that could keep a gimbal from braking. */
  hear(unit: string, { t, stop, beam, fault }: Fields): void {
    if (t !== "light" && t !== "pose") return;
    this.#expected.add(unit);
    if (Number(stop) > 0 && (t === "light" ? beam === 0 : !fault)) this.#confirmed.add(unit);
    else this.#confirmed.delete(unit);
  }

  /** Takes the word of another process that has heard these units' statuses. */
  confirm(units: readonly string[]): void {
    for (const unit of units) this.#confirmed.add(unit);
  }

  /** Takes a controller's word for the statuses that it has heard. */
  believe(snapshot: Snapshot): void {
    const [units, silent] = [snapshot.units.map(({ name }) => name).filter(needsStop), unconfirmedStops(snapshot)];
    this.expect(units);
    if (snapshot.mode !== "stopped") return;
    for (const unit of units) if (!silent.includes(unit)) this.#confirmed.add(unit);
  }
}
