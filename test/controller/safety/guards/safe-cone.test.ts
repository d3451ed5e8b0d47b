import { describe, expect, test } from "vitest";
import { SafeCone, safeDiscUrad } from "../../../../src/controller/safety/safe-cone.js";
import type { Direction } from "../../../../src/core/model/geometry.js";
import { controlSchema } from "../../../../src/core/testbed/settings/control.js";

const at = (azimuthUrad: number, elevationUrad = 0): Direction => ({ azimuthUrad, elevationUrad });
const coneWith = (control = {}, mirrorUrad = 0) => new SafeCone(controlSchema.parse(control), () => mirrorUrad);

/** Outside the safe disc. */
const FAR = at(10_000);
const allowsFar = (cone: SafeCone, ...timesMs: number[]) => timesMs.map((nowMs) => cone.allows([FAR], nowMs, 10));

describe("the safe disc", () => {
  test.each([
    [{}, 0, 4000],
    [{}, 1500, 2500],
    [{}, 5000, 0],
    [{ safeConeMrad: 30, knockMrad: 10 }, 0, 19_000],
    [{ knockMrad: 0, mountErrorMrad: 10 }, 0, 4858],
  ])("of %j with a mirror of %d µrad has a radius of %d µrad", (control, mirrorUrad, radiusUrad) => {
    expect(safeDiscUrad(controlSchema.parse(control), mirrorUrad)).toBeCloseTo(radiusUrad, 0);
    const cone = coneWith(control, mirrorUrad);
    expect([radiusUrad - 1, radiusUrad + 2].map((urad) => cone.allows([at(0, urad)], 0, 1))).toEqual([true, false]);
  });

  test("must hold the whole of a move, up to its edge", () => {
    expect(coneWith().allows([at(-4000), at(2400, 3200)], 0, 10)).toBe(true);
    expect(coneWith().allows([at(0), at(2400, 3201)], 0, 10)).toBe(false);
  });

  test("is never smaller than the gimbal's step", () => {
    const cone = coneWith({ knockMrad: 19 });
    expect([at(10), at(11)].map((offset) => cone.allows([offset], 0, 10))).toEqual([true, false]);
  });

  test("does not exist if a mount may be off by more than the cone can hold", () => {
    const cone = coneWith({ knockMrad: 19.1 });
    expect(cone.allows([at(0)], 0, 10)).toBe(false);
    cone.vouch(at(0), 500, 0);
    expect(cone.allows([at(0)], 0, 10)).toBe(true);
  });
});

describe("light that has passed", () => {
  test("vouches for 1.5 mrad round its place, if that holds the whole move", () => {
    const cone = coneWith();
    cone.vouch(FAR, 500, 0);
    expect(cone.evidenceFor([at(8500), at(10_000, 1500)], 0)).toMatchObject({ offset: FAR, doubtUrad: 500 });
    expect(cone.evidenceFor([FAR, at(11_501)], 0)).toBeUndefined();
  });

  test.each([
    [undefined, 4000],
    [200, 4400],
  ])("at 1 s, with a lag of %s ms, vouches until %d ms", (lagMs, untilMs) => {
    const cone = coneWith();
    cone.vouch(FAR, 500, 1000, lagMs);
    expect(allowsFar(cone, untilMs - 1, untilMs)).toEqual([true, false]);
  });

  test.each([
    [17_500, 0, true],
    [17_501, 0, false],
    [15_500, 2000, true],
    [15_501, 2000, false],
  ])("and leaves %d µrad of doubt, beside a mirror of %d µrad, vouches: %s", (doubtUrad, mirrorUrad, vouches) => {
    const cone = coneWith({}, mirrorUrad);
    cone.vouch(FAR, doubtUrad, 0);
    expect(allowsFar(cone, 0)).toEqual([vouches]);
  });
});

describe("a terminal that turns to another peer", () => {
  function turned({ vouched = true, locked = true } = {}): SafeCone {
    const cone = coneWith();
    if (vouched) cone.vouch(FAR, 500, 0);
    cone.leave(1000, locked);
    expect(allowsFar(cone, 1000)).toEqual([false]);
    cone.turnTo(FAR);
    return cone;
  }

  test("from a locked link keeps its evidence for 20 s", () => {
    expect(allowsFar(turned(), 20_999, 21_000)).toEqual([true, false]);
  });

  test.each([{ locked: false }, { vouched: false }])("with %j has none", (how) => {
    expect(allowsFar(turned(how), 1000)).toEqual([false]);
  });

  test("has one look, which being lit does not prolong", () => {
    const cone = turned();
    cone.noteLit(5000, 200);
    cone.noteLit(7000, 200);
    expect(allowsFar(cone, 8399, 8400)).toEqual([true, false]);
  });

  test("has no second look at a third peer", () => {
    const cone = turned();
    cone.noteLit(5000, 0);
    cone.leave(5100, false);
    cone.turnTo(FAR);
    expect(allowsFar(cone, 5100)).toEqual([false]);
  });
});

test("being lit is no evidence", () => {
  const cone = coneWith();
  cone.noteLit(0, 0);
  expect(allowsFar(cone, 0)).toEqual([false]);
});
