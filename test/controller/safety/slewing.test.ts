import { describe, test } from "vitest";
import { type Bed, warmBed } from "../bed.js";
import { azimuthDeg, isLit, MAST, mastNetwork, setBeam } from "./mast.js";

describe("a gimbal does not slew until its beam is confirmed off", () => {
  /** From the mast, the tower is at azimuth 0°. */
  const network = mastNetwork({ nodes: [MAST, { id: "tower", x: MAST.x, y: 1000 }] });

  const manualBed = (): Bed => {
    const bed = warmBed({ network });
    bed.perform({ do: "manual" });
    return bed;
  };

  const turnsInTheDark = (bed: Bed): void => {
    const { gimbal } = bed.world.terminal("mast/1");
    bed.perform({ do: "point", terminal: "mast/1", at: "tower" });
    bed.throughout(10, () => !(isLit(bed) && gimbal.moving));
    bed.within(10, () => azimuthDeg(bed) < 1);
  };

  test("when the order to shut it is late", () => {
    const bed = manualBed();
    bed.fault({ kind: "delay", target: "mast/transceiver-1", delayMs: 500 });
    turnsInTheDark(bed);
  });

  test("when the order to shut it is lost", () => {
    const bed = manualBed();
    bed.fault({ kind: "unplug", target: "mast/transceiver-1", seconds: 1 });
    turnsInTheDark(bed);
  });

  test("when it is off, but an order to light it is still on its way", () => {
    const bed = manualBed();
    setBeam(bed, false);
    bed.wait(1);
    bed.fault({ kind: "delay", target: "mast/transceiver-1", delayMs: 500 });
    setBeam(bed, true);
    bed.wait(0.2);
    turnsInTheDark(bed);
  });
});
