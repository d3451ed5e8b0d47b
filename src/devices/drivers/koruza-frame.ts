/** KORUZA's framing: type-length-value fields and a CRC-32 of their values, escaped, between two markers. */
import { crc32 } from "../../protocol/crc.js";
import type { Splitter } from "./base/request-reply.js";

/** Values by field type, in the order in which they are sent. */
export type KoruzaFields = Map<number, Buffer>;

const [START, END, ESCAPE] = [0xf1, 0xf2, 0xf3];
const CHECKSUM = 3;
const HEADER_BYTES = 3;
const MAX_BODY_BYTES = 256;

export function int32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeInt32BE(value | 0, 4 * index);
  return bytes;
}

const checksumOf = (values: Iterable<Buffer>): Buffer => int32s(crc32(Buffer.concat([...values])));

export function encodeKoruza(fields: KoruzaFields): Uint8Array {
  const body = [...fields, [CHECKSUM, checksumOf(fields.values())] as const].flatMap(([type, value]) => [
    type,
    value.length >> 8,
    value.length & 0xff,
    ...value,
  ]);
  return Uint8Array.of(
    START,
    ...body.flatMap((byte) => (byte >= START && byte <= ESCAPE ? [ESCAPE, byte] : byte)),
    END,
  );
}

/** Undefined unless the last field is a checksum that is right in all four bytes. */
function decode(body: Buffer): KoruzaFields | undefined {
  const fields: [number, Buffer][] = [];
  for (let at = 0; at + HEADER_BYTES <= body.length; ) {
    const [type, end] = [body[at], at + HEADER_BYTES + body.readUInt16BE(at + 1)];
    const value = body.subarray(at + HEADER_BYTES, end);
    if (type === CHECKSUM) {
      const intact = end === body.length && value.equals(checksumOf(fields.map(([, earlier]) => earlier)));
      return intact ? new Map(fields) : undefined;
    }
    fields.push([type, value]);
    at = end;
  }
  return undefined;
}

export function koruzaFrames(): Splitter<KoruzaFields> {
  let body: number[] | undefined;
  let escaped = false;
  return (bytes) => {
    const frames: KoruzaFields[] = [];
    for (const byte of bytes) {
      const marker = escaped ? undefined : byte;
      escaped = marker === ESCAPE && body !== undefined;
      if (marker === START) body = [];
      else if (marker === END) {
        const fields = body && decode(Buffer.from(body));
        if (fields) frames.push(fields);
        body = undefined;
      } else if (body && !escaped && body.push(byte) > MAX_BODY_BYTES) body = undefined;
    }
    return frames;
  };
}
