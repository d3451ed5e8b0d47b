/** Framing: one flat JSON object a line, closed by the CRC-32 of all that comes before `,"crc"`. */
import { crc32Of } from "./crc.js";
import { type Fields, flatText, parseFlat } from "./flat-json.js";
import { MAX_LINE_BYTES } from "./messages.js";
import { DECLINED, Literal, readByTemplate, writeByTemplate } from "./templates.js";

export type { Fields };

const [OPEN_BRACE, LINE_FEED, CARRIAGE_RETURN] = Buffer.from("{\n\r");
const CRC_KEY = new Literal(',"crc":"');
const TRAILER_BYTES = ',"crc":"00000000"}'.length;
const QUOTE_AND_BRACE = Buffer.from('"}').readUint16BE();
/** By byte: its two hexadecimal digits. */
const HEX = Uint16Array.from({ length: 256 }, (_, byte) =>
  Buffer.from(byte.toString(16).padStart(2, "0")).readUint16BE(),
);
/** Frames are cut from slabs, which saves an allocation each. Tests of a unit may send lines that are far too long. */
const SLAB_BYTES = 65_536;
const MAX_FRAME_BYTES = 8192;

/** The four hexadecimal digits of a number's low half, as one word. */
const hexWord = (value: number): number => (HEX[(value >>> 8) & 0xff] << 16) | HEX[value & 0xff];

let memory = new ArrayBuffer(SLAB_BYTES);
let slab = new DataView(memory);
let usedBytes = 0;

/** Ends the frame that has been written into the slab up to a place. */
function seal(bodyEnd: number): Uint8Array {
  const crc = crc32Of(slab, usedBytes, bodyEnd);
  const at = CRC_KEY.write(slab, bodyEnd);
  slab.setInt32(at, hexWord(crc >>> 16));
  slab.setInt32(at + 4, hexWord(crc));
  slab.setUint16(at + 8, QUOTE_AND_BRACE);
  slab.setUint8(at + 10, LINE_FEED);
  const length = bodyEnd - usedBytes + TRAILER_BYTES + 1;
  const frame = new Uint8Array(memory, usedBytes, length);
  usedBytes += length;
  if (usedBytes > SLAB_BYTES - MAX_FRAME_BYTES) {
    memory = new ArrayBuffer(SLAB_BYTES);
    slab = new DataView(memory);
    usedBytes = 0;
  }
  return frame;
}

/** Makes a line of any text that starts an object, valid or not. */
export function sealFrame(body: string): Uint8Array {
  const length = body.length + TRAILER_BYTES + 1;
  if (length > MAX_FRAME_BYTES) throw new RangeError(`A frame of ${length} bytes is too long to write.`);
  return seal(usedBytes + Buffer.from(memory).write(body, usedBytes, "latin1"));
}

export function encodeFrame(fields: Fields): Uint8Array {
  const bodyEnd = writeByTemplate(slab, usedBytes, fields);
  return bodyEnd === DECLINED ? sealFrame(flatText(fields)) : seal(bodyEnd);
}

/** Each line is copied here to be read by the word. */
const lineBytes = Buffer.alloc(2 * MAX_LINE_BYTES);
const lineView = new DataView(lineBytes.buffer);

/** The fields of a line, given its length without the line feed; undefined unless it is an intact frame. */
function fieldsOf(line: Uint8Array, length: number): Fields | undefined {
  const bodyEnd = length - TRAILER_BYTES - Number(line[length - 1] === CARRIAGE_RETURN);
  if (length >= MAX_LINE_BYTES || bodyEnd < 0 || line[0] !== OPEN_BRACE) return undefined;
  lineBytes.set(line);
  const crc = crc32Of(lineView, 0, bodyEnd);
  const at = bodyEnd + CRC_KEY.length;
  const intact =
    CRC_KEY.isAt(lineView, bodyEnd) &&
    lineView.getInt32(at) === hexWord(crc >>> 16) &&
    lineView.getInt32(at + 4) === hexWord(crc) &&
    lineView.getUint16(at + 8) === QUOTE_AND_BRACE;
  if (!intact) return undefined;
  return readByTemplate(lineView, bodyEnd) ?? parseFlat(lineBytes.toString("latin1", 0, bodyEnd));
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
