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
