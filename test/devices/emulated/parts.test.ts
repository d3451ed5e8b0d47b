import { describe, expect, test } from "vitest";
import { Random } from "../../../src/core/base/random.js";
import { URAD_PER_DEGREE } from "../../../src/core/model/geometry.js";
import { Mount } from "../../../src/devices/emulated/parts/mount.js";
import { paper } from "../../controller/bed.js";
import { handWorld, spread, TRUE_MOUNTS } from "./hands.js";

const level = (azimuthUrad: number) => ({ azimuthUrad, elevationUrad: 0 });

describe("a gimbal", () => {
  test.each([
    // Half a second to reach 30°/s and as long to brake, with 15° covered on the two ramps.
    [90, 3500 + 500],
    [3.75, 500 + 500],
    [0.6, 200 + 20],
  ])("turns %d° and settles in %d ms", (degrees, ms) => {
    const { world, clock } = handWorld();
    const { gimbal } = world.terminal("a/1");
    gimbal.moveTo(level(degrees * URAD_PER_DEGREE));
    clock.advance(ms - 2);
    expect([gimbal.moving, gimbal.blind]).toEqual([true, degrees > 1]);
    clock.advance(4);
    expect([gimbal.moving, gimbal.blind]).toEqual([false, false]);
  });

  test("moves in steps of 10 µrad, and loses 30 µrad when it turns back", () => {
    const { world, clock } = handWorld({ emulation: { mount: TRUE_MOUNTS.mount } });
    const terminal = world.terminal("bb/1");
    const offUradAt = (...stops: number[]) => {
      for (const stop of stops) {
        terminal.gimbal.moveTo(level(stop));
        clock.advance(500);
      }
      return terminal.offUrad(1);
    };
    const [fromLeft, fromRight] = [offUradAt(504), offUradAt(1000, 504)];
    expect(terminal.gimbal.read().azimuthUrad).toBe(500);
    expect(fromRight - fromLeft).toBeCloseTo(30, 0);
  });
});

describe("a mount", () => {
  const mounts = () => Array.from({ length: 2000 }, (_, seed) => new Mount(paper.testbed.emulation, new Random(seed)));

  test("is off by up to 2 mrad, and wanders 100 µrad in an hour", () => {
    const all = mounts();
    const before = all.map((mount) => mount.elevationUrad);
    expect(Math.max(...before.map(Math.abs))).toBeLessThanOrEqual(2000);
    expect(spread(before).sigma / (2000 / Math.sqrt(3))).toBeCloseTo(1, 1);
    for (const mount of all) for (let minute = 0; minute < 60; minute++) mount.drift(60_000);
    expect(spread(all.map((mount, index) => mount.elevationUrad - before[index])).sigma).toBeCloseTo(100, -1);
  });

  test("is knocked by 3 to 10 mrad, and never past 15", () => {
    for (const mount of mounts().slice(0, 100)) {
      for (let knock = 0; knock < 10; knock++) {
        const { azimuthUrad, elevationUrad } = mount;
        mount.knock();
        const shiftUrad = Math.hypot(mount.azimuthUrad - azimuthUrad, mount.elevationUrad - elevationUrad);
        expect(Math.abs(shiftUrad - 6500)).toBeLessThanOrEqual(3500.001);
        expect(Math.hypot(mount.azimuthUrad, mount.elevationUrad)).toBeLessThanOrEqual(15_000.001);
      }
    }
  });
});

describe("light", () => {
  test("falls by 8.686 dB for a sender that is off by half the divergence, and not at all for a receiver", () => {
    const { link, clock } = handWorld();
    const [bb, a] = link("bb/1", "a/1");
    const clearDbm = -15 - 20 * Math.log10((40 + 1000) / 200);
    bb.gimbal.moveTo(level(500));
    clock.advance(500);
    expect(a.transceiver.powerDbm).toBeCloseTo(clearDbm - 8.686, 0.9);
    expect(bb.transceiver.powerDbm).toBeCloseTo(clearDbm, 2);
  });

  test.each([
    [4900, true],
    [5100, false],
  ])("at %d µrad off a receiver's axis is seen: %s", (urad, seen) => {
    const { link, clock } = handWorld();
    const [bb] = link("bb/1", "a/1");
    bb.gimbal.moveTo(level(urad));
    clock.advance(1000);
    expect(bb.transceiver.read().powerDbm !== undefined).toBe(seen);
  });

  test("on another channel neither blocks nor disturbs, even in one line", () => {
    const { link } = handWorld();
    const [bb] = link("bb/1", "a/1");
    const aloneDbm = bb.transceiver.powerDbm;
    const [, b] = link("bb/2", "b/1");
    expect([bb.transceiver.powerDbm, b.transceiver.lock]).toEqual([aloneDbm, true]);
  });

  test("is read with 0.1 dB of noise and a fixed error, and not under −65 dBm", () => {
    const { link, world } = handWorld();
    const [{ transceiver }] = link("bb/1", "a/1");
    const { mean, sigma } = spread(Array.from({ length: 4000 }, () => Number(transceiver.read().powerDbm)));
    expect(sigma).toBeCloseTo(0.1, 2);
    expect(mean - transceiver.powerDbm).toBeCloseTo(transceiver.meter.errorDb, 1);
    const errorsDb = world.terminals.map((terminal) => Math.abs(terminal.transceiver.meter.errorDb));
    expect(Math.max(...errorsDb)).toSatisfy((db: number) => db > 0.1 && db <= 0.5);
    world.setRain(160);
    expect(transceiver.powerDbm).toSatisfy((dbm: number) => dbm > -70 && dbm < -66);
    expect(transceiver.read().powerDbm).toBeUndefined();
  });
});

describe("a lock", () => {
  test("takes a second, and is lost at once in a fade", () => {
    const { link, clock, world } = handWorld();
    const [{ transceiver }] = link("bb/1", "b/1", { lockMs: 990 });
    expect(transceiver.lock).toBe(false);
    clock.advance(20);
    expect(transceiver.lock).toBe(true);
    world.setRain(20);
    expect(transceiver.lock).toBe(false);
  });

  test.each([
    [490, true],
    [510, false],
  ])("after the ends have differed in rate for %d ms is kept: %s", (ms, kept) => {
    const { link, clock } = handWorld();
    const [bb, a] = link("bb/1", "a/1");
    bb.transceiver.setRate(500_000);
    clock.advance(ms);
    a.transceiver.setRate(500_000);
    clock.advance(99);
    expect([a.transceiver.lock, a.transceiver.carrying]).toEqual([kept, false]);
    clock.advance(2);
    expect(a.transceiver.carrying).toBe(kept);
  });

  test("counts errors from the true BER", () => {
    const { link, clock, world } = handWorld();
    const [{ transceiver }] = link("bb/1", "b/1");
    world.setRain(4);
    const before = transceiver.read();
    clock.advance(10_000);
    const after = transceiver.read();
    expect(Number(after.kilobits) - Number(before.kilobits)).toBeCloseTo(1e7);
    expect((Number(after.errors) - Number(before.errors)) / (1e10 * transceiver.ber)).toBeCloseTo(1, 1);
  });
});
