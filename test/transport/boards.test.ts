import { expect, test } from "vitest";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { encodeFrame } from "../../src/protocol/frame.js";
import { memoryWiring } from "../../src/transport/memory.js";
import { quietWhileBooting } from "../../src/transport/serial/boards.js";

/** A controller that asks twice a second, and the times at which its board heard anything. */
function askedBoard() {
  const clock = new VirtualClock();
  const { controllerSide, unitSide } = memoryWiring(clock);
  const heardAtMs: number[] = [];
  const deaf = { onData() {}, onOpen() {}, onDown() {} };
  const board = unitSide.connect("unit", { ...deaf, onData: () => heardAtMs.push(clock.nowMs()) });
  const line = quietWhileBooting(controllerSide, clock).connect("unit", deaf);
  clock.every(500, () => line.send(encodeFrame({ t: "who" })));
  return { clock, board, line, heardAtMs };
}

test("a board hears nothing after its port is opened, until it speaks", () => {
  const { clock, board, heardAtMs } = askedBoard();
  clock.advance(1200);
  expect(heardAtMs).toEqual([]);
  clock.every(500, () => board.send(Buffer.from("\n")));
  clock.advance(10_000);
  expect(heardAtMs).toHaveLength(19);
});

test("a board that falls silent is asked in spells, with more than a bootloader's 5 s between them", () => {
  const { clock, board, heardAtMs } = askedBoard();
  board.send(Buffer.from("\n"));
  clock.advance(30_000);
  const rests = heardAtMs.filter((atMs, index) => atMs - heardAtMs[index - 1] > 6000);
  expect(rests).toHaveLength(3);
});

test("a stop is never held back", () => {
  const { clock, line, heardAtMs } = askedBoard();
  clock.advance(100);
  line.send(encodeFrame({ t: "stop", stop: 1 }));
  clock.advance(100);
  expect(heardAtMs).toHaveLength(1);
});
