/** What a synthetic storm of ten minutes costs for each node, as whole commands. `--seeds N` plays more than one. */
import { townNetwork } from "../test/core/solver/random-networks.js";
import { measureFso } from "./support/command.js";
import { mean, paper, reference, SCORE_COLUMNS, scoreCells, seeds, startTable } from "./support/runs.js";
import { scratchFile } from "./support/scratch.js";

const testbeds = [
  paper.testbed,
  ...reference<{ testbed: { nodes: unknown[] } }[]>("large-networks")
    .map(({ testbed }) => testbed)
    .filter(({ nodes }) => nodes.length === 49),
  townNetwork(1, 100, 10_000).testbed,
];

const row = startTable(
  ...["Nodes", "Wall, s", "CPU, s", "CPU for each node", "Peak, MB"],
  ...SCORE_COLUMNS,
  "Ideal unproven, s",
);
let smallestMsPerNode: number | undefined;
for (const testbed of testbeds) {
  const file = scratchFile("network.json", JSON.stringify(testbed));
  const runs = seeds(1).map((seed) => measureFso("simulate", file, "--synthetic", "--seed", `${seed}`, "--json"));
  const scores = runs.map(({ stdout }) => JSON.parse(stdout));
  const [wallMs, cpuMs] = [mean(runs.map((run) => run.wallMs)), mean(runs.map((run) => run.cpuMs))];
  const msPerNode = cpuMs / testbed.nodes.length;
  smallestMsPerNode ??= msPerNode;
  row(
    testbed.nodes.length,
    (wallMs / 1000).toFixed(1),
    (cpuMs / 1000).toFixed(1),
    `${(msPerNode / smallestMsPerNode).toFixed(2)}×`,
    Math.max(...runs.map(({ peakMb }) => peakMb)).toFixed(0),
    ...scoreCells(scores),
    mean(scores.map(({ idealDoubt }) => idealDoubt?.seconds ?? 0)).toFixed(1),
  );
}
