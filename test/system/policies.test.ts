/** Policy programs under the real commands. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fso, scratchFile, startFso } from "../support/cli.js";
import { needs } from "../support/tools.js";

const PAIR = JSON.stringify({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 0, y: 500 }] });

test("the Python policy scores as its JavaScript twin does", async (context) => {
  needs(context, "python3");
  const scoreOf = async (policy: string) => {
    const words = ["examples/paper.yaml", "--synthetic", "--seconds", "300", "--json", "--policy", policy];
    return JSON.parse((await fso(["simulate", ...words])).stdout);
  };
  const score = await scoreOf("examples/policies/nearest-relay.js");
  expect(score.repoints).toBeGreaterThan(0);
  expect(await scoreOf("exec:python3 examples/policies/nearest-relay.py")).toEqual(score);
});

test("in a live run, a policy that blocks for ever costs no lease, and ends with the run", async () => {
  const pidFile = scratchFile("pid", "");
  const source = `import { writeFileSync } from "node:fs";
    writeFileSync(${JSON.stringify(pidFile)}, String(process.pid));
    let calls = 0;
    export function decide() {
      if (calls++ > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
      return { n1: "bb" };
    }`;
  const words = [
    scratchFile("pair.json", PAIR),
    "--headless",
    "--no-state",
    "--policy",
    scratchFile("stuck.mjs", source),
  ];
  const run = startFso(["run", ...words]);
  await run.waitFor(/it has yet to answer/);
  await run.waitFor(/n1 is served directly/);
  run.child.kill("SIGINT");
  expect(await run.finished).toMatchObject({ code: 0, stdout: expect.not.stringContaining("is lost") });
  expect(() => process.kill(Number(readFileSync(pidFile, "utf8")), 0)).toThrow("ESRCH");
}, 60_000);

test("a scenario runs under the policy that is given", async () => {
  const idle = scratchFile("idle.mjs", "export const decide = () => ({ n1: 'nowhere' });");
  expect(await fso(["test", "examples/scenarios/cold-start.yaml", "--policy", idle])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('there is no node "nowhere"'),
  });
});
