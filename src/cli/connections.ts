/** Opens the real lines of a testbed: a broker, pseudo-terminals for the emulated units, and a way to every unit. */
import type { Command } from "commander";
import { InputError, RunError } from "../core/errors.js";
import { isReal } from "../core/reach.js";
import type { Testbed } from "../core/testbed.js";
import { unitsOf } from "../core/units.js";
import { driverTransport } from "../devices/drivers/host-transport.js";
import type { Clock } from "../protocol/clock.js";
import type { BrokerAddress } from "../protocol/mqtt/address.js";
import { startBroker } from "../protocol/mqtt/broker.js";
import { BrokerClient } from "../protocol/mqtt/client.js";
import { mqttToController, mqttToUnits } from "../protocol/mqtt/transport.js";
import { routedTransport } from "../protocol/routed-transport.js";
import { ptyWiring } from "../protocol/serial/pty.js";
import { serialTransport } from "../protocol/serial/transport.js";
import type { Transport, Wiring } from "../protocol/transport.js";
import { addBrokerOption, addListenOption, type BrokerOptions, brokerAt, rolePasswords } from "./broker-options.js";
import { Cleanup } from "./cleanup.js";
import { portIn } from "./port-links.js";
import { addTraceOption, type TraceOptions, withTrace } from "./trace-option.js";

export const TRANSPORTS = ["serial", "mqtt"] as const;

export interface ConnectionOptions extends BrokerOptions, TraceOptions {
  /** Of the emulated units. Only "serial" opens pseudo-terminals. */
  transport?: (typeof TRANSPORTS)[number];
  /** Every unit is on the broker, put there by `fso emulate` or `fso bridge`. */
  remote?: boolean;
  /** The emulated units are on the serial ports that `fso emulate --ports` has named in this folder. */
  ports?: string;
}

export interface Connections extends Omit<Wiring, "unitSide"> {
  /** Absent if another process emulates the units. */
  readonly unitSide?: Transport;
  /** With its login, for more clients of this process. */
  readonly broker: BrokerAddress;
  /** The URL at which others reach it. */
  readonly brokerUrl: string;
}

/** Where `fso emulate` puts its broker, and `fso run --remote` looks, when neither is told. */
export const EMULATOR_PORT = 18_830;
export const LOOPBACK = "127.0.0.1";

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

export const emulatedUnitsOf = (testbed: Testbed): string[] =>
  unitsOf(testbed).flatMap(({ name }) => (isReal(testbed, name) ? [] : [name]));

/** The broker that the options name, or else an embedded one. Its own process reaches that on loopback. */
export async function openBroker(
  options: BrokerOptions,
  cleanup: Cleanup,
): Promise<Pick<Connections, "broker" | "brokerUrl">> {
  if (options.broker !== undefined) {
    if (options.listen)
      throw new InputError("--listen opens the embedded broker, and --broker names another. Keep one.");
    const broker = brokerAt(options.broker, options);
    return { broker, brokerUrl: broker.url };
  }
  if (options.ca !== undefined) throw new InputError("--ca needs a broker with TLS. Add --broker mqtts://HOST.");
  const embedded = cleanup.keep(await startBroker());
  const outer = options.listen && (await embedded.listen({ ...options.listen, passwords: rolePasswords() }));
  const broker = await embedded.listen({ host: LOOPBACK, port: 0 });
  return { broker, brokerUrl: (outer ?? broker).url };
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

/** `controllerSide` reaches every unit, real or emulated; `unitSide` serves the emulated ones. */
export async function openConnections(
  testbed: Testbed,
  clock: Clock,
  options: ConnectionOptions,
): Promise<Connections> {
  refuseConflicts(testbed, options);
  const cleanup = new Cleanup();
  try {
    const usual = options.remote && !options.listen ? `mqtt://${LOOPBACK}:${EMULATOR_PORT}` : undefined;
    const { broker, brokerUrl } = await openBroker({ ...options, broker: options.broker ?? usual }, cleanup);
    const client = cleanup.keep(new BrokerClient(broker, clock));
    await client.ready().catch((error) => {
      if (usual === undefined || options.broker !== undefined) throw error;
      throw new RunError(
        `No emulator answers at ${usual}. Start \`fso emulate\`, or name the units' broker with --broker.`,
      );
    });
    const mqtt = mqttToUnits(client, clock);
    const { ports, remote, transport } = options;
    const emulatedLines = async (): Promise<Pick<Connections, "controllerSide" | "unitSide">> => {
      if (ports !== undefined) return { controllerSide: serialTransport(clock, (unit) => portIn(ports, unit)) };
      if (transport === "serial") return cleanup.keep(await ptyWiring(clock, emulatedUnitsOf(testbed)));
      return { controllerSide: mqtt, unitSide: remote ? undefined : mqttToController(broker, clock) };
    };
    const emulated = await emulatedLines();
    const routes = { emulated: emulated.controllerSide, mqtt, drivers: driverTransport(testbed, clock) };
    return {
      broker,
      brokerUrl,
      controllerSide: withTrace(remote ? mqtt : routedTransport(testbed, clock, routes), clock, options),
      unitSide: emulated.unitSide,
      close: () => cleanup.close(),
    };
  } catch (error) {
    await cleanup.close();
    throw error;
  }
}
