/** Lighting needs a reason to believe the aim, and the reason can lapse. */
import { describe, expect, test } from "vitest";
import { Network } from "../../../src/core/testbed/network.js";
import { readScenario } from "../../../src/formats/scenario-file.js";
import { playScenario } from "../../../src/harness/scenario/play.js";
import { VirtualRig } from "../../../src/harness/virtual-rig.js";
import { type Bed, coldBed, NEAR_AND_FAR, networkOf, warmBed } from "../bed.js";
import { azimuthDeg, isLit, MAST, mastNetwork } from "./mast.js";

test.each([18, 1, 2, 3])(
  "three knocks, two of them unseen, break no rule, and the link returns: seed %i",
  async (seed) => {
    const scenario = { ...(await readScenario("test/cases/knocks.yaml")), seed };
    const rig = await VirtualRig.start({ network: new Network(scenario.testbed), weather: scenario.weather, seed });
    expect((await playScenario(scenario, rig)).failure).toBeUndefined();
  },
);

test("a mount that is far off is dark within seconds of losing its peer's light", () => {
  const bed = warmBed({ network: mastNetwork() });
  bed.fault({ kind: "knock", target: "mast", mrad: 10 });
  bed.wait(60);
  expect(bed.served).toBe(1);
  bed.fault({ kind: "crane", target: "bb-mast", seconds: 30 });
  bed.within(4, () => !isLit(bed));
  const farOffUrad = () => Math.abs(azimuthDeg(bed) - 90) * 17_453;
  bed.throughout(25, () => !isLit(bed) || farOffUrad() < 4100);
  bed.within(60, () => bed.served === 1);
});

describe("a gimbal that has lost its home", () => {
  const standsStillAndDark = (bed: Bed, seconds: number) => {
    bed.within(2, () => !isLit(bed));
    const { commands } = bed.world.terminal("mast/1").gimbal;
    bed.throughout(seconds, () => !isLit(bed) && bed.world.terminal("mast/1").gimbal.commands === commands);
  };

  test("is named as the cause, even while its transceiver is lost", () => {
    const bed = warmBed({ network: mastNetwork({ emulation: { gimbal: { homes: false } } }) });
    bed.fault({ kind: "unplug", target: "mast/transceiver-1" });
    bed.wait(3);
    bed.fault({ kind: "reboot", target: "mast/gimbal-1" });
    bed.wait(5);
    expect(bed.messages("home-lost")).toEqual([expect.stringMatching(/^mast\/gimbal-1 does not know where it is/)]);
  });

  test("and says so is kept dark and still, and cannot be talked into service", () => {
    const bed = warmBed({ network: mastNetwork({ emulation: { gimbal: { homes: false } } }) });
    expect(bed.served).toBe(1);
    bed.fault({ kind: "reboot", target: "mast/gimbal-1" });
    bed.wait(1.1);
    standsStillAndDark(bed, 60);
    expect(bed.messages("home-lost")).toEqual([expect.stringContaining("taught again")]);
    expect(bed.perform({ do: "home", terminal: "mast/1" }).ok).toBe(false);
    bed.perform({ do: "manual" });
    expect(bed.perform({ do: "point", terminal: "mast/1", at: "bb" }).message).toContain("does not know where it is");
  });

  test("is back in service once it says that it has been homed", () => {
    const bed = warmBed({ network: mastNetwork() });
    bed.fault({ kind: "lost-home", target: "mast", seconds: 20 });
    standsStillAndDark(bed, 15);
    bed.within(30, () => bed.served === 1);
  });

  test("in silence is caught by its jump, also over a restart, until a person vouches for it", () => {
    const bed = warmBed({ network: mastNetwork() });
    bed.fault({ kind: "lost-home", target: "mast", silent: true });
    standsStillAndDark(bed, 20);
    bed.fault({ kind: "kill-controller", seconds: 3 });
    bed.throughout(20, () => !isLit(bed) && Math.abs(azimuthDeg(bed)) < 1e-6);
    bed.perform({ do: "heal" });
    bed.throughout(10, () => !isLit(bed));
    expect(bed.perform({ do: "home", terminal: "mast/1" }).ok).toBe(true);
    bed.within(30, () => bed.served === 1);
  });

  test("is not excused as an emulator's restart because the file leaves it out, if it is no emulator's", () => {
    const bed = warmBed({ network: mastNetwork() });
    Object.defineProperties(bed.world.terminal("mast/1").gimbal, { model: { value: "PT-5" }, homes: { value: true } });
    bed.fault({ kind: "lost-home", target: "mast", silent: true });
    standsStillAndDark(bed, 20);
  });

  test("in silence while it passes zero is caught too", () => {
    const bed = coldBed({ network: mastNetwork() });
    bed.within(5, () => azimuthDeg(bed) > 20);
    bed.fault({ kind: "lost-home", target: "mast", silent: true });
    bed.throughout(30, () => !isLit(bed));
  });
});

