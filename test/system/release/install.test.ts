/** The package as it reaches users: from a tarball and from a git URL, each into an empty folder. */
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../../support/cli.js";
import { newHome, shell } from "./shell.js";

const TIMEOUT_MS = 900_000;
const PAPER = "node_modules/fso-testbed/examples/paper.yaml";

const PROGRAM = `
import { emulatedTestbed, type Plan, paperNetwork, solve } from "fso-testbed";

const plan: Plan = await solve(paperNetwork, { rainMmPerHour: 7 });
// @ts-expect-error The types are real ones.
const wrong: string = plan.capacityGbps;
const nodes = Array.from({ length: 20 }, (_, n) => ({ id: "n" + n, x: 200 + 150 * n, y: 300, transceivers: 2 }));
const large = await solve({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes }, { rainMmPerHour: 10 });
const bed = await emulatedTestbed(paperNetwork);
await bed.until(() => bed.world.served === 9, { seconds: 30 });
console.log(wrong, large.dropped, bed.world.capacityGbps);
`;

const home = newHome();

async function run(line: string, cwd: string, signal?: AbortSignal): Promise<string> {
  const { code, output, stdout } = await shell(home, line, { cwd, signal });
  expect(code, `${line}\n${output}`).toBe(0);
  return stdout;
}

const SOURCES = {
  async tarball(): Promise<string> {
    const [{ filename }] = JSON.parse(await run(`npm pack --json --pack-destination "${home}"`, ROOT));
    return join(home, filename);
  },
  /** It installs the last commit. */
  git: async (): Promise<string> => `git+${pathToFileURL(ROOT)}`,
};

describe.each(Object.entries(SOURCES))("installed from a %s", { timeout: TIMEOUT_MS }, (name, sourceOf) => {
  const folder = join(home, name);

  beforeAll(async () => {
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    await run(`npm install "${await sourceOf()}"`, folder);
  }, TIMEOUT_MS);

  test("it holds what users need, and no sources or tests", () => {
    expect(
      readdirSync(join(folder, "node_modules/fso-testbed"))
        .filter((entry) => entry !== "node_modules")
        .sort(),
    ).toEqual([
      "LICENSE",
      "README.md",
      "dist",
      "docs",
      "examples",
      "firmware-protocol",
      "package.json",
      "python",
      "schemas",
    ]);
  });

  test("the demo runs to its score", async ({ signal }) => {
    const score = JSON.parse(await run("npx fso demo --headless --speed 20 --json", folder, signal));
    expect(score.delivered.nodeSeconds).toBeGreaterThan(0);
    expect(score.safetyViolations).toBe(0);
  });

  test("a storm is simulated", async ({ signal }) => {
    const score = JSON.parse(await run(`npx fso simulate ${PAPER} --rain 7 --seconds 60 --json`, folder, signal));
    expect(score.ideal.gigabits).toBeCloseTo(5.5 * 60, 0);
    expect(score.delivered.gigabits).toBeGreaterThan(0);
  });

  test("figures are drawn", async ({ signal }) => {
    await run(`npx fso sweep ${PAPER} --rain 0:30:5 --out figures`, folder, signal);
    expect(readdirSync(join(folder, "figures"))).toHaveLength(5);
  });

  test("a strict TypeScript program compiles against the library, and runs", async ({ signal }) => {
    writeFileSync(join(folder, "program.ts"), PROGRAM);
    await run(`"${ROOT}/node_modules/.bin/tsc" --strict --module nodenext --target es2023 program.ts`, folder, signal);
    expect(await run("NO_COLOR=1 node program.js", folder, signal)).toMatch(/^5\.5 \d+ 9\n$/);
  });
});
