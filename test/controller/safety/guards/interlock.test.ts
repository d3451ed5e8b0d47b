import { describe, expect, test } from "vitest";
import { type Interlocked, mayBeLit, mayMove } from "../../../../src/controller/safety/interlock.js";

/** All is well: it has arrived, and is dark. `beamOrdered` is an order to light it that is still on its way. */
const WELL = {
  reported: true,
  transceiverReady: true,
  gimbalReady: true,
  beam: 0,
  beamOrdered: false,
  lock: 0,
  doubt: undefined as string | undefined,
  arrived: true,
  movedByHand: false,
  wayIsSafe: true,
};
type Case = [string, Partial<typeof WELL>, boolean];

function ask(guard: typeof mayMove, change: Partial<typeof WELL>): boolean {
  const { reported, transceiverReady, gimbalReady, beam, beamOrdered, lock, doubt, wayIsSafe, ...rest } = {
    ...WELL,
    ...change,
  };
  const transceiver = {
    ready: transceiverReady,
    status: reported ? { beam, lock } : undefined,
    holds: (type: string, wanted: number, said: number) => type === "beam" && wanted === said && !beamOrdered,
  };
  return guard({ ...rest, transceiver, gimbal: { ready: gimbalReady }, position: { doubt } } as Interlocked, wayIsSafe);
}

describe("a beam may be lit", () => {
  test.each<Case>([
    ["when all is well", {}, true],
    ["before its transceiver has reported", { reported: false }, false],
    ["while its transceiver is not ready", { transceiverReady: false }, false],
    ["while its position is in doubt, even with a lock", { doubt: "lost", beam: 1, lock: 1 }, false],
    ["where the way is not safe, even with a lock", { wayIsSafe: false, beam: 1, lock: 1 }, false],
    ["anew, before it has arrived", { arrived: false }, false],
    ["still, during a safe move", { arrived: false, beam: 1 }, true],
    ["still, with a silent gimbal and a lock", { gimbalReady: false, beam: 1, lock: 1 }, true],
    ["still, with a silent gimbal and no lock", { gimbalReady: false, beam: 1 }, false],
    ["anew, with a silent gimbal and a lock", { gimbalReady: false, lock: 1 }, false],
  ])("%s", (_, change, allowed) => {
    expect(ask(mayBeLit, change)).toBe(allowed);
  });
});

describe("a gimbal may move", () => {
  test.each<Case>([
    ["lit, along a safe way", { beam: 1 }, true],
    ["lit, along another", { beam: 1, wayIsSafe: false }, false],
    ["dark, along any way", { wayIsSafe: false }, true],
    ["dark, but about to be lit", { wayIsSafe: false, beamOrdered: true }, false],
    ["before its transceiver has said that it is dark", { wayIsSafe: false, reported: false }, false],
    ["in doubt of its position", { doubt: "lost" }, false],
    ["in doubt, dark and by hand", { doubt: "lost", movedByHand: true }, true],
    ["in doubt, lit and by hand", { doubt: "lost", movedByHand: true, beam: 1 }, false],
  ])("%s", (_, change, allowed) => {
    expect(ask(mayMove, change)).toBe(allowed);
  });
});
