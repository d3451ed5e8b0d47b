/** Runs the built `fso` command, and measures it from the start of its process to the end. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const FSO = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
/** Loaded into the command's process, to report its use on a pipe of its own. */
const PROBE = `data:text/javascript,import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

export interface Measured {
  readonly stdout: string;
  readonly wallMs: number;
  /** Of all its threads. Unlike the wall time, it hardly depends on what else the machine is doing. */
  readonly cpuMs: number;
  readonly peakMb: number;
}

export function measureNode(...args: string[]): Measured {
  const startMs = performance.now();
  const { status, stdout, output } = spawnSync(process.execPath, ["--import", PROBE, ...args], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit", "pipe"],
    maxBuffer: 1e9,
  });
  const wallMs = performance.now() - startMs;
  if (status !== 0) throw new Error(`node ${args.join(" ")} exited ${status}`);
  const { userCPUTime, systemCPUTime, maxRSS }: NodeJS.ResourceUsage = JSON.parse(output[3] ?? "");
  return { stdout, wallMs, cpuMs: (userCPUTime + systemCPUTime) / 1000, peakMb: (maxRSS * 1024) / 1e6 };
}

export const measureFso = (...args: string[]): Measured => measureNode(FSO, ...args);
