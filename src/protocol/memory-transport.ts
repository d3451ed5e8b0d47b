/** Serial lines in memory, for virtual time. They carry bytes, and the bytes take as long as on a real line. */
import type { Clock } from "./clock.js";
import type { ConnectionListener, Transport, Wiring } from "./transport.js";

/** A start bit, eight data bits and a stop bit. */
const BITS_PER_BYTE = 10;
/** A line with more than this waiting is choked, and drops what it is given. */
const MAX_BACKLOG_MS = 500;

interface End {
  listener?: ConnectionListener;
}

function endOf(ends: Map<string, End>, unit: string): End {
  const end = ends.get(unit) ?? {};
  ends.set(unit, end);
  return end;
}

export function memoryWiring(clock: Clock, baud = 115_200): Wiring {
  const msPerByte = (BITS_PER_BYTE * 1000) / baud;
  const side = (nearEnds: Map<string, End>, farEnds: Map<string, End>): Transport => ({
    connect(unit, listener) {
      const [near, far] = [endOf(nearEnds, unit), endOf(farEnds, unit)];
      let freeAtMs = 0;
      near.listener = listener;
      clock.after(0, () => near.listener === listener && listener.onOpen());
      return {
        address: `memory:${unit}`,
        send(bytes) {
          const nowMs = clock.nowMs();
          if (near.listener !== listener || freeAtMs - nowMs > MAX_BACKLOG_MS) return;
          freeAtMs = Math.max(freeAtMs, nowMs) + bytes.length * msPerByte;
          clock.after(freeAtMs - nowMs, () => far.listener?.onData(bytes, false));
        },
        async close() {
          if (near.listener === listener) near.listener = undefined;
        },
      };
    },
  });
  const [controllerEnds, unitEnds] = [new Map<string, End>(), new Map<string, End>()];
  return {
    controllerSide: side(controllerEnds, unitEnds),
    unitSide: side(unitEnds, controllerEnds),
    close: async () => {},
  };
}
