import { test } from "vitest";
import { warmBed } from "../bed.js";
import { isLit, mastNetwork } from "./mast.js";

test.each(["automatic", "manual"] as const)(
  "in %s mode, a beam whose gimbal is silent stays lit only while it has a lock",
  (mode) => {
    const bed = warmBed({ network: mastNetwork() });
    bed.perform({ do: mode });
    bed.fault({ kind: "unplug", target: "mast/gimbal-1" });
    bed.throughout(5, () => isLit(bed));
    bed.fault({ kind: "crane", target: "bb-mast" });
    bed.within(0.2, () => !isLit(bed));
    bed.throughout(20, () => !isLit(bed));
  },
);
