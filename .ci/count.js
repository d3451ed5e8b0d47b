/** Prints CI's last line from the results in a folder. A skipped test fails, and so does a step that failed. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const folder = process.argv[2];
const read = (name) => readFileSync(join(folder, name), "utf8");
const failedSteps = new Set(read("failed-steps").split("\n").filter(Boolean));
const failures = [];
let passed = 0;

for (const file of readdirSync(folder).filter((name) => name.endsWith(".json"))) {
  const tests = JSON.parse(read(file)).testResults.flatMap(({ assertionResults }) => assertionResults);
  for (const { status, fullName } of tests) {
    if (status === "passed") passed++;
    else failures.push(`${status}: ${fullName}`);
    // The step's failure is now counted through its tests.
    if (status === "failed") failedSteps.delete(file.replace(/\.json$/, ""));
  }
}
failures.push(...[...failedSteps].map((name) => `failed: the step "${name}"`));

for (const failure of failures) console.log(failure);
console.log(`${passed} passed, ${failures.length} failed`);
process.exitCode = passed > 0 && failures.length === 0 ? 0 : 1;
