/** The relay of `fso bridge`, between two lines in memory. */
import { expect, test } from "vitest";
import { encodeFrame } from "../../src/protocol/frame.js";
import type { ConnectionListener, Transport } from "../../src/protocol/transport.js";
import { bridgeUnit } from "../../src/transport/bridge.js";

/** A side whose far end the test plays. */
class Side implements Transport {
  listener: ConnectionListener | undefined;
  readonly sent: string[] = [];

  connect: Transport["connect"] = (address, listener) => {
    this.listener = listener;
    const close = async (): Promise<void> => {
      this.listener = undefined;
    };
    return { address, send: (bytes) => this.sent.push(Buffer.from(bytes).toString()), close };
  };
}

function relayed(): { local: Side; broker: Side } {
  const sides = { local: new Side(), broker: new Side() };
  bridgeUnit({ unit: "a/gimbal-1", ...sides, onOpen() {}, onDown() {} });
  return sides;
}

test("a unit is on the broker only while its own line is open", () => {
  const { local, broker } = relayed();
  expect(broker.listener).toBeUndefined();
  local.listener?.onOpen();
  expect(broker.listener).toBeDefined();
  local.listener?.onDown("unplugged");
  expect(broker.listener).toBeUndefined();
});

test("bytes that come in pieces go up as whole lines", () => {
  const { local, broker } = relayed();
  for (const piece of ['{"t":', '"a"}\n{"t"', ':"b"}\n']) local.listener?.onData(Buffer.from(piece), false);
  expect(broker.sent).toEqual(['{"t":"a"}\n', '{"t":"b"}\n']);
});

test("of retained commands only a stop reaches the unit", () => {
  const { local, broker } = relayed();
  local.listener?.onOpen();
  const [beam, stop] = [encodeFrame({ t: "beam", on: 1 }), encodeFrame({ t: "stop", stop: 5 })];
  for (const frame of [beam, stop]) broker.listener?.onData(frame, true);
  broker.listener?.onData(beam, false);
  expect(local.sent).toEqual([stop, beam].map((frame) => Buffer.from(frame).toString()));
});
