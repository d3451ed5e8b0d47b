/**
 * `npm run bench [-- NAME...] [OPTIONS]` runs the named benchmarks, or all, each in a process of its own.
 * Every other .ts file in this folder is a benchmark, and gets all the options; shared code is in support/.
 */
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const folder = fileURLToPath(new URL(".", import.meta.url));
const known = readdirSync(folder)
  .filter((file) => file.endsWith(".ts") && file !== "index.ts")
  .map((file) => file.slice(0, -".ts".length));

const words = process.argv.slice(2);
const firstOption = words.findIndex((word) => word.startsWith("-"));
const names = firstOption < 0 ? words : words.slice(0, firstOption);
const options = words.slice(names.length);

if (options.includes("--help") || names.some((name) => !known.includes(name))) {
  console.error(
    `Usage: npm run bench -- [NAME...] [--storms DIR] [--against CHECKOUT] [OPTIONS]\nBenchmarks: ${known.join(", ")}`,
  );
  process.exit(options.includes("--help") ? 0 : 2);
}

console.log(
  `Node ${process.versions.node}, ${process.platform} ${process.arch}, ${cpus().length} × ${cpus()[0]?.model}`,
);
for (const name of names.length > 0 ? names : known) {
  console.log(`\n## ${name}`);
  const args = ["--expose-gc", "--import", "tsx", join(folder, `${name}.ts`), ...options];
  if (spawnSync(process.execPath, args, { stdio: "inherit" }).status === 0) continue;
  console.error(`The benchmark ${name} failed.`);
  process.exitCode = 1;
}
