/** What `fso check` says beforehand. */
import { expect, test } from "vitest";
import { safetyWarnings } from "../../src/controller/safety/warnings.js";
import type { TestbedInput } from "../../src/core/testbed/testbed.js";
import { Foresight } from "../../src/lab/foresight.js";
import { networkOf, paper } from "../controller/bed.js";

const pair = (more: Partial<TestbedInput>) => networkOf({ nodes: [{ id: "n1", x: 1000, y: 0 }], ...more });

test("the paper's network draws no warning, and is found in seconds", () => {
  const foresight = new Foresight(paper);
  expect(foresight.warnings).toEqual([]);
  expect(foresight.search(paper.paths[0]).seconds).toBeLessThan(5);
});

test.each<[RegExp, Partial<TestbedInput>]>([
  [/steps of 400 µrad are coarse/, { emulation: { gimbal: { stepUrad: 400 } } }],
  [/would take about \d+ hours/, { link: { divergenceMrad: 0.2 }, control: { fieldOfViewMrad: 0.1 } }],
  [/would leave the safe cone/, { control: { mountErrorMrad: 8 } }],
  [/over what its meters can see/, { emulation: { transceiver: { floorDbm: -31 } } }],
  [
    /a and b stand in line from bb/,
    {
      nodes: [
        { id: "a", x: 500, y: 0 },
        { id: "b", x: 900, y: 0 },
      ],
      emulation: { transceiver: { channels: 1 } },
    },
  ],
])("it warns: %s", (warning, testbed) => {
  expect(new Foresight(pair(testbed)).warnings).toContainEqual(expect.stringMatching(warning));
});

test("real optics that would be lit along the map are warned of, until they are taught, have linked or are vouched for", () => {
  const hardware = {
    "n1/gimbal-1": { via: "serial", path: "a" },
    "n1/transceiver-1": { via: "serial", path: "b" },
  } as const;
  const warnings = (entry: object, terminals = {}) =>
    safetyWarnings(pair({ hardware, terminals }), { version: 1, terminals: { "n1/1": entry }, paths: [] });
  const north = { azimuthUrad: 0, elevationUrad: 0 };
  expect(warnings({})).toEqual([expect.stringMatching(/^n1\/1 will light real optics .*onBench/)]);
  expect([
    warnings({ bearings: { bb: north } }),
    warnings({ mount: north }),
    warnings({}, { n1: { onBench: false } }),
  ]).toEqual([[], [], []]);
});

test("a site with optics of its own is judged by those", () => {
  const warnings = (own: object, more: Partial<TestbedInput>) =>
    new Foresight(pair({ nodes: [{ id: "n1", x: 1000, y: 0, link: own }], ...more })).warnings.join("\n");
  const weak = { txPowerDbm: paper.testbed.link.txPowerDbm - 3 };
  const emulation = { transceiver: { floorDbm: -33 } };
  const [headroom] = /only \S+ dB/.exec(warnings({}, { link: weak, emulation })) ?? ["no warning"];
  expect(warnings(weak, { emulation })).toContain(headroom);
  expect(warnings({ divergenceMrad: 0.3 }, { emulation: { gimbal: { stepUrad: 100 } } })).toContain(
    "steps of 100 µrad are coarse for a beam of 0.3 mrad",
  );
});
