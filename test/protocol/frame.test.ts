import { crc32 as zlibCrc32 } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { crc32 } from "../../src/protocol/crc.js";
import { flatText, parseFlat } from "../../src/protocol/flat-json.js";
import { encodeFrame, FrameReader, sealFrame } from "../../src/protocol/frame.js";
import {
  COMMANDS,
  MAX_LINE_BYTES,
  MAX_TRACKER_RATES_TEXT,
  REPORTS,
  WRAP,
  wireText,
} from "../../src/protocol/messages.js";
import { framesIn, unescapeBytes, vectorCases } from "./vectors.js";

const seeded = { seed: 1, numRuns: 300 };
const text = fc.string({ unit: "binary", maxLength: 12 }).map((any) => wireText(any, 12));
const plainText = fc
  .string({ maxLength: 12 })
  .map((any) => wireText(any, 12))
  .filter((name) => name !== "__proto__");
const frameFields = fc
  .dictionary(plainText, fc.oneof(text, fc.integer({ min: 1 - WRAP, max: WRAP - 1 })), { maxKeys: 8 })
  .map((fields) => ({ ...fields, t: "x" }));
/** Plain noise, noise that looks like a frame, and a real frame cut short. */
const garbage = fc.oneof(
  fc.uint8Array({ maxLength: 900, size: "max" }),
  fc.string({ unit: fc.constantFrom(...'{}":,crc01\r\n '), maxLength: 900, size: "max" }).map((s) => Buffer.from(s)),
  fc.tuple(frameFields.map(encodeFrame), fc.nat()).map(([frame, cut]) => frame.subarray(0, cut % (frame.length - 1))),
);

describe("the frame reader", () => {
  test.each(vectorCases().filter(({ kind }) => kind === "reader"))("$title", ({ lines }) => {
    const marked = (mark: string): Buffer[] =>
      lines.filter((line) => line[0] === mark).map((line) => unescapeBytes(line.slice(2)));
    expect(framesIn(marked(">"))).toEqual(marked("<").map((json) => JSON.parse(json.toString())));
  });

  test("finds every intact frame after any garbage, however the stream is cut", () => {
    const stretches = fc.array(fc.tuple(garbage, frameFields), { maxLength: 6 });
    fc.assert(
      fc.property(stretches, fc.integer({ min: 1, max: 600 }), (parts, pieceBytes) => {
        const stream = Buffer.concat(parts.flatMap(([noise, fields]) => [noise, encodeFrame(fields)]));
        const pieces = Array.from({ length: Math.ceil(stream.length / pieceBytes) }, (_, index) =>
          stream.subarray(index * pieceBytes, (index + 1) * pieceBytes),
        );
        expect(framesIn(pieces)).toEqual(parts.map(([, fields]) => fields));
      }),
      seeded,
    );
  });

  test("drops a frame in which any one bit is wrong", () => {
    const frame = encodeFrame({ t: "point", id: 12, lease: 41, by: 9000, az: 785_398, el: -1200 });
    for (let bit = 0; bit < frame.length * 8; bit++) {
      const damaged = Buffer.from(frame);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      expect(framesIn([damaged, Buffer.from("\n")])).toEqual([]);
    }
  });

  test("keeps nothing of a line that never ends, and counts it as one bad frame", () => {
    const found: unknown[] = [];
    const reader = new FrameReader((fields) => found.push(fields));
    const megabyte = Buffer.alloc(2 ** 20, "x");
    const usedBytes = (): number => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
    const before = usedBytes();
    for (let count = 0; count < 64; count++) reader.push(Buffer.from(megabyte.buffer));
    expect(usedBytes() - before).toBeLessThan(32 * 2 ** 20);
    reader.push(encodeFrame({ t: "who" }));
    expect([found, reader.badFrames]).toEqual([[{ t: "who" }], 1]);
  });
});

describe("the codec", () => {
  test("uses the CRC-32 of zlib", () => {
    expect(crc32(Buffer.from("123456789"))).toBe(0xcbf43926);
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 400 }), (bytes) => crc32(bytes) === zlibCrc32(bytes)),
      seeded,
    );
  });

  test("writes each frame that a unit sends in the vectors, byte for byte", () => {
    const frames = vectorCases()
      .filter(({ kind }) => kind !== "reader")
      .flatMap(({ lines }) => lines.filter((line) => line[0] === "<").map((line) => unescapeBytes(line.slice(2))));
    expect(framesIn(frames).map((fields) => Buffer.from(encodeFrame(fields)))).toEqual(frames);
  });

  test("writes and reads by template exactly as it does without", () => {
    const value = fc.oneof(fc.integer(), fc.nat(12), fc.constantFrom(2 ** 31, -(2 ** 31), 1.5, "a", undefined));
    const message = fc.constantFrom(...Object.entries({ ...COMMANDS, ...REPORTS })).chain(([t, { shape }]) => {
      const name = fc.constantFrom(...Object.keys(shape).slice(1), "other");
      return fc.array(fc.tuple(name, value), { maxLength: 6 }).map((pairs) => ({ t, ...Object.fromEntries(pairs) }));
    });
    const slip = fc.tuple(fc.nat(), fc.constantFrom("", "", ...'0- ,":7'), fc.nat(1));
    fc.assert(
      fc.property(message, slip, (fields, [place, added, removed]) => {
        const body = flatText(fields);
        expect(encodeFrame(fields)).toEqual(sealFrame(body));
        const at = 1 + (place % body.length);
        const spoilt = body.slice(0, at) + added + body.slice(at + removed);
        expect(framesIn([sealFrame(spoilt)])[0]).toStrictEqual(parseFlat(spoilt));
      }),
      { seed: 1, numRuns: 3000 },
    );
  });

  test("fits the longest form of every message in a line", () => {
    for (const [type, schema] of Object.entries({ ...COMMANDS, ...REPORTS })) {
      const { properties = {} } = schema.toJSONSchema();
      const longest = Object.entries(properties as Record<string, Record<string, number> & { description?: string }>)
        // A hello has the abilities of one kind, and a transceiver's are the longest.
        .filter(([, field]) => !/^(Gimbal|Attenuator|Router):/.test(field.description ?? ""))
        .map(([key, field]) => [
          key,
          field.maxLength ? "x".repeat(field.maxLength) : field.minimum < 0 ? field.minimum : field.maximum,
        ]);
      const rates = "1".repeat(MAX_TRACKER_RATES_TEXT);
      const fixed = type === "hello" ? { t: type, rates, v: 99, kind: "transceiver" } : { t: type };
      const hellos = [
        { nm: undefined, mbaud: undefined },
        { view: undefined, mirror: undefined, rates: "1".repeat(10) },
      ];
      for (const form of type === "hello" ? hellos : [{}]) {
        const frame = encodeFrame({ ...Object.fromEntries(longest), ...fixed, ...form });
        expect(frame.length, type).toBeLessThanOrEqual(MAX_LINE_BYTES);
      }
    }
  });
});
