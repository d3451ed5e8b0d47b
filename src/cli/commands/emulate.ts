/** `fso emulate`: the emulated units and their world, for a controller in another process. */
import type { Command } from "commander";
import { type Cleanup, withCleanup } from "../../core/base/cleanup.js";
import type { Clock } from "../../core/base/clock.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { Random } from "../../core/base/random.js";
import { Network } from "../../core/testbed/network.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { readState, statePathFor } from "../../formats/state-file.js";
import { Emulation, type Score } from "../../harness/emulation.js";
import type { Transport } from "../../protocol/transport.js";
import { refuseConflictsOnBroker } from "../../runtime/conflict-check.js";
import { emulatedUnitsOf, LOOPBACK, openBroker } from "../../runtime/connections.js";
import { unblockOutput } from "../../runtime/output.js";
import { untilQuit } from "../../runtime/quit.js";
import { threadSolver } from "../../runtime/solver-thread.js";
import { BrokerClient } from "../../transport/mqtt/client.js";
import { mqttToController, mqttToUnits } from "../../transport/mqtt/transport.js";
import { realClock } from "../../transport/real-clock.js";
import { ptyWiring } from "../../transport/serial/pty.js";
import { EventLog } from "../../ui/text/event-log.js";
import { linkPorts } from "../live/port-links.js";
import { addBrokerOption, addListenOption, brokerPlanOf } from "../options/broker.js";
import { examples } from "../options/common.js";
import { type ConnectionOptions, EMULATOR_PORT, transportOf } from "../options/connections.js";
import { addLiveOptions, eventStream, type LiveOptions, printScore } from "../options/live.js";
import { openTestbed } from "../options/testbed.js";
import { addTraceOption, withTrace } from "../options/trace.js";
import { addWeatherOptions, type WeatherOptions, weatherOf, withAir } from "../options/weather.js";

type Options = LiveOptions & WeatherOptions & ConnectionOptions;

const SERVICE_NEWS_MS = 500;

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

/** With no controller in this process, this is how the user sees what the one elsewhere achieves. */
function tellOfService({ world }: Emulation, { clock, log, cleanup }: Serving): void {
  const words = (): string => {
    const { served, capacityGbps } = world.delivery;
    const beams = world.terminals.filter(({ transceiver }) => transceiver.beam).length;
    const delivery = `${served} of ${world.network.testbed.nodes.length} nodes are served, at ${+capacityGbps.toFixed(2)} Gbps`;
    return served > 0
      ? `${delivery} in all.`
      : `No node is served, and ${beams > 0 ? "some beams are on" : "every beam is off"}.`;
  };
  let told = words();
  const timer = clock.every(SERVICE_NEWS_MS, () => {
    if (words() === told) return;
    told = words();
    log.say("info", told);
  });
  cleanup.defer(() => timer.cancel());
}

async function serve(file: string, options: Options, cleanup: Cleanup): Promise<Score> {
  const testbed = withAir(openTestbed(file), options);
  const weather = await weatherOf(options);
  const clock = realClock();
  const units = emulatedUnitsOf(testbed);
  const hasReal = units.length < unitsOf(testbed).length;
  const savedState = hasReal ? readState(statePathFor(file)) : undefined;
  const serving = { units, hasReal, clock, log: new EventLog(clock, eventStream(options)), cleanup };
  unblockOutput();
  const quit = untilQuit(cleanup);
  const { scheme, seed } = options;
  const { unitSide, real } = await (transportOf(options) === "serial" ? onPorts : onBroker)(serving, options);
  const emulation = new Emulation({
    ...{ clock, scheme, weather },
    network: new Network(testbed),
    transport: withTrace(unitSide, clock, options),
    real: real && { transport: real, savedState },
    random: new Random(seed),
    solver: cleanup.keep(threadSolver()).solver,
    instance: new Date().toISOString(),
    onEvent: (event) => serving.log.write(event),
  });
  tellOfService(emulation, serving);
  await Promise.race([quit, emulation.ended]);
  await emulation.close();
  return await emulation.score();
}

export function define(command: Command): void {
  addLiveOptions(addWeatherOptions(command.argument("<file>", "the testbed file")), "serial with --ports, else mqtt");
  addTraceOption(addListenOption(addBrokerOption(command)))
    .option("--ports <folder>", "give each serial port a name in this folder that holds across restarts")
    .addHelpText(
      "after",
      examples(
        "fso emulate examples/paper.yaml",
        "fso emulate examples/paper.yaml --broker mqtt://lab --weather storm.csv --json",
        "fso emulate examples/paper.yaml --ports ports",
      ),
    )
    .action(async (file: string, options: Options) =>
      printScore(await withCleanup((cleanup) => serve(file, options, cleanup)), options),
    );
}
