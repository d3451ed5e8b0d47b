/** Each key of `emulation` that lets the world differ from what the controller is told has its effect. */
import { describe, expect, test } from "vitest";
import { apartUrad, distanceM, NO_OFFSET } from "../../../src/core/model/geometry.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import { handWorld, spread, TRUE_MOUNTS } from "./hands.js";

type Emulation = NonNullable<TestbedInput["emulation"]>;

const EDGE_DB = 8.686;
/** At the 1000 m between bb and a. */
const clearDbm = (divergenceMrad = 1, lengthM = 1000) => -15 - 20 * Math.log10((40 + divergenceMrad * lengthM) / 200);

/** A world that is exact but for some keys. */
function worldWith({ mount, gimbal, transceiver, ...rest }: Emulation, seed = 1) {
  const emulation = {
    ...rest,
    mount: { ...TRUE_MOUNTS.mount, ...mount },
    gimbal: { ...TRUE_MOUNTS.gimbal, ...gimbal },
    transceiver: { readingNoiseDb: 0, readingErrorDb: 0, ...transceiver },
  };
  const made = handWorld({ emulation }, undefined, seed);
  const [bb, a] = ["bb/1", "a/1"].map((name) => made.world.terminal(name));
  /** The backbone's terminal faces a at zero. */
  const turn = (azimuthUrad: number, elevationUrad = 0) => {
    bb.gimbal.moveTo({ azimuthUrad, elevationUrad });
    made.clock.advance(10_000);
  };
  return { ...made, bb, a, turn };
}

function linked(emulation: Emulation, seed = 1) {
  const made = worldWith(emulation, seed);
  made.link("bb/1", "a/1");
  return made;
}

const worlds = (emulation: Emulation) => Array.from({ length: 8 }, (_, seed) => worldWith(emulation, seed));

/** "Up to" is a draw for each, which comes near the limit and never passes it. */
function expectUpTo(values: number[], limit: number): void {
  const sizes = values.map((value) => Math.abs(value) / limit);
  expect(Math.max(...sizes)).toSatisfy((most: number) => most > 0.8 && most <= 1.001);
  expect(Math.min(...sizes)).toBeLessThan(0.3);
}

test("mapErrorM moves each site on each axis, and the light follows the true places", () => {
  const all = worlds({ mapErrorM: 2 });
  for (const axis of ["x", "y", "z"] as const) {
    const errorsM = all.flatMap(({ world, network }) =>
      network.sites.map((site, index) => world.layout.places[index][axis] - site[axis]),
    );
    expectUpTo(errorsM, 2);
  }
  const { world, a } = linked({ mapErrorM: 0.5 });
  const [from, to] = world.layout.places;
  const offMrad = Math.hypot(to.x - from.x, to.z - from.z);
  expect(offMrad).toBeGreaterThan(0.1);
  expect(a.transceiver.powerDbm).toBeCloseTo(clearDbm(1, distanceM(from, to)) - EDGE_DB * (offMrad / 0.5) ** 2, 1);
});

describe("a mount", () => {
  test("with tiltMrad is as far up on one bearing as it is down on the opposite", () => {
    const terminals = worlds({ mount: { tiltMrad: 3 } }).flatMap(({ world, clock }) => {
      const upUrad = [0, 0.5, -1].map((halfTurns) => {
        const direction = { azimuthUrad: halfTurns * Math.PI * 1e6, elevationUrad: 0 };
        for (const { gimbal } of world.terminals) gimbal.moveTo(direction);
        clock.advance(12_000);
        return world.terminals.map(({ axis }) => axis.elevationUrad);
      });
      return world.terminals.map((_, index) => upUrad.map((each) => each[index]));
    });
    for (const [north, , south] of terminals) expect(north + south).toBeCloseTo(0, 0);
    expectUpTo(
      terminals.map(([north, east]) => Math.hypot(north, east)),
      3000,
    );
  });

  test("with thermalUrad swings on each axis as a sine of 24 hours", () => {
    const { world, clock } = worldWith({ mount: { thermalUrad: 300 } });
    const anglesUrad = () => world.terminals.flatMap(({ axis }) => [axis.azimuthUrad, axis.elevationUrad]);
    const start = anglesUrad();
    const [after6, after12] = [6, 12].map(() => {
      clock.advance(6 * 3_600_000);
      return anglesUrad();
    });
    expect(after12).toEqual(start.map((urad) => expect.closeTo(-urad, 1)));
    expectUpTo(
      start.map((urad, index) => Math.hypot(urad, after6[index])),
      300,
    );
  });
});

