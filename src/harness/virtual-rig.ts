/** A rig in virtual time, with every unit emulated behind a serial line in memory. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { Network } from "../core/network.js";
import type { World } from "../devices/emulated/world.js";
import { memoryWiring } from "../protocol/memory-transport.js";
import { VirtualClock } from "../protocol/virtual-clock.js";
import type { Emulation } from "./emulation.js";
import { Rig, type RigOptions } from "./rig.js";

export type VirtualRigOptions = Omit<RigOptions, "clock" | "wiring" | "real">;

const CLOSING_STEP_MS = 50;

/** The same network with an emulated unit in the place of each real one. */
export function fullyEmulated(network: Network): Network {
  const { testbed } = network;
  return Object.keys(testbed.hardware).length === 0 ? network : new Network({ ...testbed, hardware: {} });
}

export class VirtualRig extends Rig {
  declare readonly clock: VirtualClock;
  declare readonly emulation: Emulation;

  /** For a network of any size, `prepareSolver` must have been awaited. */
  constructor(options: VirtualRigOptions) {
    const [clock, network] = [new VirtualClock(), fullyEmulated(options.network)];
    super({ ...options, network, clock, wiring: memoryWiring(clock, network.testbed.emulation.serialBaud) });
  }

  get world(): World {
    return this.emulation.world;
  }

  /** Moves the clock on by itself, for as long as the shutdown takes. */
  override async close(): Promise<void> {
    const closed = super.close().then(() => true);
    while (!(await Promise.race([closed, nextTurn(false)]))) this.clock.advance(CLOSING_STEP_MS);
  }
}
