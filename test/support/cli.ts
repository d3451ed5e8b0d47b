/** Runs the built `fso` command as a user would. For use inside a test: what it starts ends with the test. */
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFailed, onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const FSO = join(ROOT, "dist/cli/main.js");

const SHOWN_CHARACTERS = 3000;

export interface Options {
  /** The checkout, unless given. */
  cwd?: string;
  /** Added to this process's environment. */
  env?: NodeJS.ProcessEnv;
}

export interface Finished {
  /** Null if a signal ended it. */
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcessWithoutNullStreams;
  finished: Promise<Finished>;
  /** Waits until standard output or standard error matches, and fails if the command ends first. */
  waitFor(pattern: RegExp): Promise<RegExpMatchArray>;
}

export function startFso(args: string[], { cwd = ROOT, env }: Options = {}): Running {
  const child = spawn(process.execPath, [FSO, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  const streams = ["stdout", "stderr"] as const;
  for (const name of streams) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const finished = new Promise<Finished>((resolve) => child.on("close", (code) => resolve({ code, ...output })));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await finished;
  });
  // A test that runs out of time says nothing of what it was waiting for.
  onTestFailed(() =>
    console.error(`fso ${args.join(" ")}\n${streams.map((name) => output[name].slice(-SHOWN_CHARACTERS)).join("")}`),
  );
  const waitFor = (pattern: RegExp): Promise<RegExpMatchArray> =>
    new Promise((resolve, reject) => {
      const look = (): void => {
        const match = output.stdout.match(pattern) ?? output.stderr.match(pattern);
        if (match) resolve(match);
      };
      for (const name of streams) child[name].on("data", look);
      look();
      finished.then(() =>
        reject(new Error(`fso ended without printing ${pattern}:\n${output.stdout}${output.stderr}`)),
      );
    });
  return { child, finished, waitFor };
}

/** Runs a command to its end. */
export function fso(args: string[], options?: Options): Promise<Finished> {
  const { child, finished } = startFso(args, options);
  child.stdin.end();
  return finished;
}

/** A new folder, removed when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "fso-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes a file in a new scratch folder, and gives its path. */
export function scratchFile(name: string, content: string | Uint8Array): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}
