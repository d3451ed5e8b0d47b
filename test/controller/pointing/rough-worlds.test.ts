/** Benches that differ from what the controller assumes. `npm run bench -- worlds` has the figures. */
import { describe, expect, test } from "vitest";
import { Network } from "../../../src/core/testbed/network.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import { readTestbed } from "../../../src/formats/testbed-file.js";
import { type Bed, coldBed, networkOf } from "../bed.js";

const pair = (more: Partial<TestbedInput>) => networkOf({ nodes: [{ id: "n1", x: 1500, y: 0 }], ...more });
const fromFile = (file: string) => new Network(readTestbed(file));
const learntOf = (bed: Bed, terminal = "n1/1") => bed.controller?.savedState().terminals[terminal];

/** Of what the first node could have. */
function deliveredPart(bed: Bed, seconds: number, topGbps = 1): number {
  const gigabits = () => bed.world.delivery.totals(bed.clock.nowMs()).gigabits;
  const before = gigabits();
  bed.wait(seconds);
  return (gigabits() - before) / seconds / topGbps;
}

test.each([1, 2])("a receiver narrower than the mount's error is found, and holds: seed %i", (seed) => {
  const bed = coldBed({ network: fromFile("test/cases/narrow-view.yaml"), seed });
  bed.within(900, () => bed.served === 1);
  expect(deliveredPart(bed, 300)).toBeGreaterThan(0.99);
});

test.each([
  ["told", { fieldOfViewMrad: 0.5 }],
  ["not told", {}],
])("through fibres both ends settle within 1 dB of the best aim, %s of the narrow view", (_, control) => {
  const bed = coldBed({
    network: pair({ control, emulation: { transceiver: { coupling: "fibre", fieldOfViewMrad: 0.5 } } }),
  });
  bed.within(600, () => bed.served === 1);
  bed.wait(90);
  const bestDbm = -15 - bed.network.paths[0].clearLossDb;
  const lossesDb: number[] = [];
  bed.clock.every(1000, () =>
    lossesDb.push(bestDbm - Math.min(...bed.world.terminals.map((end) => end.transceiver.powerDbm))),
  );
  bed.wait(100);
  expect(lossesDb.sort((a, b) => a - b)[80]).toBeLessThan(1);
  expect(learntOf(bed).beam.coupled).toBe(true);
});

test("backlash, the beam's width and its flat top are learnt without being told", () => {
  const bed = coldBed({
    network: pair({ emulation: { gimbal: { backlashUrad: 300 }, beam: { order: 6, widthError: 0.3 } } }),
  });
  bed.wait(90);
  expect(deliveredPart(bed, 600)).toBeGreaterThan(0.99);
  const { backlashUrad, beam } = learntOf(bed);
  expect(Math.abs(backlashUrad - 300)).toBeLessThan(30);
  expect(beam.order).toBeGreaterThanOrEqual(4);
  expect(beam.halfWidthUrad / (500 * bed.world.terminal("n1/1").laser.divergenceMrad)).toBeCloseTo(1, 0.7);
  expect(bed.messages("unit-faulty")).toEqual([]);
});

test("peaking does not walk off a beam that sways, and blames no unit", () => {
  const bed = coldBed({ network: pair({ emulation: { weather: { swayUrad: 100 } } }) });
  bed.wait(60);
  expect(deliveredPart(bed, 400)).toBeGreaterThan(0.995);
  expect(bed.messages("unit-faulty")).toEqual([]);
});

test("a meter whose floor is just under the sensitivity is searched with all the same", () => {
  const bed = coldBed({ network: fromFile("test/cases/high-floor.yaml") });
  bed.within(40, () => bed.served === 1);
});

