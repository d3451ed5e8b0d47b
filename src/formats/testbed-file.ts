/** The testbed file. */

import { testbedSchema } from "../core/testbed/schema.js";
import type { Testbed } from "../core/testbed/testbed.js";
import { readDocument } from "./document.js";

export function readTestbed(path: string): Testbed {
  return readDocument(path, testbedSchema);
}
