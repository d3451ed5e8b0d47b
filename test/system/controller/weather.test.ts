import { describe, expect, test } from "vitest";
import { coldBed, NEAR_AND_FAR, networkOf, paper, warmBed } from "../../controller/bed.js";

describe("from cold", () => {
  test.each([1, 2, 3, 4, 5, 6, 7, 8])("all nine links are up within 30 s (seed %i)", (seed) => {
    const bed = coldBed({ seed });
    bed.within(30, () => bed.capacityGbps === 9);
  });

  test("a start in heavy rain finds the relays that it needs", () => {
    const bed = coldBed();
    bed.world.setRain(7);
    bed.within(120, () => bed.served === 9);
    bed.world.setRain(0);
    bed.within(60, () => bed.capacityGbps === 9);
  });

  test("a backbone with too few terminals has the rest relayed", () => {
    const bed = coldBed({
      network: networkOf({ backbone: { id: "bb", x: 0, y: 0, transceivers: 1 }, nodes: NEAR_AND_FAR }),
    });
    bed.within(30, () => bed.served === 2);
    expect(bed.world.route("far")).toEqual(["near", "bb"]);
  });

  test("a beam that is narrow beside the gimbal's play is still found and centred", () => {
    const bed = coldBed({ network: networkOf({ nodes: NEAR_AND_FAR, link: { divergenceMrad: 0.25 } }) });
    bed.within(60, () => bed.capacityGbps === 2);
    bed.wait(20);
    expect(bed.uplink("far").offUrad(0)).toBeLessThan(40);
    expect(bed.world.delivery.repoints).toBe(0);
  });

  test("no beam is aimed along a blocked path", () => {
    const bed = coldBed({
      network: networkOf({ nodes: NEAR_AND_FAR, paths: [{ between: ["bb", "far"], blocked: true }] }),
    });
    bed.within(30, () => bed.served === 2);
    bed.throughout(60, () => bed.world.route("far").length === 2);
  });
});

describe("in rain", () => {
  test.each([
    ["lmmf", 6],
    ["lmmcf", 6.667],
  ] as const)("%s settles on %d Gbps in 6.1 mm/h, and returns to 9 when the rain stops", (scheme, gbps) => {
    for (const seed of [1, 2, 3]) {
      const bed = warmBed({ scheme, seed });
      bed.world.setRain(6.1);
      bed.wait(60);
      bed.within(1, () => bed.capacityGbps === gbps && bed.served === 9);
      bed.world.setRain(0);
      bed.within(30, () => bed.capacityGbps === 9);
    }
  });

  test("the estimate of the rain is within 3%", () => {
    const bed = warmBed();
    for (const mmPerHour of [1, 5, 20, 60]) {
      bed.world.setRain(mmPerHour, 10);
      bed.wait(40);
      expect(Math.abs((bed.snapshot.rainMmPerHour ?? 0) / mmPerHour - 1)).toBeLessThan(0.03);
    }
  });

  test("a link is slowed before it fails", () => {
    const bed = warmBed({ network: networkOf({ nodes: [{ id: "far", x: 2500, y: 2500 }] }) });
    const { transceiver } = bed.uplink("far");
    bed.world.setRain(2);
    bed.wait(10);
    bed.world.setRain(4.2, 120);
    bed.throughout(120, () => transceiver.ber <= 1e-4);
    expect(bed.world.rateGbps("far")).toBeLessThan(0.5);
  });

  test("the relay's spare terminal has turned to the far node before that needs it", () => {
    const bed = warmBed({ network: networkOf({ nodes: NEAR_AND_FAR }) });
    bed.world.setRain(7, 200);
    bed.within(200, () => bed.messages("repoint").length > 0);
    expect(bed.snapshot.terminals.filter(({ node }) => node === "near").map(({ target }) => target)).toContain("far");
  });

  test("a shower too short to pay for a re-point causes none", () => {
    const bed = warmBed();
    bed.world.setRain(3.8);
    bed.wait(2);
    bed.world.setRain(0);
    bed.wait(30);
    expect(bed.world.delivery.repoints).toBe(0);
  });

  test("a sudden downpour that darkens the far links is not blamed on their paths", () => {
    const bed = warmBed();
    bed.world.setRain(15);
    bed.wait(60);
    expect(bed.messages("link-failed")).toEqual([]);
  });

  test("a stop in a downpour that left no route to plan ends in full service once both are over", () => {
    const nodes = [0, 1000].map((y, index) => ({ id: `n${index + 1}`, x: 2000, y, transceivers: 2 }));
    const bed = warmBed({ network: networkOf({ nodes }) });
    bed.world.setRain(60, 30);
    bed.wait(40);
    bed.fault({ kind: "kill-controller", seconds: 3 });
    bed.wait(10);
    bed.world.setRain(100, 30);
    bed.wait(30);
    expect(bed.snapshot.rainMmPerHour).toBeGreaterThan(90);
    bed.perform({ do: "stop" });
    bed.world.setRain(0);
    bed.wait(10);
    bed.perform({ do: "resume" });
    bed.within(120, () => bed.capacityGbps === 2);
  });

  test("each re-point says why, with the numbers", () => {
    const bed = warmBed();
    bed.world.setRain(7, 60);
    bed.wait(70);
    const repoints = bed.events.filter(({ kind }) => kind === "repoint");
    expect(repoints.length).toBeGreaterThan(0);
    for (const { message, numbers } of repoints) {
      expect(message).toMatch(/^Route n\d to .*Gbps.*dB/);
      expect(numbers?.worthGbit).toBeGreaterThan(0);
    }
    expect(bed.snapshot.nodes[8].why.join(" ")).toMatch(/bb–n9 would receive .* dB short of the lowest rate/);
  });

  test("a change of scheme takes effect in steady rain", () => {
    const bed = warmBed();
    bed.world.setRain(6.1);
    bed.wait(200);
    bed.perform({ do: "scheme", scheme: "lmmcf" });
    bed.within(60, () => bed.capacityGbps === 6.667);
  });

  // Just after the start most links dither, and their readings stand still meanwhile.
  test.each([1, 3, 4])(
    "rain that one link sees before the others is not counted twice on its path (seed %i)",
    (seed) => {
      const bed = coldBed({ seed });
      bed.within(30, () => bed.capacityGbps === 9);
      bed.world.setRain(7);
      bed.wait(15);
      bed.perform({ do: "scheme", scheme: "lmmcf" });
      bed.within(60, () => bed.capacityGbps === 6);
    },
  );

  test.each([1, 2, 3])("a path that was left for a loss of its own is used again in steady rain (seed %i)", (seed) => {
    const bed = warmBed({ scheme: "lmmcf", seed });
    const path = paper.path(0, 7);
    bed.world.setRain(7, 30);
    bed.wait(120);
    bed.world.setAttenuation(path, 5);
    bed.within(60, () => bed.world.route("n7").length === 2);
    bed.world.setAttenuation(path, 0);
    bed.within(180, () => bed.world.route("n7").length === 1);
  });

  test("fog is ridden out like rain", () => {
    const bed = warmBed();
    bed.world.setFog(1.5);
    bed.within(60, () => bed.served === 9 && bed.world.route("n9").length === 2);
  });
});
