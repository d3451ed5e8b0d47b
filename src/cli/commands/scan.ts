/** `fso scan`: lists the serial ports, and identifies the units at the places that it is given. */
import type { Command } from "commander";
import { withCleanup } from "../../core/base/cleanup.js";
import { RunError } from "../../core/base/errors.js";
import { printable } from "../../core/base/text.js";
import { identify, type Sighting } from "../../lab/roll-call.js";
import { realClock } from "../../transport/real-clock.js";
import { listPorts, type PortInfo } from "../../transport/serial/ports.js";
import { abilitiesText, stateText } from "../../ui/text/unit.js";
import { examples } from "../options/common.js";
import { addTargetOptions, findUnits, TARGET_HELP, type TargetOptions } from "../options/unit-target.js";

type Options = TargetOptions & { broker?: string; json?: boolean };

function portLine({ path, serialNumber, manufacturer, vendorId, productId }: PortInfo): string {
  const facts = [serialNumber && `usb:${serialNumber}`, manufacturer, vendorId && `${vendorId}:${productId}`];
  return [path.padEnd(14), ...facts.filter(Boolean)].join("  ").trimEnd();
}

function unitLines({ address, hello, status, problem }: Sighting): string[] {
  if (!hello) return [problem ?? address];
  const details = [abilitiesText(hello), stateText({ hello, status }), problem].filter(Boolean);
  return [`${hello.unit} on ${address}: ${hello.model}, protocol ${hello.v}`, ...details.map((line) => `  ${line}`)];
}

function portLines(ports: readonly PortInfo[]): string[] {
  if (ports.length === 0)
    return ["This machine has no serial ports. Pseudo-terminals are not listed: give their paths."];
  return [...ports.map(portLine), "", `Nothing was sent. To see which unit is on a port: fso scan ${ports[0].path}`];
}

async function scan(given: string[], options: Options): Promise<void> {
  const places = [
    ...new Set([...given, ...(options.broker ? [options.broker.replace(/^(?!.*:\/\/)/, "mqtt://")] : [])]),
  ];
  const clock = realClock();
  const ports = await listPorts();
  const units = await withCleanup(async (cleanup) => {
    const targets = [];
    for (const place of places) targets.push(...(await findUnits(place, clock, options, cleanup)));
    return await Promise.all(targets.map(({ transport, unit }) => identify(transport, unit, clock)));
  });
  const lines = places.length > 0 ? units.flatMap(unitLines) : portLines(ports);
  if (options.json) console.log(JSON.stringify({ ports, units }, null, 2));
  else for (const line of lines) console.log(printable(line));
  if (places.length > 0 && !units.some(({ hello }) => hello)) throw new RunError("No unit was found.");
}

export function define(command: Command): void {
  command
    .argument("[places...]", `each ${TARGET_HELP}; no other port is written to`)
    .option("--broker <url>", "a broker to look on, as well")
    .option("--json", "print the ports and the units as JSON");
  addTargetOptions(command)
    .addHelpText("after", examples("fso scan", "fso scan /dev/ttyUSB0 /dev/ttyUSB1", "fso scan mqtt://lab"))
    .action(scan);
}
