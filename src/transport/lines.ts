/** Cuts a stream of bytes into lines, whatever they hold. */
import { MAX_LINE_BYTES } from "../protocol/messages.js";

const LINE_FEED = 0x0a;
const OPEN_BRACE = 0x7b;

/** Each line keeps its line feed. Junk that grows longer than any frame is passed on without one. */
export function byLine(onLine: (line: Buffer) => void): (bytes: Uint8Array) => void {
  let rest = Buffer.alloc(0);
  return (bytes) => {
    rest = Buffer.concat([rest, bytes]);
    while (rest.includes(LINE_FEED) || rest.length > MAX_LINE_BYTES) {
      const length = rest.indexOf(LINE_FEED) + 1 || Math.max(0, rest.lastIndexOf(OPEN_BRACE)) || rest.length;
      onLine(rest.subarray(0, length));
      rest = rest.subarray(length);
    }
  };
}
