import { describe, expect, test } from "vitest";
import { pathStamp, terminalStamp, usableState } from "../../../../src/controller/safety/stored-state.js";
import type { SavedState, SavedTerminal } from "../../../../src/controller/saved-state.js";
import type { TestbedInput } from "../../../../src/core/testbed/testbed.js";
import { terminalsOf } from "../../../../src/core/testbed/unit-names.js";
import { at, ON_BENCH, pair, REAL_OPTICS } from "./support.js";

type Settings = Partial<TestbedInput>;

function stampOf(settings: Settings, peer?: string): string {
  const network = pair(settings);
  return terminalStamp(network, terminalsOf(network.testbed)[1], peer);
}

function usable(saved: SavedTerminal, settings: Settings = {}) {
  const { state, warnings } = usableState(pair(settings), { version: 1, terminals: { "n1/1": saved }, paths: [] });
  return { ...state.terminals["n1/1"], warnings };
}

const MOVED = { nodes: [{ id: "n1", x: 1000, y: 0 }] };
const CHANGED = "is not used: the testbed file has other places or hardware than it was learnt on.";
const OUTSIDE = "is not used: it is outside the safe cone.";

// State files hold these words, so a change to them would throw away all that users have taught.
describe("a stamp", () => {
  test("names the hardware, the place and the peer's place", () => {
    expect(stampOf({})).toBe("{via:emulator} {via:emulator} at 0,-1000,0");
    expect(stampOf({ hardware: REAL_OPTICS }, "bb/1")).toBe("{via:emulator} {via:mqtt} at 0,-1000,0 to 0,0,0");
  });

  test("names no place on a bench", () => {
    expect(stampOf(ON_BENCH, "bb")).toBe("{via:mqtt} {via:mqtt} on a bench");
  });

  test("leaves out how a unit is reached, and the order of its settings", () => {
    const network = pair();
    const source = { via: "x", path: "a", baud: 1, host: "b", port: 2, devices: "c", axis: 3, zero: 4 };
    Object.assign(network.testbed.hardware, { "n1/gimbal-1": source });
    expect(terminalStamp(network, terminalsOf(network.testbed)[1])).toMatch(/^\{axis:3,via:x,zero:4\} /);
  });

  test("of a path names its ends in either order, and its power in clear air", () => {
    const network = pair();
    expect(pathStamp(network, network.path(0, 1))).toBe("0,-1000,0 to 0,0,0, -29.32 dBm");
  });
});

describe("a stored bearing", () => {
  const taught = { ...at(1e6), learntOn: stampOf({}, "bb") };

  test("holds on the places that it was taught on, however far from the map's it is", () => {
    expect(usable({ bearings: { bb: taught } })).toMatchObject({ bearings: { bb: taught }, warnings: [] });
  });

  test("goes when a place has changed, and takes the loss that was measured along it", () => {
    const { bearings, benchLossDb, warnings } = usable({ bearings: { bb: taught }, benchLossDb: { bb: 3 } }, MOVED);
    expect([bearings, benchLossDb, warnings]).toEqual([{}, {}, [`The stored bearing of n1/1 to bb ${CHANGED}`]]);
  });

  test("leaves that loss while it holds, as does having none", () => {
    expect(usable({ bearings: { bb: taught }, benchLossDb: { bb: 3 } }).benchLossDb).toEqual({ bb: 3 });
    expect(usable({ benchLossDb: { bb: 3 } }).benchLossDb).toEqual({ bb: 3 });
  });

  test("to a site that is gone is dropped in silence", () => {
    const { bearings, warnings } = usable({ bearings: { n7: taught } });
    expect([bearings, warnings]).toEqual([{}, []]);
  });

  test.each([
    [20_000, {}, []],
    [20_001, {}, [`The stored bearing of n1/1 to bb ${OUTSIDE}`]],
    [1e6, { hardware: REAL_OPTICS }, []],
  ])("with no stamp, %d µrad off the map, with %j", (urad, settings, expected) => {
    const { bearings, warnings } = usable({ bearings: { bb: at(urad) } }, settings);
    expect([bearings, warnings]).toEqual([expected.length > 0 ? {} : { bb: at(urad) }, expected]);
  });
});

describe("what a terminal has learnt", () => {
  const learnt = { learntOn: stampOf({}), mount: at(0, 20_000), aims: { bb: at(20_000) }, backlashUrad: 50 };

  test.each([learnt.learntOn, undefined])("holds up to the edge of the cone, with the stamp %s", (learntOn) => {
    expect(usable({ ...learnt, learntOn })).toMatchObject({ ...learnt, learntOn, warnings: [] });
  });

  test("goes when it has moved, but for bearings that were taught since", () => {
    const bearings = { bb: { ...at(5), learntOn: stampOf(MOVED, "bb") } };
    const warnings = [`What was learnt of n1/1 ${CHANGED}`];
    expect(usable({ ...learnt, bearings }, MOVED)).toEqual({ bearings, benchLossDb: {}, warnings });
  });

  test("loses an aim outside the cone", () => {
    const { aims, mount, warnings } = usable({ ...learnt, aims: { bb: at(20_001) } });
    expect([aims, mount, warnings]).toEqual([{}, learnt.mount, [`The stored aim of n1/1 to bb ${OUTSIDE}`]]);
  });

  test("loses a mounting error outside the cone, and every aim with it", () => {
    const { aims, mount, backlashUrad, warnings } = usable({ ...learnt, mount: at(0, 20_001) });
    expect([aims, mount, backlashUrad]).toEqual([{}, undefined, 50]);
    expect(warnings).toEqual([`The stored mounting error of n1/1 ${OUTSIDE}`]);
  });
});

describe("a whole state", () => {
  const network = pair();
  const EMPTY: SavedState = { version: 1, terminals: {}, paths: [] };

  test("may be missing", () => {
    expect(usableState(network, undefined)).toEqual({ state: EMPTY, warnings: [] });
  });

  test("keeps its stop, and loses the terminals that are gone", () => {
    const { state } = usableState(network, { ...EMPTY, stop: 7, terminals: { "n7/1": {} } });
    expect(state).toStrictEqual({ ...EMPTY, stop: 7 });
  });

  test.each([
    ["bb", "n1", pathStamp(network, network.path(0, 1)), true],
    ["n1", "bb", undefined, true],
    ["bb", "n1", "elsewhere", false],
    ["n7", "n1", undefined, false],
    ["n1", "n7", undefined, false],
    ["n1", "n1", undefined, false],
  ])("keeps the loss from %s to %s with the stamp %s: %s", (a, b, learntOn, kept) => {
    const paths: SavedState["paths"] = [{ between: [a, b], fixedLossDb: 2, learntOn }];
    expect(usableState(network, { ...EMPTY, paths }).state.paths).toEqual(kept ? paths : []);
  });
});
