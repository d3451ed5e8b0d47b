/** Every line in the README's `sh` blocks, in order, in a fresh clone. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../../support/cli.js";
import { commandLines } from "./manual.js";
import { newHome, shell } from "./shell.js";

const TIMEOUT_MS = 1_200_000;
/** These run in real time for minutes, or until they are quit. They get Ctrl-C once a node is served. */
const LIVE = /\bnpm start\b|\bfso (demo|run)\b/;
const SERVED = /\bis (served|up)\b/;

const home = newHome();
const clone = join(home, "fso-testbed");
const lines = commandLines(readFileSync(join(ROOT, "README.md"), "utf8"), "sh").filter(
  // CI runs this one itself, and counts its results.
  (line) => line !== "npm test",
);

beforeAll(() => void execFileSync("git", ["clone", "--quiet", ROOT, clone]));

test("the README shows how to start", () => {
  expect(lines).toContainEqual(expect.stringMatching(/^npm start\b/));
});

test.for(lines)("%s", { timeout: TIMEOUT_MS }, async (line, { signal }) => {
  const quitAt = LIVE.test(line) ? SERVED : undefined;
  const { code, output } = await shell(home, line, { cwd: clone, quitAt, signal });
  expect(quitAt?.test(output) ? [0, 130] : [0], output).toContain(code);
});
