import { expect, test } from "vitest";
import { ShortLooks } from "../../../../src/controller/safety/short-looks.js";

/** A beam that is first lit, unseen, at 10 s. */
function unseen(): ShortLooks {
  const looks = new ShortLooks();
  looks.update(10_000, true, false, 0);
  return looks;
}

/** The lengths of the spells, lit and dark in turn, of an unseen beam that obeys. */
function spellsMs(lagMs: number, count: number): number[] {
  const looks = new ShortLooks();
  const changesMs = [0];
  for (let nowMs = 0; changesMs.length <= count && nowMs < 200_000; nowMs += 20) {
    const { resting } = looks;
    looks.update(nowMs, !resting, false, lagMs);
    if (looks.resting !== resting) changesMs.push(nowMs);
  }
  return changesMs.slice(1).map((ms, index) => ms - changesMs[index]);
}

test("a new beam need not rest", () => {
  expect(new ShortLooks().resting).toBe(false);
});

test("its minute counts from when it was first lit unseen, dark spells included", () => {
  const looks = unseen();
  looks.update(20_000, false, false, 0);
  looks.update(30_000, true, false, 0);
  expect([looks.limited(69_999), looks.limited(70_000)]).toEqual([false, true]);
});

test("a beam that has stayed dark has its whole minute left", () => {
  const looks = new ShortLooks();
  looks.update(0, false, false, 0);
  expect(looks.limited(100_000)).toBe(false);
});

test.each([
  [0, 1500],
  [750, 3000],
])("with a meter that lags by %d ms, it then has looks of about %d ms, for 15 parts in 100", (lagMs, lookMs) => {
  const [firstMs, restMs, litMs] = spellsMs(lagMs, 3);
  // It earns time while it is lit, too.
  const near = (ms: number) => expect.closeTo(ms, -2.5);
  expect([firstMs, restMs, litMs]).toEqual([near(60_000 + lookMs / 0.85), near(lookMs / 0.15), near(lookMs / 0.85)]);
});

test("it rests once its time is overdrawn, and until it has earned a whole look", () => {
  const looks = unseen();
  const restingAt = (nowMs: number, lit: boolean) => {
    looks.update(nowMs, lit, false, 100);
    return looks.resting;
  };
  // A look is 1700 ms, and each lit second costs 850.
  const lit = [69_000, 70_000, 71_000, 72_000].map((nowMs) => restingAt(nowMs, true));
  expect(lit).toEqual([false, false, false, true]);
  expect([restingAt(88_900, false), restingAt(89_100, false)]).toEqual([true, false]);
});

test("a gap between two updates costs no more than one look", () => {
  const looks = unseen();
  looks.update(200_000, true, false, 0);
  expect(looks.resting).toBe(false);
});

test("a beam that could not be shut for a minute owes one look for it, and no more", () => {
  const looks = unseen();
  for (let nowMs = 70_000; nowMs <= 130_000; nowMs += 1000) looks.update(nowMs, true, false, 0);
  const restingAt = (nowMs: number) => {
    looks.update(nowMs, false, false, 0);
    return looks.resting;
  };
  expect([restingAt(149_900), restingAt(150_100)]).toEqual([true, false]);
});

test("being seen ends a rest at once, and gives it a new minute", () => {
  const looks = unseen();
  for (const nowMs of [69_000, 70_000, 71_000]) looks.update(nowMs, true, false, 0);
  expect(looks.resting).toBe(true);
  looks.update(71_100, false, true, 0);
  expect([looks.resting, looks.limited(200_000)]).toEqual([false, false]);
});
