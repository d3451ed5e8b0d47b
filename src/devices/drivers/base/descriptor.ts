/** All that the rest of the program knows of a driver, and all that a driver is given. */
import { z } from "zod";
import type { Clock } from "../../../core/base/clock.js";
import type { Travel } from "../../../core/testbed/reach.js";
import type { DriverDescription } from "../../../core/testbed/settings/drivers.js";
import type { AnyUnitKind, UnitKind } from "../../../core/testbed/unit-kinds.js";
import type { SerialAddress } from "../../../transport/serial/transport.js";
import type { Hardware } from "../../hardware.js";
import type { Driver } from "./driver.js";
import type { I2cBus } from "./i2c.js";
import type { Program } from "./program.js";
import type { OpenLine } from "./request-reply.js";

export const hostSchema = z.string().min(1);
export const portSchema = z.int().min(1).max(65_535);

/** The ways to a device. */
export interface Buses {
  serial(port: SerialAddress): OpenLine;
  tcp(place: { host: string; port: number }): OpenLine;
  i2c(devices: string, bus: number): I2cBus;
  program(program: Program): OpenLine;
}

export interface LineRate {
  kbps: number;
  /** For hardware that knows nothing of lock, this much light stands for it. */
  lockDbm: number;
}

/** What the rest of the testbed file says of a unit. */
export interface UnitFacts {
  name: string;
  kind: AnyUnitKind;
  /** Its place in the testbed file. The backbone is 0. */
  site: number;
  travel: Travel;
  wavelengthNm: number;
  /** The ladder, ascending; or the one rate that its `rateGbps` names. */
  rates: LineRate[];
}

export interface DriverContext extends UnitFacts {
  clock: Clock;
  buses: Buses;
}

export interface DriverDescriptor<Settings extends z.ZodObject = z.ZodObject> extends DriverDescription<Settings> {
  /** Reaches no device yet. What the device can do is learnt from it, and told in the unit's hello. */
  create(source: z.output<Settings>, context: DriverContext): Driver & Hardware;
  /** Makes the paths in its settings absolute, for a driver whose files lie beside the testbed file. */
  locate?(source: z.output<Settings>, folder: string): z.output<Settings>;
  /** What `fso check` warns of, given the kinds of real unit that its terminal has. */
  warning?(realKinds: readonly UnitKind[]): string | undefined;
}

export const defineDriver = <Settings extends z.ZodObject>(
  descriptor: DriverDescriptor<Settings>,
): DriverDescriptor<Settings> => descriptor;
