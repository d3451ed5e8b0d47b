/** A controller in real time, with all that hangs on it. `run` and `demo` differ only in what they hand to this. */
import { resolve } from "node:path";
import type { Command } from "commander";
import { type Cleanup, withCleanup } from "../../core/base/cleanup.js";
import { RunError } from "../../core/base/errors.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { type WeatherPlan, weatherSpanMs } from "../../devices/emulated/weather.js";
import { readState, StateSaver } from "../../formats/state-file.js";
import type { Score } from "../../harness/emulation.js";
import type { Rig } from "../../harness/rig.js";
import { localControllers } from "../../runtime/discovery.js";
import { untilQuit } from "../../runtime/quit.js";
import { ConsoleServer } from "../../runtime/remote/server.js";
import type { BrokerAddress } from "../../transport/mqtt/address.js";
import { showDashboard } from "../../ui/dashboard/show.js";
import { canShowDashboard } from "../../ui/dashboard/terminal.js";
import { printEvents } from "../../ui/text/event-lines.js";
import type { ConnectionOptions } from "../options/connections.js";
import { eventStream, type LiveOptions, printScore } from "../options/live.js";
import { addMetricsOption, type MetricsOptions, serveMetrics } from "../options/metrics.js";
import { policyOption } from "../options/policy.js";
import { addRecordOptions, type RecordOptions, recorderFor } from "../options/record.js";
import { addTrafficOptions, type TrafficOptions, trafficNotices, trafficScaleOf } from "../options/traffic.js";
import { openLiveRig } from "./rig.js";

export interface ControlOptions extends LiveOptions, ConnectionOptions, RecordOptions, MetricsOptions, TrafficOptions {
  policy: string;
  headless?: boolean;
}

export interface LiveRun {
  readonly testbed: Testbed;
  readonly title: string;
  readonly weather: WeatherPlan;
  readonly statePath?: string;
  readonly file?: string;
  /** Said as events at the start. */
  readonly notices?: readonly string[];
}

export function addControlOptions(command: Command): Command {
  command
    .addOption(policyOption("how the controller follows the scheme").default("adaptive"))
    .option("--headless", "print event lines in place of the dashboard");
  return addMetricsOption(addRecordOptions(addTrafficOptions(command)));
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
    rig.onEvent(({ kind, message }) => kind === "lease-refused" && reject(new RunError(message)));
  });
}

/** Puts the console on the broker, and says when no stop can come that way. Fails if another run has the same root. */
function serveConsole(rig: Rig, broker: BrokerAddress, cleanup: Cleanup): Promise<never> {
  const onReach = (problem: string | undefined): void =>
    problem === undefined
      ? rig.emit("notice", "info", "", "A stop can come through the broker again.")
      : rig.emit(
          "notice",
          "error",
          "",
          `No stop can come through the broker. ${problem} \`fso stop\` on this machine still reaches this run.`,
        );
  return new Promise((_, reject) => {
    cleanup.keep(
      new ConsoleServer(rig, broker, rig.clock, { onReach, onRival: (message) => reject(new RunError(message)) }),
    );
  });
}

/** Shows the dashboard, unless the terminal is wanted for something else. Resolves if it is quit. */
function show(rig: Rig, options: ControlOptions, cleanup: Cleanup): Promise<void> {
  const wanted = !options.headless && !options.json && !(options.trace === true && process.stderr.isTTY);
  if (wanted && canShowDashboard()) return cleanup.keep(showDashboard(rig)).quit;
  printEvents(rig, eventStream(options));
  return new Promise(() => {});
}

async function control(run: LiveRun, options: ControlOptions, cleanup: Cleanup): Promise<Score | undefined> {
  const { testbed, title, weather, statePath, file, notices = [] } = run;
  const savedState = statePath === undefined ? undefined : readState(statePath);
  const recorder = cleanup.keep(recorderFor(options));
  const quit = untilQuit(cleanup);
  const warn = (message: string): void => rig.emit("notice", "warning", "", message);
  // Two writers would undo each other's stop.
  const writer = statePath && localControllers().find((other) => other.statePath === resolve(statePath));
  const saver = statePath && !writer ? new StateSaver(statePath, warn) : undefined;
  cleanup.defer(async () => {
    const problem = await saver?.close();
    if (problem === undefined) return;
    console.error(problem);
    process.exitCode ||= 1;
  });
  const metrics = options.metrics && cleanup.keep(await serveMetrics(options.metrics));
  const plan = {
    testbed,
    title,
    file,
    weather,
    savedState,
    trafficScale: trafficScaleOf(options),
    onSave: saver?.save,
    statePath: saver && resolve(saver.path),
  };
  const { rig, connections } = await openLiveRig(plan, options, cleanup);
  recorder.follow(rig, warn);
  metrics?.follow(rig);
  const rival = serveConsole(rig, connections.broker, cleanup);
  const addresses = `Monitors can attach at ${connections.brokerUrl}.${metrics ? ` Metrics are at ${metrics.url}.` : ""}`;
  for (const notice of [...notices, ...trafficNotices(testbed, options), addresses])
    rig.emit("notice", "info", "", notice);
  if (writer)
    warn(`${statePath} is in use by ${writer.holder}, so this run saves nothing. Choose another with --state.`);
  // The beams are shut before the dashboard is closed, which a frozen terminal could hold up.
  const told = quit.then((reason) => reason && warn(reason));
  const ends = [told, rival, show(rig, options, cleanup), weatherEnd(rig, weather, cleanup), refusal(rig)];
  if (rig.traffic) ends.push(rig.traffic.failed);
  await Promise.race(ends).finally(() => rig.close());
  return await rig.emulation?.score();
}

export async function runLive(run: LiveRun, options: ControlOptions): Promise<void> {
  printScore(await withCleanup((cleanup) => control(run, options, cleanup)), options);
}
