/** All that a driver needs from the testbed file, as plain data that can be handed to another process. */
import { resolve } from "node:path";
import { ladderOf } from "../../core/model/ladder.js";
import { Receiver } from "../../core/model/receiver.js";
import { allowedTravel, fixedLevel, type Travel } from "../../core/testbed/reach.js";
import { type DriverSource, isDriver } from "../../core/testbed/settings/drivers.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { WRAP } from "../../protocol/messages.js";

export interface DriverPlan {
  name: string;
  source: DriverSource;
  travel: Travel;
  wavelengthNm: number;
  rateKbps: number;
  lockDbm: number;
}

/** A receiver is taken to hold lock down to this BER. */
const LOCK_LOG10_BER = -2;
/** A stage that turns without end reports limits that no message could hold. */
const WIDEST: Travel = {
  min: { azimuthUrad: -WRAP / 2, elevationUrad: -WRAP / 2 },
  max: { azimuthUrad: WRAP / 2, elevationUrad: WRAP / 2 },
};

/** The driver process may have been started in another folder. */
function anchored(source: DriverSource): DriverSource {
  if (source.via === "sfp") return { ...source, devices: resolve(source.devices) };
  return "path" in source && source.path ? { ...source, path: resolve(source.path) } : source;
}

export function driverPlans(testbed: Testbed): DriverPlan[] {
  const ladder = ladderOf(testbed.link.ratesGbps);
  return unitsOf(testbed).flatMap(({ name, terminal }) => {
    const source = testbed.hardware[name];
    if (!isDriver(source)) return [];
    const level = fixedLevel(testbed, terminal.name) ?? 0;
    return {
      name,
      source: anchored(source),
      travel: allowedTravel(testbed, terminal.name, WIDEST),
      wavelengthNm: testbed.link.wavelengthNm,
      rateKbps: ladder.kbps[level],
      lockDbm: new Receiver(testbed.link, ladder).powerDbm(LOCK_LOG10_BER, level),
    };
  });
}
