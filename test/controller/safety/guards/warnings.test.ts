import { describe, expect, test } from "vitest";
import { safetyWarnings } from "../../../../src/controller/safety/warnings.js";
import type { SavedState } from "../../../../src/controller/saved-state.js";
import type { TestbedInput } from "../../../../src/core/testbed/testbed.js";
import { at, ON_BENCH, pair, REAL_GIMBAL, REAL_OPTICS, REAL_TERMINAL } from "./support.js";

const warningsOf = (testbed: Partial<TestbedInput>, terminals: SavedState["terminals"] = {}) =>
  safetyWarnings(pair(testbed), { version: 1, terminals, paths: [] });

test.each([
  [{}, []],
  [{ knockMrad: 19 }, []],
  [{ knockMrad: 19.1 }, ["An aim may be 19.1 mrad off, which control.safeConeMrad (20) cannot hold"]],
  [{ mountErrorMrad: 11 }, ["lets even a new mount be 15.6 mrad off"]],
  [{ mountErrorMrad: 14 }, ["lets even a new mount be 19.8 mrad off", "cannot hold"]],
])("the settings %j are warned of with %j", (control, words) => {
  expect(warningsOf({ control })).toEqual(words.map((each) => expect.stringContaining(each)));
});

describe("real optics on real gimbals, along the map's bearings,", () => {
  test("are warned of by name", () => {
    const hardware = { ...REAL_TERMINAL, "bb/transceiver-1": { via: "mqtt" }, "bb/gimbal-1": { via: "mqtt" } } as const;
    expect(warningsOf({ hardware })).toEqual([expect.stringMatching(/^bb\/1 and n1\/1 will light .*onBench/)]);
  });

  test.each<[string, Partial<TestbedInput>, SavedState["terminals"]?]>([
    ["only the optics are real", { hardware: REAL_OPTICS }],
    ["only the gimbal is real", { hardware: REAL_GIMBAL }],
    ["the file says that they are on a bench", ON_BENCH],
    ["an attenuator shows that", { hardware: { ...REAL_TERMINAL, "n1/attenuator-1": { via: "mqtt" } } }],
    ["the file says that they are not", { hardware: REAL_TERMINAL, terminals: { n1: { onBench: false } } }],
    ["a bearing is taught", { hardware: REAL_TERMINAL }, { "n1/1": { bearings: { bb: at(0) } } }],
    ["they have linked", { hardware: REAL_TERMINAL }, { "n1/1": { mount: at(0) } }],
  ])("are not if %s", (_, testbed, terminals) => {
    expect(warningsOf(testbed, terminals)).toEqual([]);
  });
});
