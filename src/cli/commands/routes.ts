/** `fso routes`: what a site's router would do for the best plan, as a shell script. It changes nothing. */
import type { Command } from "commander";
import { routingTables } from "../../controller/routers/tables.js";
import { InputError } from "../../core/base/errors.js";
import { didYouMean, quote } from "../../core/base/spelling.js";
import type { PlanScheme } from "../../core/planning/plan.js";
import { NO_PARENT } from "../../core/solver/problem.js";
import { routerName } from "../../core/testbed/unit-names.js";
import { MAX_MM_PER_HOUR } from "../../core/weather/rain-series.js";
import { addressOf, change, setup } from "../../devices/drivers/linux/commands.js";
import { routerSetup } from "../../harness/traffic/traffic.js";
import { examples, numberIn } from "../options/common.js";
import { plannerOf, readNetwork, schemeOption } from "../options/planning.js";

async function routes(file: string, id: string, { rain, scheme }: { rain: number; scheme: PlanScheme }): Promise<void> {
  if (scheme.endsWith("-relay")) throw new InputError(`${scheme} is for comparison, and cannot be run.`);
  const network = await readNetwork(file);
  const ids = network.sites.map((each) => each.id);
  const site = ids.indexOf(id);
  if (site < 0)
    throw new InputError(`${file} has no site ${quote(id)}. ${didYouMean(id, ids) ?? `The backbone is ${ids[0]}.`}`);
  const { nodes } = plannerOf(network, scheme, {})(rain);
  const parents = [NO_PARENT, ...nodes.map(({ parent }) => (parent === null ? NO_PARENT : ids.indexOf(parent)))];
  const sharesKbps = [0, ...nodes.map(({ rateGbps }) => Math.round(rateGbps * 1e6))];
  const peers = [parents[site], ...[...parents.keys()].filter((other) => parents[other] === site)].filter(
    (peer) => peer !== NO_PARENT,
  );
  const table = routingTables(parents, sharesKbps, (_, peer) => peers.indexOf(peer) + 1)[site];
  const source = network.testbed.hardware[routerName(id)];
  const router = source?.via === "linux" ? { ...source, site } : routerSetup(site, network.sites[site].transceivers, 1);
  const facing = peers.map((peer, index) => `${router.interfaces[index]} faces ${ids[peer]}`).join(", ");
  const head = [
    `# ${id} is ${addressOf(router.network, site)}. Under ${scheme} in ${rain} mm/h, ${facing || "it has no link"}.`,
    "# A controller may choose other terminals.",
    "set -e",
  ];
  console.log([...head, ...setup(router), ...change(router, [], table)].join("\n"));
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .argument("<site>", "the id of a node or the backbone")
    .option("--rain <mm_per_h>", "the rain rate on every path", numberIn(0, MAX_MM_PER_HOUR), 0)
    .addOption(schemeOption())
    .addHelpText("after", examples("fso routes examples/paper.yaml n4 --rain 7"))
    .action(routes);
}
