/** The paper's network through whole storms, in virtual time. */
import { describe, expect, test } from "vitest";
import { paperNetwork } from "../../../src/core/testbed/paper-network.js";
import { demoStorm, syntheticStorm } from "../../../src/core/weather/synthetic-storm.js";
import { simulate } from "../../../src/harness/simulation.js";
import { networkOf, paper } from "../../controller/bed.js";

describe("through a storm", () => {
  const weather = { rain: syntheticStorm(3, 900) };

  test("the adaptive policy nears the ideal, and beats the table with fewer re-points", async () => {
    const [adaptive, table, direct] = await Promise.all(
      (["adaptive", "table", "direct"] as const).map((policy) => simulate({ network: paper, weather, policy })),
    );
    expect(adaptive.delivered.gigabits / adaptive.ideal.gigabits).toBeGreaterThan(0.96);
    expect(adaptive.delivered.nodeSeconds / adaptive.ideal.nodeSeconds).toBeGreaterThan(0.95);
    expect(adaptive.delivered.nodeSeconds).toBeGreaterThan(table.delivered.nodeSeconds);
    expect(table.delivered.nodeSeconds).toBeGreaterThan(direct.delivered.nodeSeconds);
    expect(adaptive.repoints).toBeLessThan(table.repoints);
    expect(direct.repoints).toBe(0);
  });

  test("rain that crosses the network with the wind costs little more", async () => {
    const wind = { metresPerSecond: 10, fromDegrees: 270 };
    const { delivered, ideal } = await simulate({ network: paper, weather: { ...weather, wind } });
    expect(delivered.gigabits / ideal.gigabits).toBeGreaterThan(0.9);
    expect(delivered.nodeSeconds / ideal.nodeSeconds).toBeGreaterThan(0.9);
  });

  test("turbulence is not taken for weather that keeps turning", async () => {
    const network = networkOf({ ...paperNetwork, emulation: { weather: { scintillationCn2: 1e-14 } } });
    const { delivered, ideal } = await simulate({ network, weather: { rain: demoStorm(), leadInSeconds: 40 } });
    expect(delivered.nodeSeconds / ideal.nodeSeconds).toBeGreaterThan(0.88);
  });

  test("a seed repeats to the last event, and another seed does not", async () => {
    const run = async (seed: number) => {
      const events: unknown[] = [];
      const onEvent = (event: unknown) => events.push(event);
      const score = await simulate({ network: paper, weather: { rain: demoStorm() }, seed, chaos: true, onEvent });
      return JSON.stringify([score, events]);
    };
    const first = await run(4);
    expect(await run(4)).toBe(first);
    expect(await run(5)).not.toBe(first);
  });
});
