import { describe, expect, test } from "vitest";
import { PointingLimits } from "../../../../src/controller/safety/pointing-limits.js";
import { type Direction, FULL_TURN_URAD } from "../../../../src/core/model/geometry.js";
import type { TestbedInput } from "../../../../src/core/testbed/testbed.js";
import { terminalsOf } from "../../../../src/core/testbed/unit-names.js";
import type { Hello } from "../../../../src/protocol/messages.js";
import { at, atDegrees, helloWith, ON_BENCH, pair } from "./support.js";

function limited(settings: Partial<TestbedInput> = {}, gimbal?: Partial<Hello>) {
  const { testbed } = pair(settings);
  const parts = {
    gimbal: { hello: gimbal && helloWith(gimbal) },
    transceiver: { hello: undefined as Hello | undefined },
    position: { zero: at(0) },
  };
  return { parts, limits: new PointingLimits(testbed, terminalsOf(testbed)[1], parts) };
}

describe("the travel", () => {
  const OWN = { azMin: -1000, azMax: 2000, elMin: -300, elMax: 400 };

  test("has no end until the gimbal has said hello", () => {
    const { parts, limits } = limited();
    expect(limits.travel).toEqual({ min: at(-Infinity, -Infinity), max: at(Infinity, Infinity) });
    parts.gimbal.hello = helloWith(OWN);
    expect(limits.travel).toEqual({ min: at(-1000, -300), max: at(2000, 400) });
  });

  test("is what both the gimbal and the file allow", () => {
    const { limits } = limited({ terminals: { n1: { travel: { azimuthDeg: [0, 90] } } } }, OWN);
    expect(limits.travel).toEqual({ min: at(0, -300), max: at(2000, 400) });
  });

  test("shrinks by a taught zero, on the side where the count would run out", () => {
    const { parts, limits } = limited({}, OWN);
    parts.position.zero = at(10, 20);
    expect(limits.travel).toEqual({ min: at(-990, -280), max: at(2000, 400) });
    parts.position.zero = at(-10, -20);
    expect(limits.travel).toEqual({ min: at(-1000, -300), max: at(1990, 380) });
  });

  test("is worked out once while nothing changes", () => {
    const { limits } = limited({}, OWN);
    expect(limits.travel).toBe(limits.travel);
  });

  test.each([
    [at(2001), at(2000)],
    [at(-1001), at(-1000)],
    [at(0, 401), at(0, 400)],
    [at(0, -301), at(0, -300)],
  ])("ends before %j", (beyond, edge) => {
    const { limits } = limited({}, OWN);
    expect([limits.clamped(beyond), limits.beyondTravel(edge)]).toEqual([edge, undefined]);
    expect(limits.beyondTravel(beyond)).toBe("that is beyond the travel of n1/gimbal-1");
  });

  test.each([
    [3e6, 1e6, 3e6],
    [3e6, -1e6, 3e6 - FULL_TURN_URAD],
    [-3e6, 1e6, -3e6 + FULL_TURN_URAD],
    [-3e6, -1e6, -3e6],
    [2e6, -4e6, 2e6],
  ])("of more than a turn reaches %d µrad from %d at %d", (toUrad, fromUrad, turnUrad) => {
    const { limits } = limited({}, { azMin: -4e6, azMax: 4e6 });
    expect(limits.nearestTurn(at(toUrad, 5), at(fromUrad))).toEqual(at(turnUrad, 5));
  });

  test("may hold no turn of a direction", () => {
    expect(limited({}, OWN).limits.nearestTurn(at(3e6), at(0))).toBeUndefined();
  });
});

