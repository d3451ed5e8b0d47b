import { expect, test } from "vitest";
import { GimbalDrive } from "../../../src/controller/units/gimbal-drive.js";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";

test("a slew that ends sooner than its speed allows teaches no time below zero", () => {
  const unit = {
    hello: { speed: 100_000 },
    status: { az: 0, el: 0, moving: 0 },
    lastOrdered: () => 0,
    holds: () => true,
  };
  const position = { zero: { azimuthUrad: 0, elevationUrad: 0 }, hear() {} };
  const drive = new GimbalDrive(unit as never, position as never, new VirtualClock());
  drive.goTo({ azimuthUrad: 3_000_000, elevationUrad: 0 }, 0, (place) => place);
  unit.status.az = 3_000_000;
  drive.hear();
  expect(drive.overheadS).toBeCloseTo(2 / 3);
});
