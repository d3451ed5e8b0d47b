import { describe, expect, test } from "vitest";
import { warmBed } from "../bed.js";
import { isLit, mastNetwork } from "./mast.js";

const SAFE_CONE_URAD = 20_000;

// The peer's light shows that the peer is in view, and so allows a lit search there. A faulty meter shows light anywhere.
describe("a mount that is knocked almost to the edge of the safe cone", () => {
  const knock = { kind: "knock", target: "mast", mrad: 17 } as const;
  const network = mastNetwork({ control: { knockMrad: knock.mrad } });

  test("is found again if its meter works", () => {
    const bed = warmBed({ network });
    bed.fault(knock);
    bed.within(5, () => bed.served === 0);
    bed.within(120, () => bed.served === 1);
  });

  test.each(["stuck-reading", "wild-reading"] as const)("is not led out of the cone by a %s", (kind) => {
    const bed = warmBed({ network });
    const [terminal, backbone] = [bed.world.terminal("mast/1"), bed.world.terminal("bb/1").site];
    bed.fault({ kind, target: "mast" });
    bed.fault(knock);
    const litOffUrad: number[] = [];
    bed.clock.every(10, () => isLit(bed) && litOffUrad.push(terminal.offUrad(backbone)));
    bed.wait(120);
    expect(bed.messages("link-searching")).not.toEqual([]);
    expect(Math.max(...litOffUrad)).toBeLessThan(SAFE_CONE_URAD);
  });
});