describe("a keep-out zone", () => {
  /** It starts 100 mrad right of north and 100 mrad up. The beam and the mount's error widen it by 17. */
  const startDeg = (0.1 * 180) / Math.PI;
  const zoned = (axis: "azimuthDeg" | "elevationDeg", key = "n1") =>
    limited({ terminals: { [key]: { keepOut: [{ name: "door", [axis]: [startDeg, 20] }] } } });
  const DOOR = expect.stringContaining('"door"');
  const unseen = () => undefined;

  test.each([
    ["n1", DOOR],
    ["n1/1", DOOR],
    ["bb", undefined],
  ])("holds for the terminal or node that has it: %s", (key, why) => {
    expect(zoned("azimuthDeg", key).limits.keptOut(atDegrees(10), [at(0)], unseen)).toEqual(why);
  });

  test("is not found in what every object inherits", () => {
    const { limits } = limited({ nodes: [{ id: "constructor", x: 0, y: -1000 }] });
    expect(limits.keptOut(at(0), [at(0)], unseen)).toBeUndefined();
  });

  test("may not be crossed between two offsets", () => {
    expect(zoned("azimuthDeg").limits.keptOut(at(0), [at(0), atDegrees(30)], unseen)).toEqual(DOOR);
  });

  test("is widened by the range of a mirror", () => {
    const { parts, limits } = zoned("azimuthDeg");
    parts.transceiver.hello = helloWith({ mirror: 2000 });
    expect([80_900, 81_100].map((urad) => limits.keptOut(at(urad), [at(0)], unseen))).toEqual([undefined, DOOR]);
  });

  test("is not the travel, which is judged apart", () => {
    const keepOut = [{ name: "door", azimuthDeg: [90, 100] as [number, number] }];
    const { limits } = limited({ terminals: { n1: { keepOut, travel: { azimuthDeg: [-5, 5] } } } });
    expect(limits.keptOut(atDegrees(10), [at(0)], unseen)).toBeUndefined();
  });

  describe.each([
    ["azimuthDeg", (urad: number): Direction => at(urad)],
    ["elevationDeg", (urad: number): Direction => at(0, urad)],
  ] as const)("in %s", (axis, along) => {
    const why = (offsetUrad: number, seen?: { offsetUrad: number; doubtUrad: number }) =>
      zoned(axis).limits.keptOut(
        along(80_000),
        [along(offsetUrad)],
        () => seen && { offset: along(seen.offsetUrad), doubtUrad: seen.doubtUrad, untilMs: Infinity },
      );

    test("is widened by the beam and by all that a mount may be off", () => {
      expect([why(2900), why(3100)]).toEqual([undefined, DOOR]);
    });

    test("is judged by where the beam truly goes, once light has shown that", () => {
      expect(why(9000, { offsetUrad: 9000, doubtUrad: 2900 })).toBeUndefined();
      expect(why(9000, { offsetUrad: 9000, doubtUrad: 3100 })).toBe(why(9000));
    });

    test("is not brought nearer by the doubt of that light", () => {
      expect(why(0, { offsetUrad: 0, doubtUrad: 5000 })).toBeUndefined();
    });
  });

  test("puts a peer out of reach if it leaves no room to aim", () => {
    const { limits } = zoned("azimuthDeg");
    expect([81_400, 81_600].map((urad) => limits.cannotReach("bb", at(urad), false))).toEqual([undefined, DOOR]);
  });

  test("puts a peer out of reach", () => {
    const { limits } = zoned("azimuthDeg");
    expect([0, 10].map((degrees) => limits.cannotReach("bb", atDegrees(degrees), false))).toEqual([undefined, DOOR]);
  });
});

test("a peer beyond the travel is out of reach", () => {
  expect(limited().limits.cannotReach("bb", undefined, true)).toBe("bb is beyond the travel of n1/gimbal-1");
});

test("on a bench, a peer is out of reach until its bearing is taught", () => {
  const { limits } = limited(ON_BENCH);
  expect(limits.cannotReach("bb", at(0), false)).toContain("fso calibrate --teach n1/1:bb");
  expect(limits.cannotReach("bb", at(0), true)).toBeUndefined();
});
