/**
 * Lines to boards that speak the protocol themselves. A byte that reaches a booting board can keep it in its bootloader:
 * a Mega 2560 then waits for 5 s of silence, which heartbeats never leave it. Every unit speaks unasked twice a second,
 * so a silent one is given silence.
 */
import type { Clock } from "../../core/base/clock.js";
import type { Transport } from "../../protocol/transport.js";
import { type SerialAddress, serialTransport } from "./transport.js";

/** Opening a port can reset its board. */
const BOOT_MS = 2500;
/** How long a silent unit is spoken to, and how long it is then left alone. */
const TALK_MS = 2000;
const REST_MS = 6500;

const isStop = (bytes: Uint8Array): boolean => Buffer.from(bytes).includes('"t":"stop"');

export function quietWhileBooting(inner: Transport, clock: Clock): Transport {
  return {
    connect(unit, listener) {
      let talkFromMs = Infinity;
      const mayTalk = (): boolean => {
        const sinceMs = clock.nowMs() - talkFromMs;
        return sinceMs >= 0 && sinceMs % (TALK_MS + REST_MS) < TALK_MS;
      };
      const connection = inner.connect(unit, {
        onOpen() {
          talkFromMs = clock.nowMs() + BOOT_MS;
          listener.onOpen();
        },
        onData(bytes, retained) {
          talkFromMs = clock.nowMs();
          listener.onData(bytes, retained);
        },
        onDown: (problem) => listener.onDown(problem),
      });
      return {
        address: connection.address,
        startMs: BOOT_MS + TALK_MS + REST_MS,
        // A stop never waits: the unit may be lit, with a broken TX wire.
        send: (bytes) => (mayTalk() || isStop(bytes)) && connection.send(bytes),
        close: () => connection.close(),
      };
    },
  };
}

export const boardTransport = (clock: Clock, port: SerialAddress): Transport =>
  quietWhileBooting(
    serialTransport(clock, () => port),
    clock,
  );
