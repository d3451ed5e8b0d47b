/** A user's policy, in this process and as a program of its own. */
import { expect, onTestFinished, test } from "vitest";
import type { Policy } from "../../src/controller/planning/policy.js";
import { Cleanup } from "../../src/core/base/cleanup.js";
import { Network } from "../../src/core/testbed/network.js";
import { testbedSchema } from "../../src/core/testbed/schema.js";
import { RainSeries } from "../../src/core/weather/rain-series.js";
import { simulate } from "../../src/harness/simulation.js";
import { emulatedTestbed } from "../../src/index.js";
import { openPolicy, whyNoPolicy } from "../../src/runtime/policy/program.js";
import { scratchFile } from "../support/cli.js";

const LINE = {
  version: 1,
  backbone: { id: "bb", x: 0, y: 0 },
  nodes: [
    { id: "a", x: 0, y: 800, transceivers: 2 },
    { id: "b", x: 300, y: 1600 },
  ],
} as const;
const network = new Network(testbedSchema.parse(LINE));
const scoreOf = (policy) =>
  simulate({ network, policy, weather: { rain: RainSeries.even(10, [0]), leadInSeconds: 25 } });
const own = (decide: Policy["decide"]): Policy => ({ name: "own", decide });

function opened(word: string, log = () => {}) {
  const cleanup = new Cleanup();
  onTestFinished(() => cleanup.close());
  return openPolicy(word, network, cleanup, { log });
}

test("an async policy scores as its plain twin does, however long it thinks", async () => {
  const decide = ({ atMs }) => ({ a: "bb", b: atMs < 27_000 ? "a" : "bb" });
  const score = await scoreOf(own(decide));
  expect(score.repoints).toBe(1);
  expect(await scoreOf(own((view) => new Promise((resolve) => setImmediate(resolve, decide(view)))))).toEqual(score);
});

test("a policy that drops a node is less fair, and the node's figures show it", async () => {
  expect(await scoreOf(own(() => ({ a: "bb" })))).toMatchObject({
    ideal: { fairness: 1 },
    delivered: { fairness: 0.5 },
    nodes: [
      { id: "a", gigabits: 10, seconds: 10 },
      { id: "b", gigabits: 0, seconds: 0 },
    ],
  });
});

test("a rate that is asked for comes before the scheme, and gives way to the weather", async () => {
  const bed = await emulatedTestbed(LINE, { policy: own(() => ({ a: "bb", b: { parent: "a", rateGbps: 0.667 } })) });
  await bed.advance({ seconds: 30 });
  expect(["a", "b"].map(bed.world.rateGbps)).toEqual([1 / 3, 2 / 3]);
  bed.world.setRain(300, { overSeconds: 600 });
  await bed.until(() => bed.world.rateGbps("b") === 1 / 2, { seconds: 600 });
});

test.each([
  [
    () => ({ a: { parent: "bb", rateGbps: 0.4 } }),
    "the rate of a must be 0.25, 0.3333, 0.5, 0.6667, 0.75 or 1, not 0.4",
  ],
  [() => ({ a: { rateGbps: 1 } }), "it gives a no parent"],
  [() => ({ a: "b", b: "a" }), "the way from a does not lead to the backbone"],
  [() => ["bb"], "its answer is not an object with node ids as keys"],
  [() => Promise.reject(new Error("no idea")), "no idea"],
])("a wrong answer is not followed: %#", async (decide, why) => {
  expect(await scoreOf(own(decide))).toMatchObject({
    delivered: { gigabits: 0 },
    policyError: `The policy "own" is not followed: ${why}.`,
  });
});

test("when a module dies, its routes stand, and what it printed was no answer", async () => {
  const source = `export function decide({ atMs }) {
    if (atMs > 20000) process.exit(3);
    console.log("thinking");
    return { a: "bb", b: "a" };
  }`;
  let printed = "";
  const policy = await opened(scratchFile("mortal.mjs", source), (text) => {
    printed += text;
  });
  expect(await scoreOf(policy)).toMatchObject({
    delivered: { nodeSeconds: 20 },
    policyError: expect.stringContaining("it has ended, with exit code 3"),
  });
  expect(printed).toContain("thinking");
});

test("a policy that cannot start is refused in words", async () => {
  await expect(opened("exec:echo hello")).rejects.toThrow('it wrote "hello", which is no answer');
  await expect(opened("exec:exit 4")).rejects.toThrow("it has ended, with exit code 4");
  await expect(opened(scratchFile("empty.mjs", ""))).rejects.toThrow("it must export decide");
  expect(whyNoPolicy("adaptve")).toBe('Did you mean "adaptive"?');
  expect(whyNoPolicy("examples/policies/nearest-relay.py")).toContain("exec:COMMAND");
});