test("the dark level is learnt, and room light alone is never taken for the peer", () => {
  const bed = coldBed({ network: pair({ emulation: { transceiver: { darkDbm: -45 } } }) });
  bed.fault({ kind: "crane", target: "bb-n1", seconds: 40 });
  bed.wait(39);
  expect(bed.messages("link-peaked")).toEqual([]);
  bed.within(90, () => bed.served === 1);
  expect(Math.abs(learntOf(bed).darkDbm + 45)).toBeLessThan(0.7);
});

test("a fifth of a dB of margin at a BER of 1e-9 is used, with few changes of rate", () => {
  const bed = coldBed({ network: fromFile("test/cases/low-ber.yaml") });
  bed.wait(60);
  expect(deliveredPart(bed, 600, 10)).toBeGreaterThan(0.97);
  expect(bed.messages("link-rate").length).toBeLessThan(12);
});

test("a slow lock and a slow gimbal are waited for, and their times are learnt", () => {
  const emulation = { lock: { acquireMs: 6000 }, gimbal: { accelerationDegPerS2: 2 } };
  const bed = coldBed({ network: pair({ emulation }) });
  bed.within(90, () => bed.served === 1);
  bed.wait(60);
  bed.fault({ kind: "bird", target: "bb-n1" });
  bed.wait(20);
  expect([bed.served, bed.messages("link-failed")]).toEqual([1, []]);
  expect(learntOf(bed).lockMs).toBeGreaterThan(4000);
  expect(learntOf(bed).slewOverheadMs).toBeGreaterThan(2000);
});

test("a weak laser is named only once both ends have been found on their tops", () => {
  const bed = coldBed({ network: pair({}) });
  bed.wait(60);
  bed.fault({ kind: "knock", target: "n1", mrad: 0.4 });
  bed.wait(60);
  expect(bed.messages("unit-faulty")).toEqual([]);
  expect(bed.snapshot.rainMmPerHour).toBeLessThan(0.05);
  (bed.world.terminal("n1/1").laser.clearLossDb as number[])[0] += 5;
  bed.wait(90);
  expect(bed.messages("unit-faulty")).toEqual([
    expect.stringMatching(/^Light from n1\/1 to bb\/1 is [45]\.\d dB weaker/),
  ]);
});

test("a knock that the world's limit cuts short says so", () => {
  const bed = coldBed({ network: pair({ emulation: { knock: { totalMrad: 4 } } }) });
  bed.fault({ kind: "knock", target: "n1", mrad: 10 });
  expect(bed.messages("notice").join()).toMatch(/moved n1\/1 by only \d\.\d mrad/);
});

