/** Shows every line that crosses a transport, as a serial terminal would. */

import type { Clock } from "../core/base/clock.js";
import { printable } from "../core/base/text.js";
import type { Transport } from "../protocol/transport.js";
import { byLine } from "./lines.js";

/** Each line has the time in seconds, the unit, and `>` for sent, `<` for received or `!` for the line's state. */
export function tracedTransport(inner: Transport, clock: Clock, write: (line: string) => void): Transport {
  return {
    connect(unit, listener) {
      const trace = (mark: string, text: string): void =>
        write(`${(clock.nowMs() / 1000).toFixed(3)} ${unit} ${mark} ${printable(text)}`);
      const [sent, received] = [">", "<"].map((mark) =>
        byLine((line) => trace(mark, line.toString("latin1").trimEnd())),
      );
      const connection = inner.connect(unit, {
        onData(bytes, retained) {
          if (retained) trace("!", "the broker had retained the next line");
          received(bytes);
          listener.onData(bytes, retained);
        },
        onOpen() {
          trace("!", `${connection.address} is open`);
          listener.onOpen();
        },
        onDown(problem) {
          trace("!", problem);
          listener.onDown(problem);
        },
      });
      return {
        address: connection.address,
        startMs: connection.startMs,
        send(bytes) {
          sent(bytes);
          connection.send(bytes);
        },
        close: () => connection.close(),
      };
    },
  };
}
