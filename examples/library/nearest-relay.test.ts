/** Tries a policy of one's own against a built-in one, in the same storm. */
import { emulatedTestbed, paperNetwork, RainSeries, type Score, type TestbedOptions } from "fso-testbed";
import { expect, test } from "vitest";
import { nearestRelay } from "./nearest-relay.js";

async function scoreOf(policy: TestbedOptions["policy"]): Promise<Score> {
  const weather = { rain: RainSeries.even(15, [2, 5, 8, 8, 8, 8]), leadInSeconds: 20 };
  const bed = await emulatedTestbed(paperNetwork, { policy, weather });
  return bed.finishWeather();
}

test("relaying by the nearest node serves more than direct links do, and safely", async () => {
  const [own, direct] = [await scoreOf(nearestRelay(paperNetwork)), await scoreOf("direct")];
  expect(own.delivered.nodeSeconds).toBeGreaterThan(1.1 * direct.delivered.nodeSeconds);
  expect(own.safetyViolations).toBe(0);
});
