import { describe, expect, test } from "vitest";
import { koruzaCommand, koruzaStatus } from "../../../src/devices/drivers/koruza.js";
import { encodeKoruza, int32s, koruzaFrames } from "../../../src/devices/drivers/koruza-frame.js";
import { zaberChecksum } from "../../../src/devices/drivers/zaber.js";

const bytes = (hex: string): Buffer => Buffer.from(hex.replaceAll(" ", ""), "hex");
const statusIn = (frame: Uint8Array): unknown[] => koruzaFrames()(frame).map(koruzaStatus);

const REPLY =
  "F1 02 00 01 01 04 00 0C 00 00 03 E8 FF FF FE 0C 00 00 00 00 09 00 08 00 00 00 0C FF FF FF DE 03 00 04 65 1C F5 32 F2";

describe("KORUZA's frames, as its own software makes them", () => {
  test.each([
    ["status", undefined, "F1 01 00 01 01 03 00 04 A5 05 DF 1B F2"],
    ["home", undefined, "F1 01 00 01 06 03 00 04 3B 61 4A B8 F2"],
    ["restore", [0, 0], "F1 01 00 01 07 04 00 0C 00 00 00 00 00 00 00 00 00 00 00 00 03 00 04 72 07 40 DA F2"],
    ["move", [1000, 0], "F1 01 00 01 02 04 00 0C 00 00 03 E8 00 00 00 00 00 00 00 00 03 00 04 05 F3 F1 6B 39 F2"],
  ] as const)("%s", (command, steps, hex) => {
    expect(Buffer.from(koruzaCommand(command, steps))).toEqual(bytes(hex));
  });

  test("the reply of a board that has not been restored", () => {
    expect(statusIn(bytes("F1 02 00 01 01 03 00 04 A5 05 DF 1B F2"))).toEqual(["unrestored"]);
  });

  test("a reply with a position and encoders", () => {
    expect(statusIn(bytes(REPLY))).toEqual([[1000, -500]]);
  });
});

describe("the mistakes of KORUZA's own software are not copied", () => {
  test.each([-3585, -3840, -3342, -3341])("the position %i, which needs escapes, comes through", (x) => {
    const fields = new Map([
      [2, Buffer.of(1)],
      [4, int32s(x, x, 0)],
    ]);
    expect(statusIn(encodeKoruza(fields))).toEqual([[x, x]]);
  });

  test("a frame is dropped if any byte of its CRC is wrong, or if it has none", () => {
    expect(statusIn(bytes(REPLY.replace("F5 32", "F5 33")))).toEqual([]);
    expect(statusIn(bytes("F1 02 00 01 01 F2"))).toEqual([]);
  });

  test("a start marker begins the frame anew", () => {
    expect(statusIn(bytes(`F1 02 00 ${REPLY}`))).toEqual([[1000, -500]]);
  });
});

test.each([
  ["1 tools echo", "BF"],
  ["1 1 07 move abs 10000", "B9"],
  ["01 1 07 OK BUSY -- 0", "E0"],
])("Zaber's checksum of %s is %s", (body, sum) => {
  expect(zaberChecksum(body)).toBe(sum);
});
