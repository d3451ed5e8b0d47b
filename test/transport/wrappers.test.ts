/** What a transport that wraps another must pass on. */
import { expect, test } from "vitest";
import { Random } from "../../src/core/base/random.js";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { FaultyTransport } from "../../src/harness/faults/faulty-transport.js";
import type { Transport } from "../../src/protocol/transport.js";
import { UnitLines } from "../../src/runtime/unit-lines.js";
import { tappedTransport } from "../../src/transport/tapped.js";

const UNIT = "n1/gimbal-1";
const listener = { onData() {}, onOpen() {}, onDown() {} };
const board: Transport = { connect: (address) => ({ address, startMs: 7000, send() {}, close: async () => {} }) };

test.each<[string, () => Transport]>([
  ["a tap", () => tappedTransport(board, [UNIT], new VirtualClock())],
  ["a fault injector", () => new FaultyTransport(board, new VirtualClock(), new Random(1))],
  ["a controller's lines", () => new UnitLines(board)],
  [
    "a detour",
    () => {
      const lines = new UnitLines(board);
      lines.connect(UNIT, listener);
      return lines.divert((inner) => inner);
    },
  ],
])("%s tells how long a board takes to start", (_, wrapped) => {
  expect(wrapped().connect(UNIT, listener).startMs).toBe(7000);
});
