/** Makes a checkout ready to run: installs the packages if any is missing, and builds if the source has changed. */
import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// Standard output stays clean for whatever runs next, such as `npm pack --json`.
const run = (command) => execSync(command, { stdio: ["ignore", process.stderr, process.stderr] });
const manifest = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function isInstalled([name, version]) {
  const folder = join("node_modules", name);
  return existsSync(join(folder, "package.json")) && manifest(folder).version === version;
}

const { dependencies, devDependencies, bin } = manifest(".");
if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // The flags undo the settings that an outer `npm install -g` or `--omit=dev` passes down.
  run("npm ci --global=false --prefix . --include=dev --ignore-scripts --no-audit --no-fund");
}

const sources = readdirSync("src", { recursive: true }).map((name) => join("src", name));
if (Math.max(...["tsconfig.json", "src", ...sources].map(changedAt)) > changedAt(bin.fso)) {
  const started = new Date();
  run("npm run --silent build");
  utimesSync(bin.fso, started, started);
  // The compiler leaves the output of source files that are gone.
  for (const name of readdirSync("dist", { recursive: true }).filter((name) => /\.(d\.ts|js)$/.test(name))) {
    const stem = join("src", name.replace(/\.(d\.ts|js)$/, ""));
    if (![".ts", ".tsx"].some((end) => existsSync(stem + end))) rmSync(join("dist", name));
  }
}