describe("terminals that track", () => {
  const tracked = (tracker = {}, more = {}) =>
    pair({
      link: { divergenceMrad: 0.2, txPowerDbm: -28 },
      emulation: { tracker: { viewMrad: 10, fineMrad: 2, ...tracker }, weather: { swayUrad: 500 }, ...more },
    });
  const mirrorUrad = (bed: Bed) =>
    Math.hypot(...Object.values(bed.world.terminal("n1/1").transceiver.tracker.deflection));

  test("acquire with no search and no dither, and the gimbal keeps the mirror near its centre", () => {
    const bed = coldBed({ network: tracked() });
    bed.within(10, () => bed.served === 1);
    bed.fault({ kind: "knock", target: "n1", mrad: 0.6 });
    bed.throughout(30, () => bed.served === 1);
    bed.throughout(5, () => mirrorUrad(bed) < 800);
    expect(bed.messages("link-peaked")).toEqual([]);
  });

  test.each([1, 2, 3])("learn a sensor that is turned and off centre: seed %i", (seed) => {
    const tracker = { viewMrad: 10, offsetUrad: 300, rotationDeg: 180 };
    const bed = coldBed({ network: pair({ emulation: { tracker } }), seed });
    bed.within(40, () => bed.served === 1);
    bed.wait(60);
    bed.fault({ kind: "knock", target: "n1", mrad: 6 });
    bed.wait(20);
    expect([bed.served, bed.world.terminal("n1/1").offUrad(0) < 100]).toEqual([1, true]);
  });

  test("link through fibres within 20 s with a sensor and no mirror", () => {
    const { emulation, ...rest } = readTestbed("examples/worlds/fibre.yaml");
    const bed = coldBed({ network: networkOf({ ...rest, emulation: { ...emulation, tracker: { viewMrad: 10 } } }) });
    bed.within(20, () => bed.served === 2);
  });

  test("link with a tracker at one end only", () => {
    const bed = coldBed({ network: pair({ emulation: { tracker: { viewMrad: 10, fineMrad: 2, only: ["n1"] } } }) });
    bed.within(30, () => bed.served === 1);
    expect(deliveredPart(bed, 120)).toBeGreaterThan(0.99);
  });

  test.each([
    ["glint", 0, "not its peer's"],
    ["stuck-mirror", 2, "mirror does not hold"],
  ] as const)("say so and go back to power on a %s", (kind, fineMrad, words) => {
    const bed = coldBed({ network: pair({ emulation: { tracker: { viewMrad: 10, fineMrad } } }) });
    bed.wait(60);
    bed.fault({ kind, target: "n1" });
    expect(deliveredPart(bed, 120)).toBeGreaterThan(0.95);
    expect(bed.messages("unit-faulty").join()).toContain(words);
  });

  test("follow no glint when they acquire", () => {
    const bed = coldBed({ network: pair({ emulation: { tracker: { viewMrad: 40 } } }) });
    bed.within(10, () => bed.world.terminal("n1/1").offUrad(0) < 3000);
    bed.fault({ kind: "glint", target: "n1" });
    bed.within(60, () => bed.served === 1);
  });
});

test("a search that was sized for heavy rain begins anew, with wider steps, when the rain stops", () => {
  const nodes = [
    { id: "n1", x: 500, y: 0 },
    { id: "n2", x: 0, y: 1500 },
  ];
  const bed = coldBed({ network: networkOf({ nodes }), policy: "direct" });
  bed.world.setRain(45);
  bed.fault({ kind: "crane", target: "bb-n2" });
  const searches = () => bed.events.filter(({ subject, numbers }) => subject === "bb–n2" && numbers?.headroomDb);
  bed.within(120, () => searches().at(-1)?.numbers.headroomDb < 14);
  const before = searches().length;
  const failures = bed.messages("link-failed").length;
  bed.world.setRain(0);
  bed.within(6, () => searches().length > before);
  expect(bed.messages("link-failed")).toHaveLength(failures);
});

test.each([
  [1e-14, 0],
  [5e-13, 1],
])("the flicker of a Cn² of %d is named in %i warnings", (scintillationCn2, count) => {
  const bed = coldBed({ network: pair({ emulation: { weather: { scintillationCn2 } } }) });
  bed.wait(400);
  expect(bed.messages("notice").filter((message) => /flickers by .* sway/.test(message))).toHaveLength(count);
});

test("a lock that is lost with light to spare is laid to the aim, and one that rain takes is not", () => {
  const warnings = (bed: Bed) =>
    bed.events.filter(({ kind, severity }) => kind === "link-down" && severity === "warning");
  const nodes = [
    { id: "n1", x: 1500, y: 0 },
    { id: "n2", x: 0, y: 1500 },
  ];
  const swaying = coldBed({ network: pair({ nodes, emulation: { weather: { swayUrad: 300 } } }) });
  swaying.within(300, () => warnings(swaying).length > 0);
  expect(warnings(swaying)[0].message).toMatch(/should leave \d+ dB. A beam may be off its top or shake/);
  const wet = coldBed({ network: pair({}) });
  for (let mmPerHour = 0; mmPerHour < 45; mmPerHour += 0.5) {
    wet.wait(mmPerHour === 0 ? 40 : 1);
    wet.world.setRain(mmPerHour);
  }
  expect([wet.messages("link-down").length, warnings(wet)]).toEqual([1, []]);
});
