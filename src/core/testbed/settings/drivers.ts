/** What the testbed file's schema needs to know of drivers. The drivers themselves are in `devices/drivers/`. */
import { z } from "zod";
import { listOf } from "../../base/spelling.js";
import type { AnyUnitKind } from "../unit-kinds.js";

/** A serial port. `onlyOneOf` must see to it that it has one name. */
export const serialShape = {
  path: z.string().min(1).optional().describe("Such as /dev/ttyUSB0, or socket://HOST:PORT for a serial server"),
  usbSerial: z.string().min(1).optional().describe("In place of a path: the USB serial number that `fso scan` lists"),
  baud: z.int().positive().max(100_000_000).default(115_200).describe("Bits a second"),
};

/** The arguments of a `refine`. */
export function onlyOneOf(...keys: string[]): [(source: Record<string, unknown>) => boolean, string] {
  const holds = (source: Record<string, unknown>): boolean =>
    keys.filter((key) => source[key] !== undefined).length === 1;
  return [holds, `needs exactly one of ${listOf(keys, "and")}`];
}

export const portName = ({ path, usbSerial }: { path?: string; usbSerial?: string }): string =>
  path ?? `usb:${usbSerial}`;

export interface DriverDescription<Settings extends z.ZodObject = z.ZodObject> {
  /** Its line of the `hardware` section. A setting named `rateGbps` says that a transceiver has that rate alone. */
  readonly settings: Settings;
  readonly kinds: readonly AnyUnitKind[];
  /** Where the device is. No two units can have the same address. */
  address(source: z.output<Settings>): string;
}

/** By `via`. */
export type DriverDescriptions = Readonly<Record<string, DriverDescription>>;

/** By `via`. The catalogue merges its drivers into this, so that a testbed's type names each one's settings. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to from a later layer
export interface KnownDrivers {}

type KnownSettings = KnownDrivers[keyof KnownDrivers]["settings"];
export type DriverSource = z.output<KnownSettings>;
export type DriverSourceInput = z.input<KnownSettings>;
