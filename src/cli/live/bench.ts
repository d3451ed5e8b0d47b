/** The units under a calibrator, for the commands that light one link at a time: `calibrate` and `measure`. */

import { randomInt } from "node:crypto";
import { resolve } from "node:path";
import { Calibrator } from "../../controller/calibration/calibrator.js";
import type { Emit } from "../../controller/events.js";
import type { SavedState } from "../../controller/saved-state.js";
import type { Cleanup } from "../../core/base/cleanup.js";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import { Random } from "../../core/base/random.js";
import { VirtualClock } from "../../core/base/virtual-clock.js";
import { solveNow } from "../../core/solver/solve.js";
import type { Network } from "../../core/testbed/network.js";
import type { World } from "../../devices/emulated/world.js";
import { readState } from "../../formats/state-file.js";
import { Emulation } from "../../harness/emulation.js";
import { runToEnd } from "../../harness/run-to-end.js";
import type { Transport } from "../../protocol/transport.js";
import { refuseConflictsOnPorts, serialPortsOf } from "../../runtime/conflict-check.js";
import { quitSignal } from "../../runtime/quit.js";
import { stoppable } from "../../runtime/stop/stop-port.js";
import { memoryWiring } from "../../transport/memory.js";
import { realClock } from "../../transport/real-clock.js";
import { routedAround } from "../../transport/routed.js";
import { EventLog } from "../../ui/text/event-log.js";
import { type ConnectionOptions, openConnections } from "../options/connections.js";
import { withTrace } from "../options/trace.js";
import { holderName } from "./rig.js";
import { tellOfLitBeams } from "./shutdown.js";

export interface BenchOptions extends ConnectionOptions {
  attenuation: number;
  seed: number;
}

export interface BenchPlan {
  readonly title: string;
  readonly file: string;
  readonly network: Network;
  readonly clock: Clock;
  readonly savedState: SavedState | undefined;
  /** What the work fails with after Ctrl-C. */
  readonly interrupted: string;
}

export interface OpenBench {
  readonly calibrator: Calibrator;
  /** Absent if another process emulates the units. */
  readonly world?: World;
  readonly signal: AbortSignal;
  /** Moves a virtual clock on meanwhile. */
  waitFor<T>(work: Promise<T>): Promise<T>;
}

/** Whether any unit is outside this process, and so needs real time. */
export const isLive = ({ testbed }: Network, { remote, ports }: BenchOptions): boolean =>
  remote === true || ports !== undefined || Object.keys(testbed.hardware).length > 0;

/** Virtual time is announced, since its results are no bench's. */
export function benchClock(file: string, live: boolean, { seed }: BenchOptions): Clock {
  if (live) return realClock();
  console.error(`${file} lists no hardware, so this runs in virtual time, on the world of seed ${seed}.`);
  return new VirtualClock();
}

/** A calibrator cannot lift a stop, so a state that holds one is refused. */
export function readBenchState(path: string): SavedState | undefined {
  const savedState = readState(path);
  if (savedState?.stop) throw new RunError(`${path}: a stop is in force. Resume it from \`fso run\` first.`);
  return savedState;
}

/** A way to every unit. Unless another process does so, the emulated ones are served here, in clear air. */
async function reachUnits(
  { network, clock }: BenchPlan,
  options: BenchOptions,
  log: EventLog,
  cleanup: Cleanup,
): Promise<{ lines: Transport; world?: World }> {
  const { testbed } = network;
  const virtual = clock instanceof VirtualClock;
  if (!options.remote) refuseConflictsOnPorts(serialPortsOf(testbed, options.ports));
  const lines = virtual ? undefined : cleanup.keep(await openConnections(testbed, clock, options));
  const real = lines?.controllerSide;
  if (lines && !lines.unitSide) return { lines: lines.controllerSide };
  const { controllerSide, unitSide } = memoryWiring(clock, testbed.emulation.serialBaud);
  const emulation = new Emulation({
    ...{ network, clock, transport: unitSide, random: new Random(options.seed), scheme: "lmmf", solver: solveNow },
    weather: { leadInSeconds: Infinity },
    real: real && { transport: real, attenuate: false },
    onEvent: (event) => log.write(event),
  });
  const { loop, world } = cleanup.keep(emulation);
  return { lines: routedAround(testbed, withTrace(controllerSide, clock, options), loop?.transport), world };
}

/** `fso stop` reaches it. `cleanup` shuts every beam, and tells of any that may still be lit. */
export async function openBench(plan: BenchPlan, options: BenchOptions, cleanup: Cleanup): Promise<OpenBench> {
  const { title, file, network, clock, savedState } = plan;
  const log = new EventLog(clock, process.stderr);
  const emit: Emit = (kind, severity, subject, message) =>
    severity === "detail" || log.write({ type: "event", atMs: clock.nowMs(), kind, severity, subject, message });
  const signal = quitSignal(cleanup);
  const { lines, world } = await reachUnits(plan, options, log, cleanup);
  const taker = { title, file: resolve(file), ports: options.ports && resolve(options.ports) };
  const transport = clock instanceof VirtualClock ? lines : await stoppable(lines, taker, cleanup);
  const random = new Random(clock instanceof VirtualClock ? options.seed : randomInt(2 ** 31), "calibration");
  const calibrator = new Calibrator(
    { network, clock, emit },
    { transport, random, savedState, holder: holderName(), attenuationDb: options.attenuation },
  );
  const waitFor = <T>(work: Promise<T>): Promise<T> => (clock instanceof VirtualClock ? runToEnd(clock, work) : work);
  cleanup.defer(() => waitFor(calibrator.close()).then(tellOfLitBeams));
  const interrupt = (): void => calibrator.halt(plan.interrupted);
  if (signal.aborted) interrupt();
  signal.addEventListener("abort", interrupt);
  return { calibrator, world, signal, waitFor };
}
