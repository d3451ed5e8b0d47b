/** Serial lines in memory, for virtual time. They carry bytes, and the bytes take as long as on a real line. */
import type { Clock } from "../core/base/clock.js";
import type { ConnectionListener, Transport, Wiring } from "../protocol/transport.js";
import { LinePace } from "./line-pace.js";

interface End {
  listener?: ConnectionListener;
}

function endOf(ends: Map<string, End>, unit: string): End {
  const end = ends.get(unit) ?? {};
  ends.set(unit, end);
  return end;
}

export function memoryWiring(clock: Clock, baud = 115_200): Wiring {
  const side = (nearEnds: Map<string, End>, farEnds: Map<string, End>): Transport => ({
    connect(unit, listener) {
      const [near, far] = [endOf(nearEnds, unit), endOf(farEnds, unit)];
      const pace = new LinePace(baud);
      near.listener = listener;
      clock.after(0, () => near.listener === listener && listener.onOpen());
      return {
        address: `memory:${unit}`,
        send(bytes) {
          const delayMs = near.listener === listener ? pace.book(clock.nowMs(), bytes.length) : undefined;
          if (delayMs !== undefined) clock.after(delayMs, () => far.listener?.onData(bytes, false));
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
