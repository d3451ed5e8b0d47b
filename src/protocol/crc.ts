/** The CRC-32 of zlib, eight bytes at a time. */

/** Eight tables in a row: what a byte adds to the CRC when 0 to 7 more follow it. */
const TABLES = Int32Array.from({ length: 8 * 256 }, (_, index) => {
  let crc = index & 0xff;
  for (let bit = 0; bit < 8 + 8 * (index >> 8); bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** What four bytes add, given the table of the last. */
const ofWord = (word: number, table: number): number =>
  TABLES[table + 768 + (word & 0xff)] ^
  TABLES[table + 512 + ((word >>> 8) & 0xff)] ^
  TABLES[table + 256 + ((word >>> 16) & 0xff)] ^
  TABLES[table + (word >>> 24)];

/** As a signed integer. */
export function crc32Of(view: DataView, start: number, end: number): number {
  let crc = -1;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    crc = ofWord(crc ^ view.getInt32(at, true), 1024) ^ ofWord(view.getInt32(at + 4, true), 0);
  }
  for (; at < end; at++) crc = TABLES[(crc ^ view.getUint8(at)) & 0xff] ^ (crc >>> 8);
  return ~crc;
}

export const crc32 = (bytes: Uint8Array): number =>
  crc32Of(new DataView(bytes.buffer, bytes.byteOffset), 0, bytes.length) >>> 0;
