/** The options that say how a command reaches its units. */
import type { Command } from "commander";
import type { Clock } from "../../core/base/clock.js";
import { InputError } from "../../core/base/errors.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { type Connections, connectUnits, LOOPBACK, type UnitPlaces } from "../../runtime/connections.js";
import { unblockOutput } from "../../runtime/output.js";
import { addBrokerOption, addListenOption, type BrokerOptions, brokerPlanOf } from "./broker.js";
import { addTraceOption, type TraceOptions, withTrace } from "./trace.js";

export type ConnectionOptions = BrokerOptions & TraceOptions & UnitPlaces;

/** Where `fso emulate` puts its broker, and `fso run --remote` looks, when neither is told. */
export const EMULATOR_PORT = 18_830;

/** `--broker`, `--ca`, `--listen`, `--remote`, `--ports` and `--trace`. */
export function addConnectionOptions(command: Command): Command {
  addListenOption(addBrokerOption(command));
  command
    .option("--remote", "start no emulator and open no port: every unit is on the broker")
    .option("--ports <folder>", "start no emulator: use the serial ports of `fso emulate --ports`");
  return addTraceOption(command);
}

/** The transport that the options ask for, in so many words or by what they name. */
export function transportOf({ transport, ports, broker, remote }: ConnectionOptions): ConnectionOptions["transport"] {
  return transport ?? (ports !== undefined ? "serial" : broker !== undefined || remote ? "mqtt" : undefined);
}

function refuseConflicts(testbed: Testbed, { remote, ports, transport, broker, listen }: ConnectionOptions): void {
  if (ports !== undefined && (remote || transport === "mqtt")) {
    throw new InputError(`--ports names serial ports. Leave out ${remote ? "--remote" : "--transport mqtt"}.`);
  }
  if (remote && transport === "serial") {
    throw new InputError("--remote reaches the units through a broker. Leave out --transport serial.");
  }
  const [unit] = Object.entries(testbed.hardware).find(([, { via }]) => via === "mqtt") ?? [];
  if (unit !== undefined && !remote && broker === undefined && !listen) {
    throw new InputError(`${unit} is on MQTT. Name its broker with --broker, or open one for it with --listen.`);
  }
}

export async function openConnections(
  testbed: Testbed,
  clock: Clock,
  options: ConnectionOptions,
): Promise<Connections> {
  refuseConflicts(testbed, options);
  unblockOutput();
  const { transport, remote, ports, listen, broker } = options;
  const emulator = remote && !listen && broker === undefined ? `mqtt://${LOOPBACK}:${EMULATOR_PORT}` : undefined;
  return connectUnits(testbed, clock, {
    ...{ transport, remote, ports },
    ...brokerPlanOf({ ...options, broker: broker ?? emulator }),
    ifNoBroker:
      emulator && `No emulator answers at ${emulator}. Start \`fso emulate\`, or name the units' broker with --broker.`,
    tap: (lines) => withTrace(lines, clock, options),
  });
}
