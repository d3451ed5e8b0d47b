/** The testbed file. */
import type { Testbed } from "../core/testbed.js";
import { testbedSchema } from "../core/testbed-schema.js";
import { readDocument } from "./document.js";

export function readTestbed(path: string): Testbed {
  return readDocument(path, testbedSchema);
}
