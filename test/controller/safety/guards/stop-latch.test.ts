import { describe, expect, test } from "vitest";
import { StopLatch, type StopMemory } from "../../../../src/controller/safety/stop-latch.js";
import { Random } from "../../../../src/core/base/random.js";

const latchWith = (memory?: StopMemory) => new StopLatch(new Random(1), memory);
const countTo = (count: number, from: number) => Array.from({ length: count }, (_, index) => from + index);

test("a new latch holds no stop, and has nothing to remember", () => {
  const latch = latchWith();
  expect([latch.engaged, latch.memory]).toStrictEqual([false, {}]);
});

test("a stop keeps its token until it is lifted, and the next has another", () => {
  const latch = latchWith();
  latch.engage();
  const { token } = latch;
  latch.engage();
  expect([latch.engaged, latch.memory]).toStrictEqual([true, { stop: token }]);
  expect([latch.covers(token), latch.isHeldBy(token), latch.wasLifted(token)]).toEqual([true, true, false]);
  latch.lift();
  expect([latch.engaged, latch.wasLifted(token), latch.memory]).toStrictEqual([false, true, { liftedStops: [token] }]);
  latch.engage();
  expect([latch.covers(token), latch.isHeldBy(token)]).toEqual([false, false]);
});

test("a token is never that of a stop without one, and fits the wire", () => {
  const tokens = [Math.min, Math.max].map((pick) => {
    const latch = new StopLatch({ integer: pick } as unknown as Random);
    latch.engage();
    return latch.token;
  });
  expect(tokens).toEqual([2, 2 ** 31 - 1]);
});

test("a stop's other tokens are lifted with it, and only that once", () => {
  const latch = latchWith({ stop: 7 });
  latch.engage(8);
  expect([latch.token, latch.covers(8), latch.covers(9)]).toEqual([7, true, false]);
  latch.lift();
  expect([latch.covers(8), latch.wasLifted(8)]).toEqual([false, false]);
});

describe("over a restart", () => {
  test("it keeps the stop, its other tokens and those that were lifted", () => {
    const memory = { stop: 7, stopAliases: [8], liftedStops: [5, 6] };
    const latch = latchWith(memory);
    expect([latch.engaged, latch.covers(8), latch.wasLifted(6)]).toEqual([true, true, true]);
    expect(latch.memory).toEqual(memory);
  });

  test("a stop needs no other tokens, and they mean nothing without one", () => {
    expect(latchWith({ stop: 7 }).memory).toEqual({ stop: 7 });
    expect(latchWith({ stopAliases: [8] }).memory).toEqual({});
  });

  test("it keeps the latest 16 of each", () => {
    const latch = latchWith({ stop: 7, stopAliases: countTo(20, 100), liftedStops: countTo(16, 8) });
    expect(latch.memory.stopAliases).toEqual(countTo(16, 104));
    latch.lift();
    expect(latch.memory.liftedStops).toEqual(countTo(16, 7));
  });
});

describe("somebody else's stop", () => {
  const stopped = () => latchWith({ stop: 7, stopAliases: [8], liftedStops: [5] });

  test.each([0, 7, 8, 5])("is not what a unit shows with %d", (token) => {
    const latch = stopped();
    expect([latch.see(token, "a"), latch.handOver()]).toEqual([false, []]);
  });

  test("is news once, and is not overwritten by ours", () => {
    const latch = stopped();
    expect([latch.isHeldBy(9), latch.see(9, "a"), latch.see(9, "b")]).toEqual([false, true, false]);
    expect([latch.isHeldBy(9), latch.covers(9)]).toEqual([true, false]);
  });

  test("takes a resume of its own", () => {
    const latch = stopped();
    latch.see(9, "a");
    latch.see(10, "b");
    expect(latch.handOver()).toEqual(["a", "b"]);
    expect([latch.engaged, latch.covers(9), latch.covers(10)]).toEqual([true, true, true]);
    expect(latch.handOver()).toEqual([]);
  });
});