test.each([
  [true, { azimuthUrad: 50_000 }, 1000],
  [false, { azimuthUrad: 0, unhomed: true, relative: true }, 51_000],
])("a gimbal with homes: %s reads %j after a loss of power", (homes, reading, trueUrad) => {
  const { bb, turn } = worldWith({ gimbal: { homes } });
  turn(50_000);
  bb.gimbal.regainPower();
  expect(bb.gimbal.read()).toMatchObject(reading);
  turn(1000);
  expect(bb.axis.azimuthUrad).toBeCloseTo(trueUrad);
});

describe("a beam", () => {
  test.each([2, 8])("of order %d loses by that power of its error", (order) => {
    const { a, turn } = linked({ beam: { order } });
    for (const urad of [400, 600]) {
      turn(urad);
      expect(clearDbm() - a.transceiver.powerDbm).toBeCloseTo(EDGE_DB * (urad / 500) ** order, 1);
    }
  });

  test("with widthError has its own divergence, in its geometric and its pointing loss", () => {
    const beam = { widthError: 0.4 };
    const errors = worlds({ beam }).flatMap(({ world }) =>
      world.terminals.map(({ laser }) => laser.divergenceMrad - 1),
    );
    expectUpTo(errors, 0.4);
    const { bb, a, turn } = linked({ beam });
    const { divergenceMrad } = bb.laser;
    expect(Math.abs(divergenceMrad - 1)).toBeGreaterThan(0.05);
    turn(500);
    expect(a.transceiver.powerDbm).toBeCloseTo(clearDbm(divergenceMrad) - EDGE_DB / divergenceMrad ** 2, 1);
  });

  test("with powerErrorDb arrives that much stronger or weaker", () => {
    const ends = worlds({ beam: { powerErrorDb: 2 } }).flatMap(({ link }) => link("bb/1", "a/1"));
    expectUpTo(
      ends.map(({ transceiver }) => transceiver.powerDbm - clearDbm()),
      2,
    );
  });
});

describe("a receiver", () => {
  test("with a fibre loses light by its own error, and has no hard edge", () => {
    const { bb, turn } = linked({ transceiver: { coupling: "fibre", fieldOfViewMrad: 2 } });
    for (const urad of [1000, 3000]) {
      turn(urad);
      expect(clearDbm() - bb.transceiver.powerDbm).toBeCloseTo(EDGE_DB * (urad / 2000) ** 2, 1);
    }
  });

  test("with boresightUrad sees best where its own beam is off the peer", () => {
    const transceiver = { boresightUrad: 400, coupling: "fibre", fieldOfViewMrad: 0.5 } as const;
    const all = worlds({ transceiver }).flatMap(({ world }) => world.terminals);
    for (const axis of ["azimuthUrad", "elevationUrad"] as const) {
      expectUpTo(
        all.map(({ boresight }) => boresight[axis]),
        400,
      );
    }
    const { bb, turn } = linked({ transceiver });
    const lossDb = EDGE_DB * (apartUrad(bb.boresight, NO_OFFSET) / 500) ** 2;
    expect(lossDb).toBeGreaterThan(0.5);
    expect(bb.transceiver.powerDbm).toBeCloseTo(clearDbm() - lossDb, 1);
    turn(-bb.boresight.azimuthUrad, -bb.boresight.elevationUrad);
    expect(bb.transceiver.powerDbm).toBeCloseTo(clearDbm(), 1);
  });

  test("with darkDbm reads that in the dark, and adds it in watts to a beam", () => {
    const { bb, a } = linked({ transceiver: { darkDbm: clearDbm() } });
    expect(a.transceiver.read().powerDbm).toBeCloseTo(clearDbm() + 3.01, 1);
    bb.transceiver.setBeam(false);
    expect(a.transceiver.read().powerDbm).toBeCloseTo(clearDbm());
  });

  test("with lagMs reads the light of that long ago, and says so", () => {
    const { bb, a, clock } = linked({ transceiver: { lagMs: 200 } });
    bb.transceiver.setBeam(false);
    clock.advance(199);
    expect(a.transceiver.read().powerDbm).toBeCloseTo(clearDbm(), 1);
    clock.advance(2);
    expect([a.transceiver.read().powerDbm, a.transceiver.lagMs]).toEqual([undefined, 200]);
  });

  test.each([true, false])("with countsErrors: %s has counts, or none", (countsErrors) => {
    const { lock, kilobits, errors } = linked({ transceiver: { countsErrors } }).a.transceiver.read();
    expect([lock, kilobits !== undefined, errors !== undefined]).toEqual([true, countsErrors, countsErrors]);
  });
});

