import { describe, expect, test } from "vitest";
import { fogDbPerKm } from "../../../src/core/model/atmosphere.js";
import { planOf } from "../../../src/core/planning/plan.js";
import { RainSeries } from "../../../src/core/weather/rain-series.js";
import { demoStorm } from "../../../src/core/weather/synthetic-storm.js";
import { simulate } from "../../../src/harness/simulation.js";
import { paper } from "../../controller/bed.js";
import { handWorld, spread, TRUE_MOUNTS } from "./hands.js";

describe("a node is delivered its share", () => {
  const relayed = () => {
    const hands = handWorld();
    const [, a] = hands.link("bb/1", "a/1");
    const [, b] = hands.link("a/2", "b/1");
    a.transceiver.setShare(500_000);
    b.transceiver.setShare(500_000);
    return { ...hands, a, b, rates: () => ["a", "b"].map((id) => hands.world.rateGbps(id)) };
  };

  test("through a relay, and the score adds it up", () => {
    const { world, clock, rates } = relayed();
    clock.advance(10_000);
    expect([rates(), world.route("b")]).toEqual([
      [0.5, 0.5],
      ["a", "bb"],
    ]);
    expect(world.delivery.totals(clock.nowMs())).toEqual({
      gigabits: expect.closeTo(10),
      nodeSeconds: expect.closeTo(20),
      fairness: expect.closeTo(10_000 / world.weather.scoredMs(0, clock.nowMs())),
    });
    expect(world.delivery.nodeTotals(clock.nowMs())).toEqual(
      ["a", "b"].map((id) => ({ id, gigabits: expect.closeTo(5), seconds: expect.closeTo(10) })),
    );
  });

  test("unless a link on its way is overloaded", () => {
    const { b, rates } = relayed();
    b.transceiver.setShare(750_000);
    expect(rates()).toEqual([0, 0]);
  });

  test("unless the share is off the ladder", () => {
    const { b, rates } = relayed();
    b.transceiver.setShare(400_000);
    expect(rates()).toEqual([0.5, 0]);
  });

  test("unless it has two uplinks, and a change of parent counts as a re-point", () => {
    const { world, link, b, rates } = relayed();
    const [, second] = link("bb/2", "b/2");
    second.transceiver.setShare(1_000_000);
    expect(rates()).toEqual([0.5, 0]);
    b.transceiver.setShare(0);
    expect([rates(), world.delivery.repoints]).toEqual([[0.5, 1], 1]);
  });

  test("unless its BER is over the limit, though the lock holds", () => {
    const { world, link } = handWorld();
    const [, b] = link("bb/1", "b/1");
    b.transceiver.setShare(1_000_000);
    world.setRain(5);
    expect([b.transceiver.lock, world.rateGbps("b")]).toEqual([true, 0]);
  });
});

test("the ideal is the optimum at each instant", async () => {
  const rain = demoStorm();
  const plain = { gigabits: 0, nodeSeconds: 0 };
  const stepSeconds = 0.25;
  for (let seconds = stepSeconds / 2; seconds < rain.seconds; seconds += stepSeconds) {
    const plan = planOf(paper, paper.lossesInRain(rain.at(seconds)), "lmmf", { tieBreak: "none" });
    plain.gigabits += plan.capacityGbps * stepSeconds;
    plain.nodeSeconds += (9 - plan.dropped) * stepSeconds;
  }
  const { ideal } = await simulate({ network: paper, weather: { rain, leadInSeconds: 0 }, policy: "direct" });
  expect(ideal.gigabits / plain.gigabits).toBeCloseTo(1, 2.5);
  expect(ideal.nodeSeconds / plain.nodeSeconds).toBeCloseTo(1, 2.5);
});

describe("the air", () => {
  test("carries rain downwind at the wind's speed", () => {
    const wind = { metresPerSecond: 10, fromDegrees: 180 };
    const { world, network, clock } = handWorld({}, { rain: RainSeries.even(1000, [10]), wind, leadInSeconds: 0 });
    const wetKm = (a: number, b: number) =>
      (world.lossDb(network.path(a, b)) - network.path(a, b).clearLossDb) / (1.58 * 10 ** 0.63);
    clock.advance(150_000);
    expect([wetKm(0, 1), wetKm(0, 2), wetKm(1, 2)]).toEqual([1, 1.5, 0.5].map((km) => expect.closeTo(km, 1.5)));
  });

  test("in fog loses what Kim's model says", () => {
    const { world, network } = handWorld();
    world.setFog(0.4);
    // Under half a kilometre, the wavelength does not matter.
    expect(world.lossDb(network.path(0, 1)) - network.path(0, 1).clearLossDb).toBeCloseTo(17 / 0.4);
    expect(fogDbPerKm(network.testbed.link, 10)).toBeCloseTo(1.7 * (1550 / 550) ** -1.3);
  });

  test.each([{}, { scintillationCn2: 1e-14 }, { swayUrad: 100 }])(
    "with %j makes the power flicker, or not",
    (weather) => {
      const { link, clock } = handWorld({ emulation: { ...TRUE_MOUNTS, weather } });
      const [{ transceiver }] = link("bb/1", "b/1");
      const powersDbm = Array.from({ length: 300 }, () => {
        clock.advance(30);
        return transceiver.powerDbm;
      });
      expect(spread(powersDbm).sigma > 0.05).toBe(Object.keys(weather).length > 0);
    },
  );
});
