/** The unit server and the C firmware pass every vector, so they pass the released ones while those are unchanged. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

test.each([
  ["common.txt", 15577, "9246149faf8a0fe7384eed88570473d4ba86297d1941d8971acb5bfdb8d00440"],
  ["frames.txt", 7091, "50df650ae4a65a0e98133daf423b6d3107f9e578af5a22b2a7058841513ebf0d"],
  ["gimbal.txt", 7109, "dfca1f61ff9ab089da2300d981d1a93677d1e7fdb409f9cdc7dd8ed61fced8a2"],
  ["transceiver.txt", 14826, "b8d4075992e0509ce3c2fdba270b6fe7ba742361721b9b94b242072f84b1445a"],
])("%s still starts with the %i bytes of release 0.1.0", (name, length, sha256) => {
  const vectors = readFileSync(new URL(`../../firmware-protocol/vectors/${name}`, import.meta.url));
  expect(createHash("sha256").update(vectors.subarray(0, length)).digest("hex")).toBe(sha256);
  // The empty line that ends a case, so that none was lengthened either.
  expect(vectors.subarray(length, length + 1).toString()).toMatch(/^\n?$/);
});
