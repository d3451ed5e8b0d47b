import { describe, expect, test } from "vitest";
import { coldBed, warmBed } from "../bed.js";
import { isLit, mastNetwork } from "./mast.js";
import { Wiretap } from "./wiretap.js";

describe("reports that a broker had stored", () => {
  const GIMBAL = "mast/gimbal-1";

  test("get a unit no orders and light no beam, until it is heard live", () => {
    const wire = new Wiretap();
    wire.retained.add(GIMBAL);
    const bed = coldBed({ network: mastNetwork(), tap: wire.tap });
    bed.throughout(30, () => !isLit(bed));
    expect(new Set(wire.commandsTo(GIMBAL).map(({ t }) => t))).toEqual(new Set(["who"]));
    wire.retained.clear();
    bed.within(60, () => bed.served === 1);
  });

  test("do not keep a lease alive, so the unit's watchdog can act", () => {
    const wire = new Wiretap();
    const bed = warmBed({ network: mastNetwork(), tap: wire.tap });
    const leased = () => wire.reportsOf(GIMBAL).findLast(({ t }) => t === "pose")?.lease !== 0;
    expect(leased()).toBe(true);
    wire.retained.add(GIMBAL);
    bed.within(10, () => !leased());
  });
});
