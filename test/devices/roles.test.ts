/** Each kind of unit before its hardware, in what the protocol's vectors leave out. */
import { describe, expect, test, vi } from "vitest";
import type { Hardware } from "../../src/devices/hardware.js";
import { roleOf } from "../../src/devices/roles.js";
import type { MessageOf } from "../../src/protocol/messages.js";

const LEASED = { id: 1, lease: 9, by: 0 };
const roleWith = (hardware: object) => roleOf(hardware as Hardware);

describe("a transceiver", () => {
  const transceiver = (more: object = {}, reading: object = {}) => {
    const hardware = { setBeam: vi.fn(), setShare: vi.fn(), read: () => ({ shareKbps: 0, ...reading }) };
    const traits = { ratesKbps: [1000], wavelengthNm: 1550, nominalMbaud: 1250, ...more };
    return { ...hardware, role: roleWith({ kind: "transceiver", ...hardware, ...traits }) };
  };

  test.each([
    [11, undefined, true],
    [12, undefined, false],
    [5, 10_000, true],
    [6, 10_000, false],
  ])("with %d rates and a sensor's view of %s lists them: %s", (count, sensorViewUrad, listed) => {
    const ratesKbps = Array.from({ length: count }, (_, rung) => 100_000 + rung);
    const { rates } = transceiver({ ratesKbps, sensorViewUrad }).role.abilities;
    expect(rates).toBe(listed ? ratesKbps.join() : `100000-${99_999 + count}`);
  });

  test.each([
    [{}, { nm: 1550, mbaud: 1250 }],
    [{ ratesKbps: [1000, 2000] }, {}],
    [{ sensorViewUrad: 10_000 }, {}],
    [{ mirrorRangeUrad: 2000 }, {}],
  ])("with %j has room in its hello for %j", (traits, told) => {
    const { nm, mbaud } = transceiver(traits).role.abilities;
    expect({ nm, mbaud }).toEqual(told);
  });

  test.each([
    [{ pending: true, lateMs: 30.2 }, [1, 31]],
    [{ pending: false, lateMs: 0 }, [undefined, undefined]],
  ])("says only when it has fallen behind, and by no less than it has: %j", (reading, told) => {
    const { pending, late } = transceiver({}, reading).role.status(1, 2, 3, 0) as MessageOf<"light">;
    expect([pending, late]).toEqual(told);
  });

  test("takes a share of up to its top rate", () => {
    const { role, setShare } = transceiver();
    const whys = [1000, 1001].map((kbps) => role.handlers.share?.({ t: "share", ...LEASED, kbps }, false));
    expect([whys, setShare.mock.calls]).toEqual([[undefined, "range"], [[1000]]]);
  });

  test.each([
    [{ beam: true }, [[false]], [[0]]],
    [{ shareKbps: 1 }, [[false]], [[0]]],
    [{}, [], []],
  ])("left alone without a lock, and with %j, is made safe if it needs to be", (reading, beams, shares) => {
    const { role, setBeam, setShare } = transceiver({}, reading);
    role.unattended();
    expect([setBeam.mock.calls, setShare.mock.calls]).toEqual([beams, shares]);
  });
});

test("a gimbal that stands still is not braked again and again", () => {
  const [limit, brake] = [{ azimuthUrad: 0, elevationUrad: 0 }, vi.fn()];
  roleWith({ kind: "gimbal", min: limit, max: limit, brake, read: () => ({ moving: false }) }).unattended();
  expect(brake).not.toHaveBeenCalled();
});

describe("an attenuator", () => {
  const attenuator = (fault = false) => {
    const setLoss = vi.fn();
    const read = () => ({ lossDb: 12.345_6, fault });
    return { setLoss, role: roleWith({ kind: "attenuator", maxLossDb: 30.009, setLoss, read }) };
  };

  test("tells its range and its loss in hundredths of a dB", () => {
    const { role } = attenuator(true);
    expect(role.abilities).toEqual({ cdbMax: 3000 });
    expect(role.status(1, 2, 3, 4)).toEqual({ t: "loss", ms: 1, lease: 2, ack: 3, stop: 4, fault: 1, cdb: 1235 });
  });

  test.each([
    { cdb: 3000, why: undefined },
    { cdb: 3001, why: "range" },
    { cdb: 0, stopped: true, why: "stopped" },
    { cdb: 0, fault: true, why: "fault" },
  ])("is set, or says why not: %j", ({ cdb, stopped = false, fault, why }) => {
    const { role, setLoss } = attenuator(fault);
    expect(role.handlers.attenuate?.({ t: "attenuate", ...LEASED, cdb }, stopped)).toBe(why);
    expect(setLoss.mock.calls).toEqual(why ? [] : [[30]]);
  });
});

describe("a router", () => {
  const router = () => {
    const setRoutes = vi.fn();
    const read = () => ({ table: 7, kilobits: new Map([[1, 50]]), countedAtMs: 6 });
    return { setRoutes, role: roleWith({ kind: "router", terminals: 2, scale: 0.1, setRoutes, read }) };
  };

  test("tells its size, its table and its flows", () => {
    const { role } = router();
    expect(role.abilities).toEqual({ terminals: 2, ppm: 100_000 });
    expect(role.status(1, 2, 3, 4)).toMatchObject({ t: "flow", ms: 1, stop: 4, table: 7, counted: 6, flows: "1:50" });
  });

  test("takes routes even during a stop, but none over a terminal that it lacks", () => {
    const { role, setRoutes } = router();
    const take = (routes: string) =>
      role.handlers.route?.({ t: "route", ...LEASED, table: 8, page: 1, pages: 1, routes }, true);
    expect([take("1:0:3:250"), take("1:0:2:250")]).toEqual(["range", undefined]);
    expect(setRoutes.mock.calls).toEqual([[8, [{ site: 1, via: 0, terminal: 2, shareKbps: 250 }]]]);
  });
});
