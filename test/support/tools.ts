/** For tests that need system packages. */
import type { TestContext } from "vitest";
import { isInstalled } from "../../src/devices/firmware/programs.js";

/** Skips a test, and says why, unless each of the tools is installed. */
export function needs({ skip }: Pick<TestContext, "skip">, ...tools: string[]): void {
  const missing = tools.filter((tool) => !isInstalled(tool));
  skip(missing.length > 0, `needs ${missing.join(" and ")}; .ci/run lists the Debian packages`);
}
