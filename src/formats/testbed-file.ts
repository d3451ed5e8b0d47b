/** The testbed file. */

import { dirname } from "node:path";
import type { Testbed } from "../core/testbed/testbed.js";
import { testbedFileSchema } from "../devices/drivers/catalogue.js";
import { locatedIn } from "../devices/drivers/plan.js";
import { readDocument } from "./document.js";

export function readTestbed(path: string): Testbed {
  return locatedIn(readDocument(path, testbedFileSchema), dirname(path));
}
