import { describe, expect, test } from "vitest";
import { coldBed, warmBed } from "../bed.js";
import { azimuthDeg, isLit, jogRight, MAST, mastNetwork, setBeam } from "./mast.js";

describe("a keep-out zone beside the peer", () => {
  // The zone begins 10.5 mrad from the peer, and small knocks leave 14 mrad in which nothing else forbids a beam.
  const EDGE_DEG = 90.6;
  /** A mount that is 5 mrad off, drift and the beam's own width leave 3.5 mrad. */
  const LIT_DEG = 90.2;
  const network = mastNetwork({
    terminals: { mast: { keepOut: [{ name: "door", azimuthDeg: [EDGE_DEG, 100] }] } },
    control: { knockMrad: 5 },
  });
  const refusal = { ok: false, message: expect.stringContaining('keep-out zone "door"') };

  test("is not entered by a lit beam that an operator jogs", () => {
    const bed = warmBed({ network });
    bed.perform({ do: "manual" });
    const outcome = jogRight(bed, 11_500);
    bed.throughout(3, () => isLit(bed) && azimuthDeg(bed) < EDGE_DEG);
    expect(outcome).toEqual(refusal);
  });

  test("may be entered in the dark, but no beam is lit there", () => {
    const bed = warmBed({ network });
    bed.perform({ do: "manual" });
    setBeam(bed, false);
    jogRight(bed, 11_500);
    bed.within(3, () => azimuthDeg(bed) > EDGE_DEG);
    const outcome = setBeam(bed, true);
    bed.throughout(3, () => !isLit(bed));
    expect(outcome).toEqual(refusal);
  });

  test("is left out of a lit search", () => {
    const bed = warmBed({ network });
    bed.fault({ kind: "dead-laser", target: "mast" });
    const litAtDeg: number[] = [];
    bed.clock.every(10, () => isLit(bed) && litAtDeg.push(azimuthDeg(bed)));
    bed.wait(60);
    expect(Math.max(...litAtDeg)).toBeLessThan(LIT_DEG + 0.12);
    expect(Math.min(...litAtDeg), "the search goes further than that on the free side").toBeLessThan(180 - LIT_DEG);
  });

  test("is not entered by the true beam when the mount is knocked", () => {
    for (const seed of [1, 2, 3, 4]) {
      const emulation = { knock: { totalMrad: 5 } };
      const bed = warmBed({ network: mastNetwork({ ...network.testbed, emulation }), seed });
      for (let knocks = 0; knocks < 3; knocks++) {
        bed.fault({ kind: "knock", target: "mast", mrad: 4 });
        bed.wait(40);
      }
      expect(bed.messages("link-up")).not.toEqual([]);
    }
  });
});

test("a peer so near a zone that a knock could light it is never planned, and the reason names the setting", () => {
  const bed = coldBed({
    network: mastNetwork({ terminals: { mast: { keepOut: [{ name: "door", azimuthDeg: [90.4, 100] }] } } }),
  });
  bed.throughout(20, () => bed.litBeams.length === 0);
  expect(bed.messages("link-ruled-out").join()).toMatch(/control.knockMrad.*"door"/);
});

describe.each([
  ["mast/1", "mast/2"],
  ["mast/2", "mast/1"],
])("with the peer inside a keep-out zone of %s", (barred, free) => {
  const network = mastNetwork({
    nodes: [{ ...MAST, transceivers: 2 }],
    terminals: { [barred]: { keepOut: [{ name: "window", azimuthDeg: [80, 100] }] } },
  });

  test(`the link is made with ${free}, and ${barred} never turns that way`, () => {
    const bed = coldBed({ network });
    bed.throughout(30, () => azimuthDeg(bed, barred) < 80 && !isLit(bed, barred));
    expect(bed.uplink("mast").spec.name).toBe(free);
  });

  test("an operator cannot point it there", () => {
    const bed = warmBed({ network });
    bed.perform({ do: "manual" });
    const outcome = bed.perform({ do: "point", terminal: barred, at: "bb" });
    bed.throughout(10, () => azimuthDeg(bed, barred) < 80);
    expect(outcome).toEqual({ ok: false, message: expect.stringContaining('keep-out zone "window"') });
  });
});
