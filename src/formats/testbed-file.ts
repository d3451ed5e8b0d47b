/** The testbed file. */
import { type Testbed, testbedSchema } from "../core/testbed.js";
import { readDocument } from "./document.js";

export function readTestbed(path: string): Testbed {
  return readDocument(path, testbedSchema);
}
