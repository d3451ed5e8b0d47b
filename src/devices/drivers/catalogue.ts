/** Builds the driver that a line of the testbed file asks for. A new driver gets a case here. */
import type { Clock } from "../../core/base/clock.js";
import type { SerialAddress } from "../../transport/serial/transport.js";
import type { Hardware } from "../hardware.js";
import type { Driver } from "./base/driver.js";
import { GimbalDriver } from "./base/gimbal.js";
import type { I2cBus } from "./base/i2c.js";
import type { OpenLine } from "./base/request-reply.js";
import { Koruza } from "./koruza.js";
import type { DriverPlan } from "./plan.js";
import { Rotctld } from "./rotctld.js";
import { ScpiAttenuator } from "./scpi.js";
import { Sfp } from "./sfp.js";
import { Zaber } from "./zaber.js";

/** The ways to a device. */
export interface Buses {
  serial(port: SerialAddress): OpenLine;
  tcp(place: { host: string; port: number }): OpenLine;
  i2c(devices: string, bus: number): I2cBus;
}

export function driverFor(plan: DriverPlan, clock: Clock, buses: Buses): Driver & Hardware {
  const { source, travel, wavelengthNm, rateKbps, lockDbm } = plan;
  switch (source.via) {
    case "zaber": {
      const { host, port } = source;
      const line = host === undefined ? buses.serial(source) : buses.tcp({ host, port });
      return new GimbalDriver(clock, new Zaber(source, clock, line), source.zero, travel);
    }
    case "koruza":
      return new GimbalDriver(clock, new Koruza(source, clock, buses.serial(source)), source.zero, travel);
    case "rotctld":
      return new GimbalDriver(clock, new Rotctld(source, clock, buses.tcp(source)), source.zero, travel);
    case "sfp":
      return new Sfp({ rateKbps, lockDbm, lagMs: source.lagMs }, clock, buses.i2c(source.devices, source.bus));
    case "scpi":
      return new ScpiAttenuator({ ...source, wavelengthNm }, clock, buses.tcp(source));
  }
}
