/** Every driver. A new one is a file in this folder, and a line here. */
import { testbedSchemaWith } from "../../core/testbed/schema.js";
import type { DriverSource } from "../../core/testbed/settings/drivers.js";
import type { DriverDescriptor } from "./base/descriptor.js";
import { koruza } from "./koruza.js";
import { linux } from "./linux/index.js";
import { rotctld } from "./rotctld.js";
import { scpi } from "./scpi.js";
import { script } from "./script/index.js";
import { sfp } from "./sfp.js";
import { zaber } from "./zaber.js";

/** By `via`. */
export const DRIVERS = { zaber, koruza, rotctld, sfp, scpi, script, linux };

type Catalogue = typeof DRIVERS;

declare module "../../core/testbed/settings/drivers.js" {
  interface KnownDrivers extends Catalogue {}
}

/** The whole schema of a testbed file. */
export const testbedFileSchema = testbedSchemaWith(DRIVERS);

export const descriptorOf = (source: DriverSource): DriverDescriptor => DRIVERS[source.via];

export const deviceAddress = (source: DriverSource): string => descriptorOf(source).address(source);
