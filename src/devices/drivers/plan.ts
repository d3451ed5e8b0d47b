/** All that a driver needs from the testbed file, as plain data that can be handed to another process. */
import { resolve } from "node:path";
import type { Clock } from "../../core/base/clock.js";
import { ladderOf } from "../../core/model/ladder.js";
import { Receiver } from "../../core/model/receiver.js";
import { levelsOf, opticsAt } from "../../core/testbed/optics.js";
import { allowedTravel, fixedLevel, type Travel } from "../../core/testbed/reach.js";
import type { DriverSource } from "../../core/testbed/settings/drivers.js";
import { isDriver } from "../../core/testbed/settings/hardware.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { routersOf, unitsOf } from "../../core/testbed/unit-names.js";
import { WRAP } from "../../protocol/messages.js";
import { absolutePort } from "../../transport/serial/port-names.js";
import type { Hardware } from "../hardware.js";
import type { Buses, UnitFacts } from "./base/descriptor.js";
import type { Driver } from "./base/driver.js";
import { descriptorOf } from "./catalogue.js";

export interface DriverPlan extends UnitFacts {
  source: DriverSource;
}

/** A receiver is taken to hold lock down to this BER. */
const LOCK_LOG10_BER = -2;
/** A stage that turns without end reports limits that no message could hold. */
const WIDEST: Travel = {
  min: { azimuthUrad: -WRAP / 2, elevationUrad: -WRAP / 2 },
  max: { azimuthUrad: WRAP / 2, elevationUrad: WRAP / 2 },
};

const located = (source: DriverSource, folder: string): DriverSource =>
  (descriptorOf(source).locate?.(source, folder) ?? source) as DriverSource;

/** Fixes the files that its drivers name, such as scripts, as starting from the folder of the file that names them. */
export function locatedIn(testbed: Testbed, folder: string): Testbed {
  const sources = Object.entries(testbed.hardware).map(([name, source]) => [
    name,
    isDriver(source) ? located(source, resolve(folder)) : source,
  ]);
  return { ...testbed, hardware: Object.fromEntries(sources) };
}

/** The driver process may have been started in another folder. */
function anchored(source: DriverSource): DriverSource {
  if ("devices" in source) return { ...source, devices: resolve(source.devices) };
  return "path" in source && source.path ? { ...source, path: absolutePort(source.path) } : located(source, resolve());
}

export function driverPlans(testbed: Testbed): DriverPlan[] {
  const ladder = ladderOf(testbed.link.ratesGbps);
  const { wavelengthNm } = testbed.link;
  const routers = routersOf(testbed).flatMap((spec) => {
    const source = testbed.hardware[spec.name];
    return isDriver(source) ? { ...spec, source, travel: WIDEST, wavelengthNm, rates: [] } : [];
  });
  const parts = unitsOf(testbed).flatMap(({ name, kind, terminal }) => {
    const source = testbed.hardware[name];
    if (!isDriver(source)) return [];
    const optics = opticsAt(testbed, name);
    const [fixed, receiver] = [fixedLevel(testbed, terminal.name), new Receiver(optics, ladder)];
    return {
      name,
      kind,
      site: terminal.site,
      source: anchored(source),
      travel: allowedTravel(testbed, terminal.name, WIDEST),
      wavelengthNm,
      rates: (fixed === undefined ? levelsOf(optics, ladder) : [fixed]).map((level) => ({
        kbps: ladder.kbps[level],
        lockDbm: receiver.powerDbm(LOCK_LOG10_BER, level),
      })),
    };
  });
  return [...parts, ...routers];
}

export function driverFor({ source, ...facts }: DriverPlan, clock: Clock, buses: Buses): Driver & Hardware {
  return descriptorOf(source).create(source, { ...facts, clock, buses });
}
