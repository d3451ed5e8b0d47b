/** `fso check`: validates a testbed, reaches each unit and gives each path's margin. It takes no lease. */
import type { Command } from "commander";
import { usableState } from "../../controller/safety/stored-state.js";
import { safetyWarnings } from "../../controller/safety/warnings.js";
import { withCleanup } from "../../core/base/cleanup.js";
import { RunError } from "../../core/base/errors.js";
import { counted } from "../../core/base/text.js";
import { textTable } from "../../core/base/text-table.js";
import { Network } from "../../core/testbed/network.js";
import { isReal } from "../../core/testbed/reach.js";
import { routersOf, unitsOf } from "../../core/testbed/unit-names.js";
import { FirmwarePrograms } from "../../devices/firmware/programs.js";
import { readState, statePathFor } from "../../formats/state-file.js";
import { faultOf, inspectPaths, type PathFinding, warningsOf } from "../../lab/inspection.js";
import { identify, type Sighting } from "../../lab/roll-call.js";
import { unitWarnings } from "../../lab/unit-warnings.js";
import { realClock } from "../../transport/real-clock.js";
import { distance, duration } from "../../ui/text/figures.js";
import { type Line, printed, type Span, span } from "../../ui/text/styled.js";
import { abilitiesText, stateText } from "../../ui/text/unit.js";
import { examples } from "../options/common.js";
import { addConnectionOptions, type ConnectionOptions, openConnections } from "../options/connections.js";
import { openTestbed } from "../options/testbed.js";

type Options = ConnectionOptions & { offline?: boolean; state?: string; json?: boolean };
type UnitFinding = {
  name: string;
  via: string;
  outcome: "ok" | "failed" | "emulated" | "not tried";
} & Partial<Sighting>;

function inspectUnits(network: Network, options: Options): Promise<UnitFinding[]> {
  const { testbed } = network;
  const units = [...unitsOf(testbed), ...routersOf(testbed)];
  const isOut = (name: string): boolean => options.remote || options.ports !== undefined || isReal(testbed, name);
  return withCleanup(async (cleanup) => {
    const clock = realClock();
    if (!options.offline && !options.remote && options.ports === undefined) new FirmwarePrograms(testbed).close();
    const tries = !options.offline && units.some(({ name }) => isOut(name));
    const lines = tries ? cleanup.keep(await openConnections(testbed, clock, options)) : undefined;
    return await Promise.all(
      units.map(async (unit): Promise<UnitFinding> => {
        const [{ name }, via] = [unit, testbed.hardware[unit.name]?.via ?? "emulator"];
        if (!isOut(name)) return { name, via, outcome: "emulated" };
        if (!lines) return { name, via, outcome: "not tried" };
        const sighting = await identify(lines.controllerSide, name, clock, { watch: isReal(testbed, name) });
        const problem = faultOf(network, unit, sighting);
        return { name, via, outcome: problem ? "failed" : "ok", ...sighting, problem };
      }),
    );
  });
}

function unitLines({ name, outcome, address, hello, status, problem }: UnitFinding): Line[] {
  if (outcome === "emulated") return [];
  if (outcome === "not tried") return [[span("  --    ", "faint"), span(`${name}: not tried`)]];
  if (problem || !hello) return [[span("  FAIL  ", "bad"), span(`${name}: ${problem}`)]];
  return [
    [span("  ok    ", "good"), span(`${name} on ${address}: ${hello.model}`)],
    ...[abilitiesText(hello), stateText({ hello, status })].map((text) => [span(`        ${text}`, "faint")]),
  ];
}

function pathLines(paths: readonly PathFinding[]): Line[] {
  const rows = paths.map((path) => {
    const place = [path.between.join("–"), distance(path.lengthM)];
    if ("ruledOut" in path) return place;
    const { lossDb, marginDb, topRate, maxRainMmPerHour: rain } = path;
    const rainText = rain >= 1000 ? "any" : `${rain.toFixed(rain < 100 ? 1 : 0)} mm/h`;
    return [
      ...place,
      `${lossDb.toFixed(1)} dB`,
      `${marginDb.toFixed(1)} dB`,
      topRate ? `${topRate} Gbps` : "none",
      rainText,
      duration(1000 * Math.max(1, path.firstLightSeconds)),
    ];
  });
  const [head, ...lines] = textTable([
    ["path", "length", "loss", "margin", "top rate", "rain up to", "first light"],
    ...rows,
  ]).split("\n");
  const noteOf = (path: PathFinding): Span =>
    "ruledOut" in path
      ? span(`  never planned: ${path.ruledOut}`, "warn")
      : span(path.measured ? "  measured" : "", "faint");
  return [[span(head, "strong")], ...paths.map((path, index) => [span(lines[index]), noteOf(path)])];
}

async function check(file: string, options: Options): Promise<void> {
  const network = new Network(openTestbed(file));
  const { state: savedState, warnings: ofState } = usableState(network, readState(options.state ?? statePathFor(file)));
  const units = await inspectUnits(network, options);
  const hellos = new Map(units.map(({ name, hello, problem }) => [name, problem ? undefined : hello]));
  const paths = inspectPaths(network, savedState, hellos);
  const usable = new Map(units.filter(({ outcome }) => outcome === "ok").map((unit) => [unit.name, unit]));
  const warnings = [
    ...ofState,
    ...safetyWarnings(network, savedState),
    ...warningsOf(network, paths, hellos, savedState),
    ...unitWarnings(network, usable),
  ];
  const count = (wanted: UnitFinding["outcome"]): number => units.filter(({ outcome }) => outcome === wanted).length;
  const summary = `${counted(network.testbed.nodes.length, "node")} and ${counted(units.length, "unit")}`;
  const sections: Line[][] = [
    [[span(`${file} is valid: ${summary}, ${count("emulated")} of them emulated.`)], ...units.flatMap(unitLines)],
    [[span("In clear air. The margin, and the rain that uses it up, are at the lowest rate.")], ...pathLines(paths)],
    warnings.map((warning) => [span("warning  ", "warn"), span(warning)]),
  ];
  const text = sections
    .filter((lines) => lines.length > 0)
    .map(printed)
    .join("\n\n");
  console.log(options.json ? JSON.stringify({ ok: count("failed") === 0, units, paths, warnings }, null, 2) : text);
  if (count("failed") > 0) throw new RunError(`${counted(count("failed"), "unit")} cannot be used.`);
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .option("--offline", "reach no unit")
    .option("--state <file>", "the calibration to count on (default: FILE's name with .state.json)")
    .option("--json", "print the findings as JSON");
  addConnectionOptions(command)
    .addHelpText("after", examples("fso check examples/paper.yaml", "fso check lab.yaml --remote --broker mqtt://lab"))
    .action(check);
}
