/** `fso bridge`: the units that are wired to this machine, on a broker. */
import { resolve } from "node:path";
import type { Command } from "commander";
import { type Cleanup, withCleanup } from "../../core/base/cleanup.js";
import { InputError } from "../../core/base/errors.js";
import { counted } from "../../core/base/text.js";
import { Network } from "../../core/testbed/network.js";
import { isDriver } from "../../core/testbed/settings/hardware.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { routersOf, unitsOf } from "../../core/testbed/unit-names.js";
import { driverTransport } from "../../devices/driver-host/transport.js";
import { readTestbed } from "../../formats/testbed-file.js";
import { unitsNamed } from "../../harness/faults/kinds.js";
import { refuseConflictsOnBroker } from "../../runtime/conflict-check.js";
import { unblockOutput } from "../../runtime/output.js";
import { untilQuit } from "../../runtime/quit.js";
import { stoppable } from "../../runtime/stop/stop-port.js";
import { bridgeUnit } from "../../transport/bridge.js";
import { mqttToController } from "../../transport/mqtt/transport.js";
import { realClock } from "../../transport/real-clock.js";
import { wiredTransport } from "../../transport/routed.js";
import { EventLog } from "../../ui/text/event-log.js";
import { addBrokerOption, type BrokerOptions, brokerAt } from "../options/broker.js";
import { examples } from "../options/common.js";
import { addTraceOption, type TraceOptions, withTrace } from "../options/trace.js";

type Options = BrokerOptions & TraceOptions;

/** Those of the named units, terminals or nodes that have a port or a driver. */
function wiredUnits(testbed: Testbed, file: string, names: readonly string[]): string[] {
  const network = new Network(testbed);
  const isWired = (unit: string): boolean =>
    testbed.hardware[unit]?.via === "serial" || isDriver(testbed.hardware[unit]);
  const units = (names.length > 0 ? names : ["all"]).flatMap((name) => {
    const routers = routersOf(testbed).filter((router) =>
      ["all", router.name, network.sites[router.site].id].includes(name),
    );
    const parts = routers[0]?.name === name ? [] : unitsNamed(network, name);
    const wired = [...parts, ...routers].map((unit) => unit.name).filter(isWired);
    if (wired.length > 0) return wired;
    const which = name === "all" ? "no unit" : `no unit of ${name}`;
    throw new InputError(`${file}: ${which} is on a serial port or behind a driver. List one under \`hardware\`.`);
  });
  return [...new Set(units)];
}

async function bridge(file: string, names: readonly string[], options: Options, cleanup: Cleanup): Promise<void> {
  if (options.broker === undefined) throw new InputError("There is no broker to put the units on. Give --broker URL.");
  const testbed = readTestbed(file);
  const units = wiredUnits(testbed, file, names);
  const [address, clock] = [brokerAt(options.broker, options), realClock()];
  const log = new EventLog(clock, process.stdout);
  // A machine on a roof may well boot before the broker does.
  await refuseConflictsOnBroker(address, clock, {
    serving: units,
    onWait: (problem) => log.say("warning", `${problem} Waiting for it.`),
  });

  const quit = untilQuit(cleanup);
  unblockOutput();
  const wired = withTrace(wiredTransport(testbed, clock, driverTransport(testbed, clock)), clock, options);
  // `fso stop FILE` takes the word of whoever has all of a file's units, and a bridge has none that is on MQTT itself.
  const someOnMqtt = unitsOf(testbed).some(
    ({ name, kind }) => kind !== "attenuator" && testbed.hardware[name]?.via === "mqtt",
  );
  const hasAll = !someOnMqtt && units.length === wiredUnits(testbed, file, []).length;
  const local = await stoppable(
    wired,
    { title: `fso bridge ${file}`, file: hasAll ? resolve(file) : undefined, bridged: resolve(file) },
    cleanup,
  );
  const broker = log.tellOfLines(mqttToController(address, clock));
  log.say("info", `Bridging ${counted(units.length, "unit")} to ${address.url}.`);
  for (const unit of units) {
    const onOpen = (place: string): void => log.say("info", `${unit} is on ${place}.`);
    cleanup.keep(
      bridgeUnit({ unit, local, broker, onOpen, onDown: (problem) => log.say("warning", `${unit}: ${problem}`) }),
    );
  }
  await quit;
  log.say("info", "Leaving the broker. Each unit's watchdog now acts: gimbals brake, and only locked links stay lit.");
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .argument("[units...]", "the nodes, terminals or units that are on this machine (default: all under `hardware`)");
  addTraceOption(addBrokerOption(command))
    .addHelpText(
      "after",
      examples(
        "fso bridge lab.yaml --broker mqtt://lab",
        "fso bridge lab.yaml n4 n5/gimbal-1 --broker mqtts://lab --ca ca.pem",
      ),
    )
    .action((file: string, names: string[], options: Options) =>
      withCleanup((cleanup) => bridge(file, names, options, cleanup)),
    );
}
