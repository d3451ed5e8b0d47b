/** How soon the command answers. */
import { medianFso } from "./support/command.js";
import { startTable } from "./support/runs.js";

const row = startTable("Command", "Wall, ms", "CPU, ms");
for (const line of ["--help", "solve examples/paper.yaml --rain 7 --json"]) {
  const { wallMs, cpuMs } = medianFso(11, ...line.split(" "));
  row(`\`fso ${line}\``, wallMs.toFixed(0), cpuMs.toFixed(0));
}
