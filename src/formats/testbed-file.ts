/** The testbed file. */

import { dirname } from "node:path";
import { InputError } from "../core/base/errors.js";
import type { Testbed } from "../core/testbed/testbed.js";
import { testbedFileSchema } from "../devices/drivers/catalogue.js";
import { locatedIn } from "../devices/drivers/plan.js";
import { readDocument } from "./document.js";

export function readTestbed(path: string): Testbed {
  const testbed = readDocument(path, testbedFileSchema, (keys) => {
    if (keys.includes("timeline") && !keys.includes("backbone"))
      throw new InputError(`${path}: is a scenario, not a testbed. Run it with \`fso test\`.`);
  });
  return locatedIn(testbed, dirname(path));
}
