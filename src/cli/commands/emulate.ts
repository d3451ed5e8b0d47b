/** `fso emulate`: the emulated units and their world, for a controller in another process. */
import type { Command } from "commander";
import { type Cleanup, withCleanup } from "../../core/base/cleanup.js";
import type { Clock } from "../../core/base/clock.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { Network } from "../../core/testbed/network.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { junitFile } from "../../formats/junit.js";
import { isScenarioFile, readScenario } from "../../formats/scenario-file.js";
import { readState, statePathFor } from "../../formats/state-file.js";
import type { Score } from "../../harness/emulation.js";
import { Emulator } from "../../harness/emulator/emulator.js";
import { playScenario, type Scenario, type ScenarioResult } from "../../harness/scenario/play.js";
import type { Transport } from "../../protocol/transport.js";
import { refuseConflictsOnBroker } from "../../runtime/conflict-check.js";
import { emulatedUnitsOf, LOOPBACK, openBroker } from "../../runtime/connections.js";
import { announceController } from "../../runtime/discovery.js";
import { unblockOutput } from "../../runtime/output.js";
import { untilQuit } from "../../runtime/quit.js";
import { ConsoleServer } from "../../runtime/remote/server.js";
import { threadSolver } from "../../runtime/solver-thread.js";
import type { Listener } from "../../transport/mqtt/broker.js";
import { BrokerClient } from "../../transport/mqtt/client.js";
import { mqttToController, mqttToUnits } from "../../transport/mqtt/transport.js";
import { realClock } from "../../transport/real-clock.js";
import { ptyWiring } from "../../transport/serial/pty.js";
import { EventLog } from "../../ui/text/event-log.js";
import { scenarioLines, suiteOf } from "../../ui/text/scenario.js";
import { coloursOf } from "../../ui/text/styled.js";
import { linkPorts } from "../live/port-links.js";
import { holderName } from "../live/rig.js";
import { addBrokerOption, addListenOption, brokerPlanOf, parseListener } from "../options/broker.js";
import { examples, shellWord } from "../options/common.js";
import { type ConnectionOptions, EMULATOR_PORT, transportOf } from "../options/connections.js";
import { addLiveOptions, eventStream, type LiveOptions, printScore } from "../options/live.js";
import { addRecordOptions, type RecordOptions, recorderFor } from "../options/record.js";
import { openTestbed } from "../options/testbed.js";
import { addTraceOption, withTrace } from "../options/trace.js";
import { addWeatherOptions, titleOf, type WeatherOptions, weatherOf, withAir } from "../options/weather.js";
import { RELEASE } from "../release.js";

type Options = LiveOptions &
  WeatherOptions &
  ConnectionOptions &
  RecordOptions & { console?: Listener; junit?: string };

const SCENARIO_SETTINGS = ["weather", "lead-in", "speed", "wind", "play", "from", "to"];

interface Serving {
  readonly units: readonly string[];
  readonly hasReal: boolean;
  readonly clock: Clock;
  readonly log: EventLog;
  readonly cleanup: Cleanup;
}

interface Lines {
  readonly unitSide: Transport;
  /** Reaches the real units that a bridge has put on the broker. */
  readonly real?: Transport;
}

async function onPorts(
  { units, hasReal, clock, log, cleanup }: Serving,
  { ports, broker, listen }: Options,
): Promise<Lines> {
  if (broker !== undefined || listen)
    throw new InputError("Units on serial ports have no broker. Leave out --broker and --listen.");
  const wiring = cleanup.keep(await ptyWiring(clock, units));
  const links = ports === undefined ? undefined : linkPorts(wiring, units, ports, cleanup);
  for (const unit of units) log.say("info", `${unit} is on ${links?.get(unit) ?? wiring.pathOf(unit)}`);
  if (hasReal) log.say("warning", "With no broker, this world cannot follow the real units that the file lists.");
  return { unitSide: wiring.unitSide };
}

async function onBroker({ units, hasReal, clock, log, cleanup }: Serving, options: Options): Promise<Lines> {
  if (options.ports !== undefined) throw new InputError("--ports names serial ports. Leave out --transport mqtt.");
  const listenOn = (port: number): ReturnType<typeof openBroker> =>
    openBroker(brokerPlanOf({ ...options, listen: { host: LOOPBACK, port } }), cleanup);
  const { broker, brokerUrl } = await (options.broker !== undefined || options.listen
    ? openBroker(brokerPlanOf(options), cleanup)
    : listenOn(EMULATOR_PORT).catch((error) => (error instanceof RunError ? listenOn(0) : Promise.reject(error))));
  if (options.broker !== undefined) await refuseConflictsOnBroker(broker, clock, { serving: units });
  log.say(
    "info",
    `${units.length} units are on ${brokerUrl}. Control them with: fso run FILE --remote --broker ${brokerUrl}`,
  );
  const real = hasReal ? mqttToUnits(cleanup.keep(new BrokerClient(broker, clock)), clock) : undefined;
  return { unitSide: log.tellOfLines(mqttToController(broker, clock)), real };
}

/** Its console has a broker of its own, since the units' broker may have a controller's console on it. */
async function serveConsole(emulator: Emulator, options: Options, cleanup: Cleanup): Promise<void> {
  const { broker, brokerUrl } = await openBroker(brokerPlanOf({ listen: options.console }), cleanup);
  cleanup.keep(new ConsoleServer(emulator, broker, emulator.clock));
  const { title } = emulator.header;
  cleanup.defer(
    announceController({
      url: broker.url,
      ownerPassword: broker.password,
      title,
      holder: holderName(),
      ports: [],
      emulator: true,
    }),
  );
  emulator.emit(
    "notice",
    "info",
    "",
    `\`fso monitor --emulator\` and \`fso ctl --emulator\` reach this world, at ${brokerUrl}.`,
  );
}

