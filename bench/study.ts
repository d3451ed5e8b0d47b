/** A study with one job and with two, and a policy in Python beside its twin in JavaScript. */
import { measureFso } from "./support/command.js";
import { seeds, startTable } from "./support/runs.js";

const STUDY = `study examples/paper.yaml --synthetic --seconds 7200 --seeds ${seeds(6).length} --policy adaptive table --json`;
const TWINS = ["examples/policies/nearest-relay.js", "exec:python3 examples/policies/nearest-relay.py"];

function sameOutput(what: string, [first, second]: readonly { stdout: string }[]): void {
  console.log(`\n${what} give ${first.stdout === second.stdout ? "the same" : "different"} bytes.`);
  if (first.stdout !== second.stdout) process.exitCode = 1;
}

const studies = ["1", "2"].map((jobs) => measureFso(...STUDY.split(" "), "--jobs", jobs));
const row = startTable("Jobs", "Wall, s", "CPU, s", "Times as fast", "Peak, MB");
for (const [index, { wallMs, cpuMs, peakMb }] of studies.entries()) {
  const factor = studies[0].wallMs / wallMs;
  row(index + 1, (wallMs / 1000).toFixed(1), (cpuMs / 1000).toFixed(1), factor.toFixed(2), peakMb.toFixed(0));
}
sameOutput("One job and two", studies);
sameOutput(
  "The Python policy and its twin",
  TWINS.map((policy) => measureFso("simulate", "examples/paper.yaml", "--synthetic", "--json", "--policy", policy)),
);
