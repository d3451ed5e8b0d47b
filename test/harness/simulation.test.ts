import { expect, test } from "vitest";
import { RainSeries } from "../../src/core/weather/rain-series.js";
import { failuresOf, simulate } from "../../src/harness/simulation.js";
import { scoresText } from "../../src/ui/text/score.js";
import { townNetwork } from "../core/solver/random-networks.js";

test.each(["before it starts", "in the weather"])(
  "chaos that is interrupted %s says nothing of recovery",
  async (when) => {
    const interrupt = new AbortController();
    if (when === "before it starts") interrupt.abort();
    const score = await simulate({
      network: townNetwork(1, 2, 2000),
      weather: { rain: RainSeries.even(60, [0]), leadInSeconds: 30 },
      chaos: true,
      signal: interrupt.signal,
      onProgress: () => interrupt.abort(),
    });
    expect(score).not.toHaveProperty("recovered");
    expect(failuresOf("reactive", score)).toEqual([]);
    expect(scoresText({ reactive: score })).toMatch(/ -$/);
  },
);
