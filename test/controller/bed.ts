/** A testbed in virtual time, in the words that the tests use. */
import { expect, onTestFinished } from "vitest";
import type { TestbedEvent } from "../../src/controller/events.js";
import { Network } from "../../src/core/testbed/network.js";
import { paperNetwork } from "../../src/core/testbed/paper-network.js";
import { testbedSchema } from "../../src/core/testbed/schema.js";
import type { TestbedInput } from "../../src/core/testbed/testbed.js";
import type { FaultInput } from "../../src/harness/faults/kinds.js";
import { VirtualRig, type VirtualRigOptions } from "../../src/harness/virtual-rig.js";

export const paper = new Network(paperNetwork);

export const networkOf = (testbed: Partial<TestbedInput>): Network =>
  new Network(testbedSchema.parse({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, ...testbed }));

/** A near node with a spare terminal, and a far one that needs it from about 6 mm/h. */
export const NEAR_AND_FAR = [
  { id: "near", x: 1500, y: 1000, transceivers: 2 },
  { id: "far", x: 2500, y: 2500 },
];

const STEP_MS = 50;

export class Bed extends VirtualRig {
  readonly events: TestbedEvent[] = [];

  constructor(options: Partial<VirtualRigOptions> = {}) {
    super({ network: paper, weather: { leadInSeconds: 0 }, ...options });
    this.onEvent((event) => this.events.push(event));
  }

  get capacityGbps(): number {
    return Math.round(this.world.delivery.capacityGbps * 1000) / 1000;
  }

  get served(): number {
    return this.world.delivery.served;
  }

  get litBeams(): string[] {
    return this.world.terminals.filter(({ transceiver }) => transceiver.beam).map(({ spec }) => spec.name);
  }

  get snapshot() {
    if (!this.controller) throw new Error("The controller is not running.");
    return this.controller.snapshot();
  }

  wait(seconds: number): void {
    this.clock.advance(seconds * 1000);
  }

  /** Fails unless a condition comes true in time. */
  within(seconds: number, condition: () => boolean): void {
    for (let ms = 0; ms < seconds * 1000 && !condition(); ms += STEP_MS) this.clock.advance(STEP_MS);
    expect(condition(), `${condition} within ${seconds} s. The last events:\n${this.#story()}\n`).toBe(true);
  }

  /** Fails as soon as a condition is false. */
  throughout(seconds: number, condition: () => boolean): void {
    for (let ms = 0; ms < seconds * 1000 && condition(); ms += STEP_MS) this.clock.advance(STEP_MS);
    expect(condition(), `${condition} for ${seconds} s. The last events:\n${this.#story()}\n`).toBe(true);
  }

  fault(fault: FaultInput): void {
    expect(this.perform({ do: "fault", fault })).toMatchObject({ ok: true });
  }

  messages(kind: string): string[] {
    return this.events.filter((event) => event.kind === kind).map((event) => event.message);
  }

  /** The terminal of a node that carries its own traffic. */
  uplink(id: string) {
    const found = this.world.terminals.find(
      ({ spec, transceiver }) => spec.name.startsWith(`${id}/`) && transceiver.shareKbps,
    );
    if (!found) throw new Error(`${id} has no uplink.`);
    return found;
  }

  #story(): string {
    const told = this.events.filter(({ severity }) => severity !== "detail").slice(-12);
    return told.map(({ atMs, message }) => `${(atMs / 1000).toFixed(1)} ${message}`).join("\n");
  }
}

/** A cold testbed, which must end the test without a safety violation. */
export function coldBed(options?: Partial<VirtualRigOptions>): Bed {
  const bed = new Bed(options);
  onTestFinished(() => expect(bed.messages("violation")).toEqual([]));
  return bed;
}

/** One that has had 40 s of clear air. Its events start afresh. */
export function warmBed(options?: Partial<VirtualRigOptions>): Bed {
  const bed = coldBed(options);
  bed.wait(40);
  expect(bed.messages("violation")).toEqual([]);
  bed.events.length = 0;
  return bed;
}
