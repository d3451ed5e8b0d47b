/** A testbed file as commands read it: what is allowed but looks mistaken draws a warning. */
import { degreesWarning } from "../../core/testbed/places.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { readTestbed } from "../../formats/testbed-file.js";

export function openTestbed(file: string): Testbed {
  const testbed = readTestbed(file);
  const warning = degreesWarning(testbed);
  if (warning) console.error(`${file}: warning: ${warning}`);
  return testbed;
}

/** For a command that runs in virtual time whatever the file lists. */
export function tellOfUnusedHardware(file: string, { hardware }: Testbed): void {
  if (Object.keys(hardware).length === 0) return;
  console.error(`${file} lists real hardware. In virtual time, emulated units take its place.`);
}
