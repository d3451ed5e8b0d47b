/** How soon the command answers, beside how soon Node does. */
import { type Measured, measureFso, measureNode } from "./support/command.js";
import { startTable } from "./support/runs.js";

const RUNS = 21;

const printRow = startTable("Command", "Wall, ms", "CPU, ms");
function row(command: string, measure: () => Measured): void {
  const runs = Array.from({ length: RUNS }, measure);
  const median = (key: "wallMs" | "cpuMs"): number => runs.map((run) => run[key]).sort((a, b) => a - b)[RUNS >> 1];
  printRow(`\`${command}\``, median("wallMs").toFixed(0), median("cpuMs").toFixed(0));
}

row("node -e 0", () => measureNode("-e", "0"));
for (const line of ["--help", "solve examples/paper.yaml --rain 7 --json"]) {
  row(`fso ${line}`, () => measureFso(...line.split(" ")));
}
