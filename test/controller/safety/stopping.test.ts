import { expect, test } from "vitest";
import { warmBed } from "../bed.js";
import { MAST, mastNetwork } from "./mast.js";
import { Wiretap } from "./wiretap.js";

const network = mastNetwork({ nodes: [MAST, { id: "tower", x: 0, y: 1000 }] });

test.each([
  ["mast/transceiver-1", { t: "stop", stop: 77 }],
  ["mast/gimbal-1", { t: "stop" }],
])("somebody else's stop at %s shuts every beam, until an operator resumes", (unit, stop) => {
  const wire = new Wiretap();
  const bed = warmBed({ network, tap: wire.tap });
  expect(bed.litBeams).toHaveLength(4);
  wire.send(unit, stop);
  bed.within(0.2, () => bed.litBeams.length === 0);
  bed.throughout(30, () => bed.litBeams.length === 0);
  expect(bed.messages("stopped")).toEqual([expect.stringContaining(unit)]);
  bed.perform({ do: "resume" });
  bed.within(30, () => bed.served === 2);
});

test.each([
  { kind: "unplug", target: "all" },
  { kind: "loss", target: "all", fraction: 1 },
  { kind: "broker-restart", seconds: 60 },
] as const)("a shutdown reaches every beam in spite of an injected $kind", async (fault) => {
  const wire = new Wiretap();
  const bed = warmBed({ network, tap: wire.tap });
  // The end of the emulation darkens emulated beams anyway. What a unit said last is how a real one would be left.
  const beams = () =>
    bed.world.terminals.map(
      ({ spec }) => wire.reportsOf(spec.units.transceiver).findLast(({ t }) => t === "light")?.beam,
    );
  bed.fault(fault);
  expect(beams()).toEqual([1, 1, 1, 1]);
  await bed.close();
  expect(beams()).toEqual([0, 0, 0, 0]);
});
