/** `fso test`: scenario files, in virtual or in real time. */
import { type Command, Option } from "commander";
import { POLICY_SUBJECT } from "../../controller/planning/policy.js";
import { type Cleanup, withCleanup } from "../../core/base/cleanup.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { Network } from "../../core/testbed/network.js";
import { type JunitSuite, junitFile } from "../../formats/junit.js";
import { readScenario, scenarioFilesAt } from "../../formats/scenario-file.js";
import { readState, statePathFor } from "../../formats/state-file.js";
import type { Rig } from "../../harness/rig.js";
import { playScenario, type Scenario, type ScenarioResult, type Verdict } from "../../harness/scenario/play.js";
import { VirtualRig, type VirtualRigOptions } from "../../harness/virtual-rig.js";
import { TRANSPORTS } from "../../runtime/connections.js";
import { openPolicy } from "../../runtime/policy/program.js";
import { untilQuit } from "../../runtime/quit.js";
import { writeEvent } from "../../ui/text/event-lines.js";
import { scenarioLines, suiteOf } from "../../ui/text/scenario.js";
import { coloursOf } from "../../ui/text/styled.js";
import { openLiveRig } from "../live/rig.js";
import { tlsOptionIn } from "../options/broker.js";
import { examples, parseSeed, shellWord } from "../options/common.js";
import { addConnectionOptions, type ConnectionOptions, transportOf } from "../options/connections.js";
import { policyOption } from "../options/policy.js";
import { addRecordOptions, type RecordOptions, recorderFor } from "../options/record.js";
import { withTrace } from "../options/trace.js";
import { RELEASE } from "../release.js";

interface Options extends ConnectionOptions, RecordOptions {
  seed?: number;
  policy?: string;
  junit?: string;
  steps?: boolean;
  events?: boolean;
  json?: boolean;
}

const hasHardware = ({ testbed }: Scenario): boolean => Object.keys(testbed.hardware).length > 0;

async function openRig(scenario: Scenario, options: Options, onStop: () => void, cleanup: Cleanup): Promise<Rig> {
  const { name: title, testbed, testbedFile, weather, scheme, seed, traffic } = scenario;
  const { policy = scenario.policy } = options;
  const { transport = traffic && "serial" } = options;
  // Real time alone is no leave to use real units.
  if (!options.transport && traffic && hasHardware(scenario)) {
    throw new InputError(`${scenario.file} carries traffic and lists hardware. Give --transport to use that hardware.`);
  }
  if (!transport) {
    if (hasHardware(scenario))
      console.error(`${scenario.file} lists hardware. Emulated units take its place, unless --transport is given.`);
    const about = { title, release: RELEASE };
    const tap: VirtualRigOptions["tap"] = (transport, clock) => withTrace(transport, clock, options);
    const network = new Network(testbed);
    const opened = await openPolicy(policy, network, cleanup);
    return cleanup.keep(await VirtualRig.start({ network, weather, scheme, policy: opened, seed, about, tap }));
  }
  // A bench needs its calibration, and keeps to a stop that is in force. A test never writes to the file.
  const savedState =
    testbedFile && (hasHardware(scenario) || options.remote) ? readState(statePathFor(testbedFile)) : undefined;
  const { rig } = await openLiveRig(
    { testbed, title, weather, savedState, file: testbedFile, onStop, trafficScale: traffic?.scale },
    { ...options, transport, scheme, policy, seed },
    cleanup,
  );
  return rig;
}

function runOne(scenario: Scenario, options: Options, interrupt: AbortController): Promise<ScenarioResult> {
  return withCleanup(async (cleanup) => {
    const recorder = cleanup.keep(recorderFor(options));
    // A later step or scenario would lift a person's stop.
    const onStop = (): void => interrupt.abort(new RunError("Stopped by `fso stop`."));
    const rig = await openRig(scenario, options, onStop, cleanup);
    recorder.follow(rig);
    rig.traffic?.failed.catch((error) => interrupt.abort(error));
    if (options.events) rig.onEvent((event) => writeEvent(event, process.stderr));
    else rig.onEvent((event) => event.subject === POLICY_SUBJECT && writeEvent(event, process.stderr));
    return playScenario(scenario, rig, interrupt.signal);
  });
}

