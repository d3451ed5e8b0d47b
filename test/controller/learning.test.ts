import { expect, test } from "vitest";
import { Controller } from "../../src/controller/controller.js";
import { Network } from "../../src/core/testbed/network.js";
import { paperNetwork } from "../../src/core/testbed/paper-network.js";
import { coldBed, networkOf, paper, warmBed } from "./bed.js";

test("each receiver's reading error and each mount's error are learnt in clear air", () => {
  const bed = warmBed();
  bed.wait(60);
  const { terminals } = bed.controller?.savedState() ?? { terminals: {} };
  for (const { spec, transceiver, mount } of bed.world.terminals) {
    const learnt = terminals[spec.name];
    expect(Math.abs(Number(learnt.readingErrorDb) - transceiver.meter.errorDb), spec.name).toBeLessThan(0.15);
    expect(Math.abs(Number(learnt.mount?.azimuthUrad) + mount.azimuthUrad), spec.name).toBeLessThan(80);
  }
});

test("a loss that the testbed file does not know is learnt, and not taken for rain", () => {
  const dirty = new Network({ ...paperNetwork, paths: [{ between: ["bb", "n5"], blocked: false, extraLossDb: 4 }] });
  const bed = coldBed({ network: dirty, startController: (options) => new Controller({ ...options, network: paper }) });
  bed.wait(90);
  const learnt = bed.controller?.savedState().paths.find(({ between }) => between.join() === "bb,n5");
  expect(learnt?.fixedLossDb).toBeCloseTo(4, 0);
  expect(bed.snapshot.rainMmPerHour).toBeLessThan(0.05);
  expect(bed.messages("learnt")).toEqual([expect.stringMatching(/^bb–n5 loses [34]\.\d dB more in clear air/)]);
});

test("a start with what was learnt links up without searching", () => {
  const savedState = warmBed().controller?.savedState();
  const bed = coldBed({ savedState });
  bed.within(10, () => bed.capacityGbps === 9);
  expect(bed.messages("link-searching")).toEqual([]);
});

test("knowledge of other mounts costs a search, and no more", () => {
  const savedState = warmBed({ seed: 2 }).controller?.savedState();
  const bed = coldBed({ savedState });
  bed.within(60, () => bed.capacityGbps === 9);
});

test("what is known of a terminal that the testbed no longer has is kept", () => {
  const gone = { mount: { azimuthUrad: 12, elevationUrad: 34 } };
  const path = { between: ["bb", "gone"] as [string, string], fixedLossDb: 2 };
  const bed = warmBed({ savedState: { version: 1, terminals: { "gone/1": gone }, paths: [path] } });
  expect(bed.controller?.savedState().terminals["gone/1"]).toEqual(gone);
  expect(bed.controller?.savedState().paths).toContainEqual(path);
});

test("rain at a cold start, which poor meters hide on a short link, is not learnt as a longer one's loss", () => {
  const nodes = [
    { id: "n1", x: 500, y: 0 },
    { id: "n2", x: 0, y: 1600 },
  ];
  const bed = coldBed({ network: networkOf({ nodes, control: { readingErrorDb: 2 } }) });
  bed.world.setRain(4);
  bed.wait(120);
  expect([bed.served, ...bed.messages("learnt")]).toEqual([2]);
});

test("once one stored loss proves to be gone, a path that another keeps out of the plan is tried again", () => {
  const paths = [
    { between: ["bb", "n5"], fixedLossDb: 5 },
    { between: ["bb", "n9"], fixedLossDb: 20 },
  ];
  const bed = coldBed({ savedState: { version: 1, terminals: {}, paths } });
  bed.within(30, () => bed.world.route("n9").length === 2);
  bed.within(120, () => bed.capacityGbps === 9);
});

test.each([1, 2, 3])("a node's uplink moves to its stronger laser, and stays there (seed %i)", (seed) => {
  const nodes = [500, 1000].map((y, index) => ({ id: `n${index + 1}`, x: 1000, y, transceivers: 2 }));
  const bed = coldBed({ seed, network: networkOf({ nodes }) });
  bed.within(30, () => bed.served === 2);
  const weak = bed.uplink("n1");
  const lossesDb = weak.laser.clearLossDb as number[];
  for (const site of lossesDb.keys()) lossesDb[site] += 4;
  bed.within(300, () => bed.messages("repoint").some((message) => /^bb–n1 moves to n1\/., whose laser/.test(message)));
  bed.wait(10);
  bed.throughout(120, () => bed.served === 2 && bed.uplink("n1") !== weak);
});
