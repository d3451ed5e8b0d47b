/** Framing: one flat JSON object a line, closed by the CRC-32 of all that comes before `,"crc"`. */
import { MAX_LINE_BYTES } from "./messages.js";

export type Fields = Record<string, string | number | undefined>;

const OPEN_BRACE = 0x7b;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const TRAILER_BYTES = ',"crc":"00000000"}'.length;
const TEXT = String.raw`"[ !#-[\]-z|~]*"`;
const PAIR = String.raw`${TEXT} *: *(?:${TEXT}|-?(?:0|[1-9]\d*))`;
const FLAT_OBJECT = new RegExp(String.raw`^\{ *${PAIR}(?: *, *${PAIR})* *,"crc":"[0-9a-f]{8}"\}$`);

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** The CRC-32 of zlib, over the first `length` bytes. */
export function crc32(bytes: Uint8Array, length = bytes.length): number {
  let crc = -1;
  for (let i = 0; i < length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Makes a line of any text that starts an object, valid or not. */
export function sealFrame(body: string): Uint8Array {
  const crc = crc32(Buffer.from(body, "latin1")).toString(16).padStart(8, "0");
  return Buffer.from(`${body},"crc":"${crc}"}\n`, "latin1");
}

export function encodeFrame(fields: Fields): Uint8Array {
  return sealFrame(JSON.stringify(fields).slice(0, -1));
}

/** Finds the intact frames in a stream of bytes, however it is cut up and whatever lies between them. */
export class FrameReader {
  /** Lines and pieces of lines that were thrown away. */
  badFrames = 0;
  readonly #line = Buffer.alloc(MAX_LINE_BYTES);
  #length = 0;

  constructor(private readonly onFrame: (fields: Fields) => void) {}

  push(bytes: Uint8Array): void {
    for (const byte of bytes) {
      if (byte === LINE_FEED) {
        this.#endLine();
        continue;
      }
      if (byte === OPEN_BRACE && this.#length > 0) {
        this.badFrames++;
        this.#length = 0;
      }
      if (this.#length < MAX_LINE_BYTES) this.#line[this.#length++] = byte;
    }
  }

  #endLine(): void {
    const tooLong = this.#length === MAX_LINE_BYTES;
    const length = this.#line[this.#length - 1] === CARRIAGE_RETURN ? this.#length - 1 : this.#length;
    this.#length = 0;
    if (length === 0) return;
    const text = this.#line.toString("latin1", 0, length);
    const intact =
      !tooLong &&
      FLAT_OBJECT.test(text) &&
      Number.parseInt(text.slice(-10, -2), 16) === crc32(this.#line, length - TRAILER_BYTES);
    if (intact) this.onFrame(JSON.parse(`${text.slice(0, -TRAILER_BYTES)}}`));
    else this.badFrames++;
  }
}
