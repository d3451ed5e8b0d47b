/** What shows only after minutes or hours of virtual time. */
import { expect, test } from "vitest";
import { RainSeries } from "../../../src/core/weather/rain-series.js";
import { simulate } from "../../../src/harness/simulation.js";
import { NEAR_AND_FAR, networkOf, warmBed } from "../../controller/bed.js";

test.each([3.9, 4.7, 6.1, 9.4])("%d mm/h that stays causes no re-point after two minutes", (mmPerHour) => {
  const bed = warmBed();
  bed.world.setRain(mmPerHour);
  bed.wait(120);
  const { repoints } = bed.world.delivery;
  bed.wait(300);
  expect(bed.world.delivery.repoints).toBe(repoints);
});

test("every node comes back promptly after every link was down", () => {
  const bed = warmBed();
  bed.world.setRain(1000, 30);
  bed.wait(300);
  expect(bed.served).toBe(0);
  bed.world.setRain(0);
  bed.within(20, () => bed.capacityGbps === 9);
});

test("an hour of drizzle is not learnt as the paths' own loss", () => {
  const bed = warmBed({ network: networkOf({ nodes: NEAR_AND_FAR }) });
  bed.world.setRain(0.5);
  bed.wait(3600);
  expect(bed.messages("learnt")).toEqual([]);
  expect(bed.snapshot.rainMmPerHour).toBeCloseTo(0.5, 1);
});

test("a crane is relayed round, tried again now and then, and forgotten when it has gone", () => {
  const bed = warmBed({ network: networkOf({ nodes: NEAR_AND_FAR }) });
  bed.fault({ kind: "crane", target: "bb-far" });
  bed.within(20, () => bed.world.route("far").length === 2);
  const before = bed.world.delivery.totals(bed.clock.nowMs()).nodeSeconds;
  bed.wait(3000);
  expect((bed.world.delivery.totals(bed.clock.nowMs()).nodeSeconds - before) / 6000).toBeGreaterThan(0.95);
  const triesS = bed.events.filter(({ kind }) => kind === "link-failed").map(({ atMs }) => atMs / 1000);
  expect(Number(triesS.at(-1)) - Number(triesS.at(-2))).toBeGreaterThan(300);
  bed.wait(600);
  bed.within(480, () => bed.capacityGbps === 2);
});

test("links are held on peak through hours of drift without costing service", async () => {
  const network = networkOf({ nodes: [{ id: "far", x: 2500, y: 2500 }] });
  const offUrad: number[] = [];
  const { delivered, ideal } = await simulate({
    network,
    weather: { rain: RainSeries.even(4 * 3600, [0]) },
    onStart: ({ clock, world }) => clock.every(60_000, () => offUrad.push(world.terminal("far/1").offUrad(0))),
  });
  expect(delivered.gigabits / ideal.gigabits).toBeGreaterThan(0.999);
  // Left alone, a mount would wander 200 µrad on each axis. A few samples fall in a dither.
  expect(offUrad.filter((urad) => urad > 100).length).toBeLessThan(0.03 * offUrad.length);
});
