/** A rig in virtual time, with every unit emulated behind a serial line in memory. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Clock } from "../core/base/clock.js";
import { VirtualClock } from "../core/base/virtual-clock.js";
import { prepareSolver, solveNow, solverOn } from "../core/solver/solve.js";
import { Network } from "../core/testbed/network.js";
import type { World } from "../devices/emulated/world.js";
import type { Transport } from "../protocol/transport.js";
import { memoryWiring } from "../transport/memory.js";
import { AwaitedAnswers } from "./awaited-answers.js";
import type { Emulation } from "./emulation.js";
import { Rig, type RigOptions } from "./rig.js";

export interface VirtualRigOptions extends Omit<RigOptions, "clock" | "wiring" | "real"> {
  /** Wraps the controller's side of the lines, as a trace does. */
  tap?(transport: Transport, clock: Clock): Transport;
}

const CLOSING_STEP_MS = 50;
/** After so much virtual time the process gets a turn, to write its files and hear a signal. */
const TURN_MS = 20_000;

/** The same network with an emulated unit in the place of each real one. */
function fullyEmulated(network: Network): Network {
  const { testbed } = network;
  return Object.keys(testbed.hardware).length === 0 ? network : new Network({ ...testbed, hardware: {} });
}

export class VirtualRig extends Rig {
  declare readonly clock: VirtualClock;
  declare readonly emulation: Emulation;

  readonly #answers: AwaitedAnswers;
  #msSinceTurn = 0;

  static async start(options: VirtualRigOptions): Promise<VirtualRig> {
    await prepareSolver(options.network.testbed.nodes.length);
    return new VirtualRig(options);
  }

  /** For a network of any size, `prepareSolver` must have been awaited, as `start` does. */
  constructor(options: VirtualRigOptions) {
    const [clock, network] = [new VirtualClock(), fullyEmulated(options.network)];
    const { controllerSide, unitSide } = memoryWiring(clock, network.testbed.emulation.serialBaud);
    const wiring = { controllerSide: options.tap?.(controllerSide, clock) ?? controllerSide, unitSide };
    const answers = new AwaitedAnswers(clock);
    const policy = typeof options.policy === "object" ? answers.watch(options.policy) : options.policy;
    const { solver = solverOn(clock), idealSolver = options.solver ?? solveNow } = options;
    super({ ...options, network, clock, wiring, policy, solver, idealSolver });
    this.#answers = answers;
  }

  get world(): World {
    return this.emulation.world;
  }

  override async pass(durationMs: number): Promise<void> {
    for (let leftMs = durationMs; leftMs > 0; leftMs -= TURN_MS) {
      const stepMs = Math.min(leftMs, TURN_MS);
      const endMs = this.clock.nowMs() + stepMs;
      for (this.clock.advanceTo(endMs); this.#answers.open; this.clock.advanceTo(endMs)) await this.#answers.wait();
      this.#msSinceTurn += stepMs;
      if (this.#msSinceTurn < TURN_MS) continue;
      this.#msSinceTurn = 0;
      await nextTurn();
    }
  }

  /** Moves the clock on by itself, for as long as the shutdown takes. */
  override async close(): Promise<void> {
    const closed = super.close().then(() => true);
    while (!(await Promise.race([closed, nextTurn(false)]))) this.clock.advance(CLOSING_STEP_MS);
  }
}
