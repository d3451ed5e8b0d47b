/** A user's shell, in a folder outside the checkout. */
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll } from "vitest";

export interface Ended {
  /** As a shell gives it: 130 after Ctrl-C. */
  code: number;
  /** Standard output, then standard error. */
  output: string;
  stdout: string;
}

/** Removed after the tests of this file. */
export function newHome(): string {
  const home = mkdtempSync(join(tmpdir(), "fso-release-"));
  afterAll(() => rmSync(home, { recursive: true, force: true }), 300_000);
  return home;
}

/** Without what npm and vitest add, and with global installs going under `home`. */
function environmentOf(home: string): NodeJS.ProcessEnv {
  const added = /^(npm_(package|lifecycle|command|config_(local_|global_)?prefix)|VITEST|NODE_ENV$|TEST$|INIT_CWD$)/i;
  const path = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !added.test(name))),
    PATH: [join(home, "bin"), ...path].join(delimiter),
    npm_config_prefix: home,
    npm_config_prefer_offline: "true",
    // Or npx would fetch a command that is not installed.
    npm_config_yes: "false",
    npm_config_audit: "false",
  };
}

export interface ShellOptions {
  cwd: string;
  /** Ctrl-C is pressed once the output matches. */
  quitAt?: RegExp;
  /** Ends the line and all that it started. */
  signal?: AbortSignal;
}

export function shell(home: string, line: string, { cwd, quitAt, signal }: ShellOptions): Promise<Ended> {
  const child = spawn("bash", ["-o", "pipefail", "-c", line], {
    cwd,
    env: environmentOf(home),
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const signalGroup = (name: NodeJS.Signals): void => void (child.pid && process.kill(-child.pid, name));
  const kill = (): void => signalGroup("SIGKILL");
  signal?.addEventListener("abort", kill);
  const text = { stdout: "", stderr: "" };
  let quit = false;
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (chunk) => {
      text[name] += chunk;
      if (quit || !quitAt?.test(text.stdout + text.stderr)) return;
      quit = true;
      signalGroup("SIGINT");
    });
  }
  return new Promise((resolve) =>
    child.on("close", (code, ending) => {
      signal?.removeEventListener("abort", kill);
      resolve({
        code: code ?? (ending === "SIGINT" ? 130 : 1),
        output: text.stdout + text.stderr,
        stdout: text.stdout,
      });
    }),
  );
}