describe("a tracker", () => {
  const tracking = (tracker: Emulation["tracker"]) => linked({ tracker: { viewMrad: 8, noiseUrad: 0, ...tracker } });

  test("exists only with viewMrad, and says where the beacon is within that view", () => {
    expect(linked({}).bb.transceiver.read().spot).toBeUndefined();
    const { bb, turn } = tracking({});
    turn(7000, -3000);
    const spot = { azimuthUrad: expect.closeTo(-7000), elevationUrad: expect.closeTo(3000) };
    expect(bb.transceiver.read().spot).toEqual(spot);
    turn(8100);
    expect(bb.transceiver.read().spot).toBeUndefined();
  });

  test.each([
    [2900, true],
    [3100, false],
  ])("sees a beacon of 3 mrad whose sender is off by %d µrad: %s", (urad, seen) => {
    const { a, turn } = tracking({ beaconMrad: 3 });
    turn(urad);
    expect(a.transceiver.read().spot !== undefined).toBe(seen);
  });

  test.each<[string, (made: ReturnType<typeof linked>) => void]>([
    ["the beam is off", ({ bb }) => bb.transceiver.setBeam(false)],
    ["the beam is on another channel", ({ bb }) => bb.transceiver.setChannel(9)],
    ["the beam on peak would be under the floor", ({ world }) => world.setRain(160)],
  ])("loses the beacon when %s", (_, change) => {
    const made = tracking({});
    expect(made.a.transceiver.read().spot).toBeDefined();
    change(made);
    expect(made.a.transceiver.read().spot).toBeUndefined();
  });

  test("has noiseUrad of noise", () => {
    const { transceiver } = tracking({ noiseUrad: 40 }).bb;
    const { sigma } = spread(Array.from({ length: 2000 }, () => Number(transceiver.read().spot?.azimuthUrad)));
    expect(sigma / 40).toBeCloseTo(1, 1);
  });

  test.each([
    [2, 1900, true],
    [2, 2100, false],
    [0, 1900, false],
  ])("with a mirror of %d mrad, %d µrad off, holds its beam on the peer: %s", (fineMrad, urad, holds) => {
    const { bb, a, turn } = tracking({ fineMrad, residualUrad: 0 });
    turn(urad);
    expect([bb.transceiver.read().mirrorHolds, a.transceiver.lock]).toEqual([holds, holds]);
    expect(bb.offUrad(a.place)).toBeCloseTo(holds ? 0 : urad);
  });

  test("holds it to residualUrad", () => {
    const { bb, clock } = tracking({ fineMrad: 2, residualUrad: 40 });
    const errorsUrad = Array.from({ length: 2000 }, () => {
      clock.advance(1000);
      return bb.beamAxis.azimuthUrad;
    });
    expect(spread(errorsUrad).sigma / 40).toBeCloseTo(1, 1);
  });
});
