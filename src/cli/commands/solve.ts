/** `fso solve`: the best plan for one rain rate. */
import type { Command } from "commander";
import type { Plan, PlanScheme } from "../../core/planning/plan.js";
import { searchSpaceBound } from "../../core/planning/search-space.js";
import type { Network } from "../../core/testbed/network.js";
import { MAX_MM_PER_HOUR } from "../../core/weather/rain-series.js";
import { examples, numberIn } from "../options/common.js";
import { addSearchOptions, plannerOf, readNetwork, type SearchOptions, schemeOption } from "../options/planning.js";

interface Options extends SearchOptions {
  rain: number;
  scheme: PlanScheme;
  json?: boolean;
}

/** Of a number that may be too large for a double. */
function log10Of(value: bigint): number {
  const digits = String(value);
  return digits.length + Math.log10(Number(`0.${digits.slice(0, 17)}`));
}

async function planText(network: Network, plan: Plan, log10Space: number, options: Options): Promise<string> {
  // Loaded late, since a script that asks for JSON should not wait for them.
  const [text, { printed }] = await Promise.all([import("../../ui/text/plan.js"), import("../../ui/text/styled.js")]);
  const hint = plan.proven === "rates" && !options.exact && !options.timeLimit ? " --exact settles that." : "";
  const space = `An exhaustive search has up to ${text.powerOfTen(log10Space)} configurations (the paper's equation 7).`;
  return [
    `${options.scheme} in ${options.rain} mm/h: ${text.totalsText(plan)}`,
    `${printed(text.planMap(network, plan, process.stdout.columns || 80))}\n${text.MAP_KEY}`,
    text.nodesText(network, plan),
    ...(plan.links.length > 0 ? [text.linksText(network, plan, options.rain)] : []),
    `${text.proofText(plan)}${hint}\n${space}`,
  ].join("\n\n");
}

async function solve(file: string, options: Options): Promise<void> {
  const { scheme, rain, json } = options;
  const network = await readNetwork(file);
  const plan = plannerOf(network, scheme, options)(rain);
  const bound = searchSpaceBound(network.testbed);
  const searchSpace = { configurations: String(bound), log10: log10Of(bound) };
  console.log(
    json
      ? JSON.stringify({ scheme, rainMmPerHour: rain, ...plan, searchSpace }, null, 2)
      : await planText(network, plan, searchSpace.log10, options),
  );
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .requiredOption("--rain <mm_per_h>", "the rain rate on every path; 0 is clear air", numberIn(0, MAX_MM_PER_HOUR))
    .addOption(schemeOption());
  addSearchOptions(command)
    .option("--json", "print the plan as JSON")
    .addHelpText(
      "after",
      examples(
        "fso solve examples/paper.yaml --rain 7",
        "fso solve examples/paper.yaml --rain 7 --scheme lmmcf --json",
      ),
    )
    .action(solve);
}
