/** For tests that expect a unit to conform. */
import type { Conformance } from "../../../src/lab/conformance/check.js";

/** Whatever keeps a report from being a clean pass, in a form that shows well in a failed assertion. */
export function notPassed({ results, cutShort, unsafe }: Conformance): unknown[] {
  return [...results.filter(({ outcome }) => outcome !== "passed"), cutShort, unsafe].filter(Boolean);
}