function repeatOf(
  { file, seed }: Scenario,
  { policy, transport, broker, ca, cert, key, listen, remote, ports }: Options,
): string {
  const valued = {
    seed,
    policy,
    transport,
    ports,
    broker,
    ca,
    cert,
    key,
    listen: listen && `${listen.host}:${listen.port}`,
  };
  const words = Object.entries(valued).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, String(value)],
  );
  return ["fso", "test", file, ...words, ...(remote ? ["--remote"] : []), "--events"].map(shellWord).join(" ");
}

/** All are read before any is run, and the faults of all are told at once. */
async function readScenarios(paths: readonly string[], { seed }: Options): Promise<Scenario[]> {
  const scenarios: Scenario[] = [];
  const faults = new Set<string>();
  for (const file of new Set(paths.flatMap(scenarioFilesAt))) {
    try {
      const scenario = await readScenario(file);
      for (const note of scenario.notes ?? []) console.error(note);
      scenarios.push({ ...scenario, seed: seed ?? scenario.seed });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(error.message);
    }
  }
  if (faults.size > 0) throw new InputError([...faults].join("\n"));
  return scenarios;
}

async function test(paths: string[], given: Options, cleanup: Cleanup): Promise<void> {
  const transport = transportOf(given) ?? (given.listen && "mqtt");
  const options = { ...given, transport };
  const tlsOption = tlsOptionIn(options);
  if (!transport && tlsOption) throw new InputError(`${tlsOption} is for a broker. Add --broker mqtts://HOST.`);
  const scenarios = await readScenarios(paths, options);
  if (options.record !== undefined && scenarios.length > 1)
    throw new InputError(`--record takes one scenario, not ${scenarios.length}. Name one file.`);
  const writeJunit = options.junit === undefined ? undefined : junitFile(options.junit);
  const interrupt = new AbortController();
  void untilQuit(cleanup).then(() => interrupt.abort(new RunError("Interrupted.")));

  const out = options.json ? process.stderr : process.stdout;
  const [results, suites]: [ScenarioResult[], JunitSuite[]] = [[], []];
  for (const scenario of scenarios) {
    interrupt.signal.throwIfAborted();
    const [result, repeat] = [await runOne(scenario, options, interrupt), repeatOf(scenario, options)];
    results.push(result);
    suites.push(suiteOf(result, repeat));
    out.write(`${scenarioLines(result, repeat, coloursOf(out), options.steps).join("\n")}\n`);
  }
  const count = (wanted: Verdict): number => results.filter(({ outcome }) => outcome === wanted).length;
  const counts = { passed: count("passed"), failed: count("failed"), skipped: count("skipped") };
  out.write(`\n${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped.\n`);
  if (options.json) console.log(JSON.stringify({ ...counts, scenarios: results }, null, 2));
  await writeJunit?.(suites);
  if (counts.failed > 0) process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .argument("<paths...>", "scenario files, or folders of them")
    .addOption(
      new Option("--transport <kind>", "run in real time, on real lines and with the testbed's hardware").choices(
        TRANSPORTS,
      ),
    )
    .option("--seed <number>", "in place of each file's own", parseSeed)
    .addOption(policyOption("in place of each file's own"))
    .option("--junit <file>", "write a JUnit report")
    .option("--steps", "list every step, not only those that fail or are skipped")
    .option("--events", "print each event on standard error")
    .option("--json", "print the results as JSON");
  addConnectionOptions(addRecordOptions(command))
    .addHelpText(
      "after",
      examples(
        "fso test examples/scenarios --junit results.xml",
        "fso test examples/scenarios/cold-start.yaml --transport serial --steps",
      ),
    )
    .action((paths: string[], options: Options) => withCleanup((cleanup) => test(paths, options, cleanup)));
}
