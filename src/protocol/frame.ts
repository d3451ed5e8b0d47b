/** Framing: one flat JSON object a line, closed by the CRC-32 of all that comes before `,"crc"`. */
import { type Fields, FlatReader, writeAscii, writeFlat } from "./flat-json.js";
import { MAX_LINE_BYTES } from "./messages.js";

export type { Fields };

const [OPEN_BRACE, LINE_FEED, CARRIAGE_RETURN] = Buffer.from("{\n\r");
const HEX_DIGITS = new TextEncoder().encode("0123456789abcdef");
const TRAILER = new TextEncoder().encode(',"crc":"00000000"}');
const CRC_PLACE = ',"crc":"'.length;
/** Frames are cut from slabs, which saves an allocation each. Tests of a unit may send lines that are far too long. */
const SLAB_BYTES = 65_536;
const MAX_FRAME_BYTES = 8192;

/** Four tables in a row: what a byte adds to the CRC when 0, 1, 2 or 3 more follow it. */
const CRC_TABLES = Int32Array.from({ length: 1024 }, (_, index) => {
  let crc = index & 0xff;
  for (let bit = 0; bit < 8 + 8 * (index >> 8); bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** The CRC-32 of zlib. */
export function crc32(bytes: Uint8Array, end = bytes.length, start = 0): number {
  let crc = -1;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    crc =
      CRC_TABLES[768 + ((crc ^ bytes[at]) & 0xff)] ^
      CRC_TABLES[512 + (((crc >>> 8) ^ bytes[at + 1]) & 0xff)] ^
      CRC_TABLES[256 + (((crc >>> 16) ^ bytes[at + 2]) & 0xff)] ^
      CRC_TABLES[(crc >>> 24) ^ bytes[at + 3]];
  }
  for (; at < end; at++) crc = CRC_TABLES[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** What must follow a frame's fields. Valid until the next call. */
function trailerFor(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const crc = crc32(bytes, end, start);
  for (let digit = 0; digit < 8; digit++) TRAILER[CRC_PLACE + digit] = HEX_DIGITS[(crc >>> (28 - 4 * digit)) & 0xf];
  return TRAILER;
}

let memory = new ArrayBuffer(SLAB_BYTES);
let slab = new Uint8Array(memory);
let usedBytes = 0;

/** Ends the frame that has been written into the slab up to a place. */
function seal(bodyEnd: number): Uint8Array {
  const length = bodyEnd - usedBytes + TRAILER.length + 1;
  if (length > MAX_FRAME_BYTES) throw new RangeError(`A frame of ${length} bytes is too long to write.`);
  const trailer = trailerFor(slab, usedBytes, bodyEnd);
  for (let i = 0; i < trailer.length; i++) slab[bodyEnd + i] = trailer[i];
  slab[bodyEnd + trailer.length] = LINE_FEED;
  const frame = new Uint8Array(memory, usedBytes, length);
  usedBytes += length;
  if (usedBytes > SLAB_BYTES - MAX_FRAME_BYTES) {
    memory = new ArrayBuffer(SLAB_BYTES);
    slab = new Uint8Array(memory);
    usedBytes = 0;
  }
  return frame;
}

/** Makes a line of any text that starts an object, valid or not. */
export function sealFrame(body: string): Uint8Array {
  return seal(writeAscii(slab, usedBytes, body));
}

export function encodeFrame(fields: Fields): Uint8Array {
  return seal(writeFlat(slab, usedBytes, fields));
}

const flatReader = new FlatReader();

/** The fields of a line, given its length without the line feed; undefined unless it is an intact frame. */
function fieldsOf(line: Uint8Array, length: number): Fields | undefined {
  const bodyEnd = length - TRAILER.length - Number(line[length - 1] === CARRIAGE_RETURN);
  if (length >= MAX_LINE_BYTES || bodyEnd < 0 || line[0] !== OPEN_BRACE) return undefined;
  const trailer = trailerFor(line, 0, bodyEnd);
  for (let i = 0; i < trailer.length; i++) if (line[bodyEnd + i] !== trailer[i]) return undefined;
  return flatReader.read(line, bodyEnd);
}

/** Finds the intact frames in a stream of bytes, however it is cut up and whatever lies between them. */
export class FrameReader {
  /** Lines and pieces of lines that were thrown away. */
  badFrames = 0;
  readonly #line = new Uint8Array(MAX_LINE_BYTES);
  #length = 0;

  constructor(private readonly onFrame: (fields: Fields) => void) {}

  push(bytes: Uint8Array): void {
    // Mostly a frame comes whole and alone, and can be read where it lies.
    const last = bytes.length - 1;
    const fields = this.#length === 0 && bytes[last] === LINE_FEED && fieldsOf(bytes, last);
    if (fields) this.onFrame(fields);
    else for (let at = 0; at <= last; at++) this.#take(bytes[at]);
  }

  #take(byte: number): void {
    if (byte === LINE_FEED) {
      this.#endLine();
      return;
    }
    if (byte === OPEN_BRACE && this.#length > 0) {
      this.badFrames++;
      this.#length = 0;
    }
    if (this.#length < MAX_LINE_BYTES) this.#line[this.#length++] = byte;
  }

  #endLine(): void {
    const length = this.#length;
    this.#length = 0;
    const fields = length > 0 && fieldsOf(this.#line, length);
    if (fields) this.onFrame(fields);
    else if (length > Number(this.#line[0] === CARRIAGE_RETURN)) this.badFrames++;
  }
}
