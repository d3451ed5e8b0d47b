/** A controller in real time, with all that hangs on it. `run` and `demo` differ only in what they hand to this. */
import { hostname } from "node:os";
import { type Command, Option } from "commander";
import { RunError } from "../core/errors.js";
import { Network } from "../core/network.js";
import type { Testbed } from "../core/testbed.js";
import { unitsOf } from "../core/units.js";
import { type WeatherPlan, weatherSpanMs } from "../devices/emulated/weather.js";
import { readState, StateSaver } from "../formats/state-file.js";
import type { Score } from "../harness/emulation.js";
import { Rig } from "../harness/rig.js";
import { threadSolver } from "../harness/solver-thread.js";
import { type Clock, realClock } from "../protocol/clock.js";
import { wireText } from "../protocol/messages.js";
import { printEvents } from "../ui/event-lines.js";
import { type Cleanup, withCleanup } from "./cleanup.js";
import { type ConnectionOptions, type Connections, emulatedUnitsOf, openConnections } from "./connections.js";
import { eventStream, type LiveOptions, printScore } from "./live-options.js";
import { announceController } from "./local-controllers.js";
import { untilQuit } from "./quit.js";
import { addRecordOptions, type RecordOptions, recorderFor } from "./record-option.js";
import { RELEASE } from "./release.js";
import { refuseRivalsOnBroker, refuseRivalsOnPorts, serialPortsOf } from "./rivals.js";

const POLICIES = ["adaptive", "table", "direct"] as const;

export interface ControlOptions extends LiveOptions, ConnectionOptions, RecordOptions {
  policy: (typeof POLICIES)[number];
  headless?: boolean;
}

export interface LiveRun {
  readonly testbed: Testbed;
  readonly title: string;
  readonly weather: WeatherPlan;
  readonly statePath?: string;
  /** Said as events at the start. */
  readonly notices?: readonly string[];
}

export function addControlOptions(command: Command): Command {
  command
    .addOption(
      new Option("--policy <policy>", "how the controller follows the scheme").choices(POLICIES).default("adaptive"),
    )
    .option("--headless", "print event lines in place of the dashboard");
  return addRecordOptions(command);
}

/** Such as `pid 4711 on roof-pi`, which is what a refused controller is told. */
export const holderName = (): string => wireText(`pid ${process.pid} on ${hostname()}`, 32);

async function refuseRivals(
  testbed: Testbed,
  { broker }: Connections,
  clock: Clock,
  options: ControlOptions,
): Promise<void> {
  if (options.broker === undefined && (!options.remote || options.listen)) return;
  const serving = options.remote || options.transport === "serial" ? [] : emulatedUnitsOf(testbed);
  await refuseRivalsOnBroker(broker, clock, { serving, controlling: unitsOf(testbed).map(({ name }) => name) });
}

/** With no world to say so, the weather ends by the clock. */
function weatherEnd(rig: Rig, weather: WeatherPlan, cleanup: Cleanup): Promise<void> {
  if (rig.emulation) return rig.emulation.ended;
  const { endMs } = weatherSpanMs(weather, rig.clock.nowMs());
  return new Promise((resolve) => {
    const timer = rig.clock.every(100, () => rig.clock.nowMs() >= endMs && resolve());
    cleanup.defer(() => timer.cancel());
  });
}

/** Fails if the units turn out to be another controller's. */
function refusal(rig: Rig): Promise<never> {
  return new Promise((_, reject) => {
    rig.subscribe(
      (item) => item.type === "event" && item.kind === "lease-refused" && reject(new RunError(item.message)),
    );
  });
}

async function control(run: LiveRun, options: ControlOptions, cleanup: Cleanup): Promise<Score | undefined> {
  const { testbed, title, weather, statePath, notices = [] } = run;
  const { scheme, policy, seed, remote } = options;
  const [clock, holder, ports] = [realClock(), holderName(), remote ? [] : serialPortsOf(testbed)];
  const knowledge = statePath === undefined ? undefined : readState(statePath);
  refuseRivalsOnPorts(ports);
  const connections = cleanup.keep(await openConnections(testbed, clock, options));
  await refuseRivals(testbed, connections, clock, options);
  const recorder = cleanup.keep(recorderFor(options));
  const quit = untilQuit(cleanup);
  const warn = (message: string): void => rig.emit("notice", "warning", "", message);
  const saver = statePath === undefined ? undefined : cleanup.keep(new StateSaver(statePath, warn));

  const rig = new Rig({
    ...{ clock, scheme, policy, seed, weather, holder, knowledge },
    network: new Network(testbed),
    wiring: remote ? { controllerSide: connections.controllerSide } : connections,
    solver: cleanup.keep(threadSolver()).solver,
    idealSolver: remote ? undefined : cleanup.keep(threadSolver()).solver,
    about: { title, release: RELEASE, startedAt: new Date().toISOString() },
    onSave: (learnt) => saver?.save(learnt),
  });
  try {
    recorder.follow(rig, warn);
    printEvents(rig, eventStream(options));
    cleanup.defer(announceController({ url: connections.broker.url, title, holder, ports }));
    for (const notice of [...notices, `Monitors can attach at ${connections.brokerUrl}.`])
      rig.emit("notice", "info", "", notice);
    await Promise.race([quit, weatherEnd(rig, weather, cleanup), refusal(rig)]);
  } finally {
    await rig.close();
  }
  return await rig.emulation?.score();
}

export async function runLive(run: LiveRun, options: ControlOptions): Promise<void> {
  printScore(await withCleanup((cleanup) => control(run, options, cleanup)), options);
}
