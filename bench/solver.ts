/** The solver beside the exhaustive search and the plain formulation, and at its limits. */
import { rateLabel } from "../src/core/model/ladder.js";
import { type Plan, planOf } from "../src/core/planning/plan.js";
import { problemOf, SCHEMES } from "../src/core/solver/problem.js";
import { prepareSolver } from "../src/core/solver/solve.js";
import { Network } from "../src/core/testbed/network.js";
import { testbedSchema } from "../src/core/testbed/schema.js";
import type { Testbed } from "../src/core/testbed/testbed.js";
import { exhaustiveSearch } from "../test/core/solver/exhaustive.js";
import { faultsOf } from "../test/core/solver/plan-checker.js";
import { townNetwork } from "../test/core/solver/random-networks.js";
import type { Case } from "../test/core/solver/reference.js";
import { measureFso } from "./support/command.js";
import { solvePlainly } from "./support/plain-milp.js";
import { mean, paper, reference, startTable } from "./support/runs.js";
import { minuteRecord, scratchFile } from "./support/scratch.js";

const PLAIN_LIMIT_MS = 30_000;

/** In CPU time, so that other work on the machine hardly counts. With several runs, the mean. */
function timed<Result>(work: () => Result, runs = 1): { result: Result; ms: number } {
  const start = process.cpuUsage();
  const result = work();
  for (let run = 1; run < runs; run++) work();
  const { user, system } = process.cpuUsage(start);
  return { result, ms: (user + system) / 1000 / runs };
}

const ratesOf = ({ nodes }: Plan): number[] => nodes.map(({ rateGbps }) => rateGbps).sort((a, b) => a - b);
const fileOf = (testbed: Testbed): string => scratchFile("testbed.json", JSON.stringify(testbed));

/** A wrong answer fails the benchmark. */
function verdict(right: boolean): string {
  if (!right) process.exitCode = 1;
  return right ? "yes" : "NO";
}

function paperNetwork(): void {
  const row = startTable("Rain, mm/h", "Solver, ms", "Exhaustive search, ms", "Times faster", "Same rates");
  const all = [0, 3, 7, 10, 20, 50].map((rain) => {
    const losses = paper.lossesInRain(rain);
    const solverMs = timed(() => planOf(paper, losses, "lmmf"), 500).ms;
    const { result, ms } = timed(() => exhaustiveSearch(paper, losses, "lmmf"));
    const same = String(result.ratesGbps) === String(ratesOf(planOf(paper, losses, "lmmf")));
    row(rain, solverMs.toFixed(2), ms.toFixed(0), (ms / solverMs).toFixed(0), verdict(same));
    return { solverMs, ms };
  });
  const [solverMs, ms] = [mean(all.map((run) => run.solverMs)), mean(all.map((run) => run.ms))];
  row("mean", solverMs.toFixed(2), ms.toFixed(0), (ms / solverMs).toFixed(0), "");
}

function largeNetworks(): void {
  const row = startTable(
    "Nodes",
    "mm/h",
    "Scheme",
    "Solver, ms",
    "`fso solve`, ms",
    "Plain, ms",
    "Its columns",
    "Proven",
    "Right",
  );
  const totals = { solverMs: 0, commandMs: 0, plainMs: 0 };
  for (const { testbed, rainMmPerHour: rain, expected } of reference<Case[]>("large-networks")) {
    const network = new Network(testbedSchema.parse(testbed));
    const losses = network.lossesInRain(rain);
    for (const scheme of SCHEMES) {
      const solverMs = timed(() => planOf(network, losses, scheme), 3).ms;
      const command = measureFso("solve", fileOf(network.testbed), "--rain", `${rain}`, "--scheme", scheme, "--json");
      const plain = timed(() => solvePlainly(problemOf(network, losses), scheme, PLAIN_LIMIT_MS));
      const plan: Plan = JSON.parse(command.stdout);
      const labels = ratesOf(plan).map((gbps) => rateLabel(network.ladder, gbps));
      const right = String(labels) === String(expected[scheme].sortedRatesGbps) && plan.proven !== "none";
      const times = [
        solverMs.toFixed(0),
        command.cpuMs.toFixed(0),
        `${plain.result.finished ? "" : "over "}${plain.ms.toFixed(0)}`,
      ];
      row(plan.nodes.length, rain, scheme, ...times, plain.result.columns, plan.proven, verdict(right));
      totals.solverMs += solverMs;
      totals.commandMs += command.cpuMs;
      totals.plainMs += plain.ms;
    }
  }
  row("all", "", "", ...Object.values(totals).map((ms) => ms.toFixed(0)), "", "", "");
  const [bySolver, byCommand] = [totals.solverMs, totals.commandMs].map((ms) => (totals.plainMs / ms).toFixed(1));
  console.log(`\nTimes faster than the plain formulation: the solver ${bySolver}, the whole command ${byCommand}.`);
}

function limits(): void {
  const row = startTable(
    "Network",
    "Limit, s",
    "Wall, s",
    "CPU, s",
    "MB",
    "Valid",
    "Proven",
    "Distance from the bound",
  );
  const run = (name: string, { testbed }: Network, limit?: number): void => {
    const options = limit ? ["--time-limit", `${limit}`] : [];
    const { stdout, wallMs, cpuMs, peakMb } = measureFso(
      "solve",
      fileOf(testbed),
      "--rain",
      "10",
      "--json",
      ...options,
    );
    const plan: Plan = JSON.parse(stdout);
    const distance = plan.gap ? `${plan.gap.reached} of at most ${plan.gap.bound} ${plan.gap.goal}` : "0";
    const valid = verdict(faultsOf(testbed, 10, plan).length === 0);
    row(
      name,
      limit ?? "none",
      ...[wallMs, cpuMs].map((ms) => (ms / 1000).toFixed(1)),
      peakMb.toFixed(0),
      valid,
      plan.proven,
      distance,
    );
  };
  // The 36-node reference network has one node to a square kilometre.
  for (const seed of [1, 2, 3]) run(`100 nodes, seed ${seed}`, townNetwork(seed, 100, 10_000), 2);
  run("100 nodes, seed 1", townNetwork(1, 100, 10_000));
  run("200 nodes", townNetwork(1, 200, 14_142));
  const ratesGbps = Array.from({ length: 32 }, (_, rung) => `${rung + 1}/32`);
  const fine = { ...paper.testbed, link: { ...paper.testbed.link, ratesGbps } };
  run("The paper's, 32 rates", new Network(fine));
  const town = townNetwork(1, 49, 6000, { ratesGbps }).testbed;
  run(
    "49 nodes, 32 rates, 8 transceivers each",
    new Network({ ...town, nodes: town.nodes.map((node) => ({ ...node, transceivers: 8 })) }),
  );
}

function availability(): void {
  const { path } = minuteRecord(365, "time,rain_mm", (time, mm) => `${time},${mm}`);
  const { wallMs, peakMb } = measureFso("sweep", "examples/paper.yaml", "--weather", path, "--json");
  console.log(
    `\nAvailability of five schemes over a year of minutes: ${(wallMs / 1000).toFixed(1)} s, ${peakMb.toFixed(0)} MB.`,
  );
}

await prepareSolver(Infinity);
paperNetwork();
largeNetworks();
limits();
availability();
