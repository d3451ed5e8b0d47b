/** How the bring-up commands are told where a unit is: a port, a USB serial number, a broker or a testbed file. */
import { statSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import type { Command } from "commander";
import type { Cleanup } from "../../core/base/cleanup.js";
import type { Clock } from "../../core/base/clock.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { didYouMean, listOf, quote } from "../../core/base/spelling.js";
import { printable } from "../../core/base/text.js";
import { isReal } from "../../core/testbed/reach.js";
import { driverTransport } from "../../devices/driver-host/transport.js";
import { readTestbed } from "../../formats/testbed-file.js";
import { FileLimits } from "../../lab/file-limits.js";
import { identify } from "../../lab/roll-call.js";
import { ROLL_CALL_MS } from "../../protocol/messages.js";
import type { Transport } from "../../protocol/transport.js";
import { unblockOutput } from "../../runtime/output.js";
import { stoppable } from "../../runtime/stop/stop-port.js";
import { BrokerClient } from "../../transport/mqtt/client.js";
import { ONLINE, unitOfTopic, unitTopic } from "../../transport/mqtt/topics.js";
import { mqttToUnits } from "../../transport/mqtt/transport.js";
import { wiredTransport } from "../../transport/routed.js";
import { boardTransport } from "../../transport/serial/boards.js";
import { addLoginOptions, brokerAt, type LoginOptions } from "./broker.js";
import { numberIn } from "./common.js";
import { addTraceOption, type TraceOptions, withTrace } from "./trace.js";

export interface TargetOptions extends LoginOptions, TraceOptions {
  baud: number;
  unit?: string;
}

export interface UnitTarget {
  readonly transport: Transport;
  /** Its name, or for a bare port the port's. */
  readonly unit: string;
  /** For a unit on a broker: what the broker has retained as its presence. */
  readonly broker?: { presence: string | undefined };
  /** For a unit of a testbed file. */
  readonly limits?: FileLimits;
}

export const TARGET_HELP = "a serial port, usb:SERIAL, socket://HOST:PORT, a broker's URL, or a testbed file";

export function addTargetOptions(command: Command): Command {
  command
    .option("--unit <name>", "which unit of a broker or a testbed file, such as n1/gimbal-1")
    .option("--baud <rate>", "of a serial port", numberIn(50, 1e8, { whole: true }), 115_200);
  return addTraceOption(addLoginOptions(command));
}

/** Every unit that reports, or that the broker has as online. One that is asked for by name is tried in any case. */
async function onBroker(url: string, clock: Clock, options: TargetOptions, cleanup: Cleanup): Promise<UnitTarget[]> {
  const client = cleanup.keep(new BrokerClient(brokerAt(url, options), clock));
  const { unit: asked } = options;
  const [names, presences] = [new Set(asked ? [asked] : []), new Map<string, string>()];
  const undo = [
    client.subscribe(unitTopic(asked ?? "+/+", "presence"), (topic, payload, retained) => {
      if (retained) presences.set(unitOfTopic(topic), payload.toString());
      if (payload.toString() === ONLINE) names.add(unitOfTopic(topic));
    }),
    client.subscribe(
      unitTopic(asked ?? "+/+", "report"),
      (topic, _, retained) => retained || names.add(unitOfTopic(topic)),
    ),
  ];
  await client.ready();
  // A stop that names its unit must not wait for a roll call.
  await pause(asked ? 50 : ROLL_CALL_MS);
  // A broker may deal with an unsubscription only after the subscription that follows it, so the same filter is kept.
  if (!asked) for (const each of undo) each();
  const transport = mqttToUnits(client, clock);
  return [...names]
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .map((unit) => ({ transport, unit, broker: { presence: presences.get(unit) } }));
}

function inTestbed(file: string, clock: Clock, { unit: asked }: TargetOptions): UnitTarget[] {
  const testbed = readTestbed(file);
  const wired = Object.keys(testbed.hardware).filter(
    (unit) => isReal(testbed, unit) && testbed.hardware[unit].via !== "mqtt",
  );
  if (asked ? !wired.includes(asked) : wired.length === 0) {
    const advice =
      (asked && didYouMean(asked, wired)) ??
      "For a unit on MQTT give its broker's URL; to reach an emulated one, start `fso emulate`.";
    throw new InputError(`${file}: lists no ${asked ?? "unit"} on a serial port or behind a driver. ${advice}`);
  }
  const drivers = driverTransport(testbed, clock);
  const transport = wiredTransport(testbed, clock, drivers);
  const look = (unit: string): ReturnType<typeof identify> | undefined =>
    wired.includes(unit) ? identify(transport, unit, clock) : undefined;
  return (asked ? [asked] : wired).map((unit) => ({ unit, transport, limits: new FileLimits(testbed, unit, look) }));
}

function onPort(place: string, clock: Clock, { baud, unit = place }: TargetOptions): UnitTarget {
  const port = place.startsWith("usb:") ? { usbSerial: place.slice(4), baud } : { path: place, baud };
  return { unit, transport: boardTransport(clock, port) };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return /\.(ya?ml|json)$/i.test(path);
  }
}

/** The units at a place. Nothing has been sent to any of them yet. */
export async function findUnits(
  place: string,
  clock: Clock,
  options: TargetOptions,
  cleanup: Cleanup,
): Promise<UnitTarget[]> {
  if (options.unit !== undefined && !/^[\w.-]+\/[\w.-]+$/.test(options.unit)) {
    throw new InputError(`--unit ${quote(options.unit)} is not a unit's name. Names look like n1/gimbal-1.`);
  }
  const found =
    place.includes("://") && !/^(socket|rfc2217):/.test(place)
      ? await onBroker(place, clock, options, cleanup)
      : isFile(place)
        ? inTestbed(place, clock, options)
        : [onPort(place, clock, options)];
  return found.map((target) => ({ ...target, transport: withTrace(target.transport, clock, options) }));
}

/** The one unit that a command is to drive, on lines that `fso stop` can reach. */
export async function findOneUnit(...search: Parameters<typeof findUnits>): Promise<UnitTarget> {
  const found = await findUnits(...search);
  if (found.length === 1) {
    const [[target], [, , , cleanup]] = [found, search];
    unblockOutput();
    return { ...target, transport: await stoppable(target.transport, { title: target.unit }, cleanup) };
  }
  if (found.length === 0)
    throw new RunError("No unit is on that broker. Check the root in its URL, and that the unit runs.");
  const names = found.map(({ unit }) => printable(unit));
  const some = names.length > 6 ? [...names.slice(0, 5), `${names.length - 5} more`] : names;
  throw new InputError(`There are ${listOf(some, "and")}. Choose one with --unit.`);
}