/** A scenario brings its own testbed, weather, scheme and seed. The last two can be overridden. */
async function worldOf(
  file: string,
  options: Options,
  command: Command,
): Promise<Omit<Scenario, "timeline" | "policy"> & { scenario?: Scenario }> {
  const isGiven = (option: string): boolean => command.getOptionValueSource(option) === "cli";
  const { scheme, seed } = options;
  if (!isScenarioFile(file)) {
    if (options.junit !== undefined)
      throw new InputError(`--junit reports on a scenario, and ${file} has no timeline.`);
    const name = titleOf(file, options);
    const testbed = withAir(openTestbed(file), options);
    return { name, file, testbedFile: file, testbed, weather: await weatherOf(options), scheme, seed };
  }
  const clash = command.options.find(
    (option) => SCENARIO_SETTINGS.includes(option.name()) && isGiven(option.attributeName()),
  );
  if (clash) throw new InputError(`${file} is a scenario, which has its own weather. Leave out ${clash.long}.`);
  const scenario = await readScenario(file);
  for (const note of scenario.notes ?? []) console.error(note);
  return {
    ...{ ...scenario, scenario, testbed: withAir(scenario.testbed, options) },
    scheme: isGiven("scheme") ? scheme : scenario.scheme,
    seed: isGiven("seed") ? seed : scenario.seed,
  };
}

async function play(scenario: Scenario, emulator: Emulator, quit: Promise<unknown>): Promise<ScenarioResult> {
  const interrupt = new AbortController();
  void quit.then(() => interrupt.abort(new RunError("Interrupted before the scenario's end.")));
  emulator.emit("notice", "info", "", "The scenario starts when a controller claims a unit.");
  await Promise.race([emulator.claimed, quit]);
  interrupt.signal.throwIfAborted();
  return playScenario(scenario, emulator, interrupt.signal);
}

async function serve(
  file: string,
  options: Options,
  command: Command,
  cleanup: Cleanup,
): Promise<{ score: Score; result?: ScenarioResult }> {
  const { name, testbed, testbedFile, weather, scheme, seed, scenario } = await worldOf(file, options, command);
  const recorder = cleanup.keep(recorderFor(options));
  const clock = realClock();
  const units = emulatedUnitsOf(testbed);
  const hasReal = units.length < unitsOf(testbed).length;
  const savedState = hasReal && testbedFile ? readState(statePathFor(testbedFile)) : undefined;
  const serving = { units, hasReal, clock, log: new EventLog(clock, eventStream(options)), cleanup };
  unblockOutput();
  const quit = untilQuit(cleanup);
  const { unitSide, real } = await (transportOf(options) === "serial" ? onPorts : onBroker)(serving, options);
  const emulator = new Emulator({
    ...{ clock, scheme, weather, seed },
    network: new Network(testbed),
    transport: withTrace(unitSide, clock, options),
    real: real && { transport: real, savedState },
    solver: cleanup.keep(threadSolver()).solver,
    about: { title: `the truth of ${name}`, release: RELEASE, startedAt: new Date().toISOString() },
  });
  cleanup.keep(emulator);
  emulator.onEvent((event) => serving.log.write(event));
  recorder.follow(emulator);
  await serveConsole(emulator, options, cleanup);
  const result = await (scenario
    ? play(scenario, emulator, quit)
    : Promise.race([quit, emulator.emulation.ended]).then(() => undefined));
  await emulator.close();
  return { score: await emulator.emulation.score(), result };
}

async function emulate(file: string, options: Options, command: Command): Promise<void> {
  const writeJunit = options.junit === undefined ? undefined : junitFile(options.junit);
  const { score, result } = await withCleanup((cleanup) => serve(file, options, command, cleanup));
  if (!result) return printScore(score, options);
  const [out, repeat] = [eventStream(options), `fso ${process.argv.slice(2).map(shellWord).join(" ")}`];
  out.write(`${scenarioLines(result, repeat, coloursOf(out), true).join("\n")}\n`);
  await writeJunit?.([suiteOf(result, repeat)]);
  const judged = { ...score, scenario: result };
  printScore(judged, options);
  if (result.outcome === "skipped") throw new RunError("None of the scenario's expectations could be judged.");
  if (result.outcome === "failed") process.exitCode = 1;
}

export function define(command: Command): void {
  addLiveOptions(
    addWeatherOptions(command.argument("<file>", "a testbed, or a scenario by which to judge the controller")),
    "serial with --ports, else mqtt",
  );
  addTraceOption(addRecordOptions(addListenOption(addBrokerOption(command))))
    .option("--console <[host:]port>", "open the world's console here, for monitors on other machines", parseListener)
    .option("--junit <file>", "write a scenario's JUnit report")
    .option("--ports <folder>", "give each serial port a name in this folder that holds across restarts")
    .addHelpText(
      "after",
      examples(
        "fso emulate examples/paper.yaml",
        "fso emulate examples/paper.yaml --broker mqtt://lab --weather storm.csv --json",
        "fso emulate examples/paper.yaml --ports ports",
        "fso emulate examples/scenarios/crane.yaml --record truth.jsonl",
      ),
    )
    .action(emulate);
}
