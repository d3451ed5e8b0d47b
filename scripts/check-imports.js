/** Checks the import rules. With a compiler that it does not know, dependency-cruiser sees nothing and passes. */
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";

const { stdout, stderr } = spawnSync("npx depcruise src --output-type json", {
  shell: true,
  encoding: "utf8",
  maxBuffer: 1e9,
});
process.stderr.write(stderr);
const { modules, summary } = JSON.parse(stdout);

const seen = modules.filter(({ source }) => /^src\/.*\.tsx?$/.test(source)).length;
const present = readdirSync("src", { recursive: true }).filter((name) => /\.tsx?$/.test(name)).length;
for (const { rule, from, to } of summary.violations) console.error(`${from} may not import ${to} (${rule.name})`);
console.log(`Import rules: ${seen} of ${present} modules seen, ${summary.violations.length} violations`);
process.exitCode = seen > 0 && seen === present && summary.violations.length === 0 ? 0 : 1;
