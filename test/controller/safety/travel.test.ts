import { describe, expect, test } from "vitest";
import { coldBed, warmBed } from "../bed.js";
import { azimuthDeg, jogRight, mastNetwork, setBeam } from "./mast.js";

describe("the travel in the testbed file", () => {
  const LIMIT_DEG = 90.2;
  /** A gimbal stops on the step that is nearest to its order. */
  const STEP_DEG = 0.001;
  const network = mastNetwork({ terminals: { mast: { travel: { azimuthDeg: [-10, LIMIT_DEG] } } } });

  test("holds against an operator's jog, even in the dark", () => {
    const bed = warmBed({ network });
    bed.perform({ do: "manual" });
    setBeam(bed, false);
    const outcome = jogRight(bed, 50_000);
    bed.throughout(5, () => azimuthDeg(bed) < LIMIT_DEG + STEP_DEG);
    expect(outcome).toEqual({ ok: false, message: expect.stringContaining("beyond the travel of mast/gimbal-1") });
  });

  test("holds in a search for a lost peer", () => {
    const bed = warmBed({ network });
    bed.fault({ kind: "dead-laser", target: "bb" });
    bed.fault({ kind: "dead-laser", target: "mast" });
    const stoodAtDeg: number[] = [];
    bed.clock.every(10, () => stoodAtDeg.push(azimuthDeg(bed)));
    bed.wait(120);
    expect(Math.max(...stoodAtDeg)).toBeLessThan(LIMIT_DEG + STEP_DEG);
    expect(Math.min(...stoodAtDeg), "the search goes further than that on the free side").toBeLessThan(180 - LIMIT_DEG);
  });

  test("sends a gimbal the long way round, if the short way is barred", () => {
    // The backbone is at 178°, which is also -182°.
    const nodes = [{ id: "mast", x: -52, y: 1500 }];
    const bed = coldBed({
      network: mastNetwork({ nodes, terminals: { mast: { travel: { azimuthDeg: [-185, 10] } } } }),
    });
    bed.throughout(40, () => azimuthDeg(bed) < 10);
    expect(bed.world.route("mast")).toEqual(["bb"]);
  });
});
