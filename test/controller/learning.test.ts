import { expect, test } from "vitest";
import { Controller } from "../../src/controller/controller.js";
import { Network } from "../../src/core/testbed/network.js";
import { paperNetwork } from "../../src/core/testbed/paper-network.js";
import { coldBed, paper, warmBed } from "./bed.js";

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
