/** Vitest's global setup: brings dist/ up to date once, for the tests that run the real command. */
import { execFileSync } from "node:child_process";

export function setup(): void {
  execFileSync(process.execPath, ["scripts/ready.js"], { stdio: "inherit" });
}