describe("what is stored", () => {
  const learnt = () => warmBed({ network: mastNetwork() }).controller?.savedState();
  const warnings = (bed: Bed) => bed.messages("notice").join("\n");

  test("is not used once a node has been moved in the file, and a taught bearing is not lost", () => {
    const savedState = learnt();
    const entry = savedState.terminals["mast/1"];
    entry.bearings = { bb: { azimuthUrad: 1_570_796, elevationUrad: 0, learntOn: entry.aims.bb.learntOn } };
    const bed = coldBed({ network: networkOf({ nodes: [{ ...MAST, x: 0, y: -1500 }] }), savedState });
    bed.within(30, () => bed.served === 1);
    expect(warnings(bed)).toMatch(/stored bearing of mast\/1 to bb is not used: the testbed file has other places/);
    expect(bed.controller?.savedState().terminals["mast/1"].bearings).toEqual(entry.bearings);
  });

  test.each([
    ["mounting error", { mount: { azimuthUrad: 802_851, elevationUrad: 0 } }],
    ["bearing", { bearings: { bb: { azimuthUrad: 0, elevationUrad: 0 } } }],
  ])("by the first release is bounded: a wild %s is named, and not used", (what, entry) => {
    const bed = coldBed({
      network: mastNetwork(),
      savedState: { version: 1, terminals: { "mast/1": entry }, paths: [] },
    });
    bed.within(30, () => bed.served === 1);
    expect(warnings(bed)).toContain(`The stored ${what} of mast/1`);
  });
});

describe("a beam that nobody sees", () => {
  const litPart = (bed: Bed, terminal: string, seconds: number) => {
    const samples: boolean[] = [];
    const timer = bed.clock.every(50, () => samples.push(isLit(bed, terminal)));
    bed.wait(seconds);
    timer.cancel();
    return samples.filter(Boolean).length / samples.length;
  };

  test.each([
    { kind: "crane", target: "bb-mast" },
    { kind: "dead-laser", target: "bb" },
  ] as const)("is lit for short looks only after a minute: $kind", (fault) => {
    const bed = warmBed({ network: mastNetwork() });
    bed.fault(fault);
    bed.wait(63);
    expect(litPart(bed, "bb/1", 300)).toSatisfy((part: number) => part > 0.02 && part < 0.2);
    expect(bed.messages("link-searching").join()).toContain("short looks");
    bed.perform({ do: "heal" });
    bed.within(100, () => bed.served === 1);
  });

  test("stays lit where the other links show the weather that hides it", () => {
    const bed = warmBed({ network: networkOf({ nodes: [{ id: "near", x: 300, y: 0 }, NEAR_AND_FAR[1]] }) });
    bed.world.setRain(40, 120);
    bed.wait(200);
    expect(litPart(bed, "far/1", 60)).toBeGreaterThan(0.9);
  });
});

describe("the settings of the cone", () => {
  test("that cannot be safe together are warned of, and read the safer way", () => {
    const network = mastNetwork({
      control: { mountErrorMrad: 10, knockMrad: 0 },
      emulation: { mount: { errorMrad: 10 } },
    });
    for (const seed of [1, 2, 3]) {
      const bed = coldBed({ network, seed });
      bed.wait(90);
      expect(bed.messages("notice").join()).toContain("even a new mount be 14.1 mrad off");
    }
  });

  test("that cannot hold a mount's error light nothing, as their warning says", () => {
    const network = mastNetwork({ control: { mountErrorMrad: 25 }, emulation: { mount: { errorMrad: 25 } } });
    const bed = coldBed({ network });
    bed.throughout(30, () => bed.litBeams.length === 0);
    expect(bed.messages("notice").join()).toContain("No beam is lit");
  });

  test("hold against a beam that is wider than the cone, whose light vouches for nothing", () => {
    const control = { safeConeMrad: 5, knockMrad: 2, mountErrorMrad: 1, fieldOfViewMrad: 30 };
    const emulation = { mount: { errorMrad: 1 }, transceiver: { fieldOfViewMrad: 30 } };
    const bed = warmBed({ network: mastNetwork({ link: { divergenceMrad: 14, txPowerDbm: 10 }, control, emulation }) });
    bed.perform({ do: "manual" });
    const jogs = Array.from({ length: 8 }, () => {
      bed.wait(2);
      return bed.perform({ do: "jog", terminal: "mast/1", azimuthUrad: 1000, elevationUrad: 0 }).ok;
    });
    expect([bed.served, jogs.at(-1)]).toEqual([1, false]);
  });

  test("can make it narrower, for the controller and the referee alike", () => {
    const bed = warmBed({ network: mastNetwork({ control: { safeConeMrad: 8, knockMrad: 4 } }) });
    bed.perform({ do: "manual" });
    const outcome = bed.perform({ do: "jog", terminal: "mast/1", azimuthUrad: 6000, elevationUrad: 0 });
    expect(outcome.message).toContain("more than 8 mrad");
  });
});
