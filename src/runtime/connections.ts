/** Opens the real lines of a testbed: a broker, pseudo-terminals for the emulated units, and a way to every unit. */
import { randomBytes } from "node:crypto";
import { Cleanup } from "../core/base/cleanup.js";
import type { Clock } from "../core/base/clock.js";
import { RunError } from "../core/base/errors.js";
import { isReal } from "../core/testbed/reach.js";
import type { Testbed } from "../core/testbed/testbed.js";
import { unitsOf } from "../core/testbed/unit-names.js";
import { driverTransport } from "../devices/driver-host/transport.js";
import type { Transport, Wiring } from "../protocol/transport.js";
import type { BrokerAddress } from "../transport/mqtt/address.js";
import { type Listener, startBroker } from "../transport/mqtt/broker.js";
import { BrokerClient } from "../transport/mqtt/client.js";
import { OWNER } from "../transport/mqtt/topics.js";
import { mqttToController, mqttToUnits } from "../transport/mqtt/transport.js";
import { routedTransport } from "../transport/routed.js";
import { portIn } from "../transport/serial/port-names.js";
import { ptyWiring } from "../transport/serial/pty.js";
import { serialTransport } from "../transport/serial/transport.js";

export const TRANSPORTS = ["serial", "mqtt"] as const;
export const LOOPBACK = "127.0.0.1";

/** With no `broker`, an embedded one is started, and is also opened at `listen`. */
export interface BrokerPlan {
  readonly broker?: BrokerAddress;
  readonly listen?: Listener;
  /** With any, the port on loopback asks for one too. */
  readonly passwords?: Listener["passwords"];
}

/** Where the units that are not real are. */
export interface UnitPlaces {
  /** Of the emulated units. Only "serial" opens pseudo-terminals. */
  transport?: (typeof TRANSPORTS)[number];
  /** Every unit is on the broker, put there by `fso emulate` or `fso bridge`. */
  remote?: boolean;
  /** The emulated units are on the serial ports that `fso emulate --ports` has named in this folder. */
  ports?: string;
}

export interface ConnectionPlan extends BrokerPlan, UnitPlaces {
  /** What to say if the broker cannot be had, in place of the cause. */
  readonly ifNoBroker?: string;
  /** Wraps the controller's side of the lines, as a trace does. */
  tap(transport: Transport): Transport;
}

export interface Connections extends Omit<Wiring, "unitSide"> {
  /** Absent if another process emulates the units. */
  readonly unitSide?: Transport;
  /** With its login, for more clients of this process. */
  readonly broker: BrokerAddress;
  /** The URL at which others reach it. */
  readonly brokerUrl: string;
}

export const emulatedUnitsOf = (testbed: Testbed): string[] =>
  unitsOf(testbed).flatMap(({ name }) => (isReal(testbed, name) ? [] : [name]));

/** Its own process reaches an embedded broker on loopback. */
export async function openBroker(
  plan: BrokerPlan,
  cleanup: Cleanup,
): Promise<Pick<Connections, "broker" | "brokerUrl">> {
  if (plan.broker) return { broker: plan.broker, brokerUrl: plan.broker.url };
  const embedded = cleanup.keep(await startBroker());
  const outer = plan.listen && (await embedded.listen(plan.listen));
  const given = { ...plan.passwords, ...plan.listen?.passwords };
  const password = Object.values(given).some(Boolean) ? randomBytes(18).toString("hex") : undefined;
  const inner = await embedded.listen({ host: LOOPBACK, port: 0, passwords: { ...given, [OWNER]: password } });
  return { broker: password ? { ...inner, user: OWNER, password } : inner, brokerUrl: (outer ?? inner).url };
}

/** `controllerSide` reaches every unit, real or emulated; `unitSide` serves the emulated ones. */
export async function connectUnits(testbed: Testbed, clock: Clock, plan: ConnectionPlan): Promise<Connections> {
  const cleanup = new Cleanup();
  try {
    const { broker, brokerUrl } = await openBroker(plan, cleanup);
    const client = cleanup.keep(new BrokerClient(broker, clock));
    await client.ready().catch((error) => {
      throw plan.ifNoBroker === undefined ? error : new RunError(plan.ifNoBroker);
    });
    const mqtt = mqttToUnits(client, clock);
    const { ports, remote, transport } = plan;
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
      controllerSide: plan.tap(remote ? mqtt : routedTransport(testbed, clock, routes)),
      unitSide: emulated.unitSide,
      close: () => cleanup.close(),
    };
  } catch (error) {
    await cleanup.close();
    throw error;
  }
}
