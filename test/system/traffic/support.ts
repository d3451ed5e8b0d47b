/** Runs `fso` as an ordinary user, whoever runs the tests. Tests here run side by side, each in a scope of its own. */
import { spawn, spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestContext } from "vitest";
import { adminPath } from "../../../src/devices/drivers/base/shell.js";
import { FSO } from "../../support/cli.js";
import { needs } from "../../support/tools.js";

process.env.PATH = adminPath();

export const PATIENCE = { timeout: 150_000, interval: 1000 };
export const LONG = { timeout: 600_000 };

/** Root becomes nobody. If the checkout or Node lies in root's home, that user keeps the one right to reach files. */
function ordinaryUser(): string[] {
  if (process.getuid?.() !== 0) return [];
  const nobody = "setpriv --reuid 65534 --regid 65534 --clear-groups".split(" ");
  const reads = spawnSync(nobody[0], [...nobody.slice(1), process.execPath, FSO, "--version"]).status === 0;
  return reads ? nobody : [...nobody, "--inh-caps", "+dac_override", "--ambient-caps", "+dac_override"];
}

const AS_USER = ordinaryUser();

export function desk(context: TestContext) {
  needs(context, "ip", "tc", "nft", "unshare", "nsenter", "iperf3", "ping", "python3");
  const folder = mkdtempSync(join(tmpdir(), "fso-test-"));
  chmodSync(folder, 0o777);
  context.onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const env = { ...process.env, FSO_SCOPE: randomUUID(), TMPDIR: folder, HOME: folder, NO_COLOR: "1" };

  const start = (...words: string[]) => {
    const [command, ...args] = [...AS_USER, ...words];
    const child = spawn(command, args, { cwd: folder, env });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text) => {
        output[name] += text;
      });
    }
    const finished = new Promise<{ code: number | null } & typeof output>((resolve) =>
      child.on("close", (code) => resolve({ code, ...output })),
    );
    context.onTestFinished(() => void child.kill("SIGKILL"));
    const says = async (pattern: RegExp): Promise<void> => {
      const all = (): string => output.stdout + output.stderr;
      await context.expect
        .poll(() => child.exitCode !== null || pattern.test(all()), { ...PATIENCE, interval: 20 })
        .toBe(true);
      context.expect(all()).toMatch(pattern);
    };
    return { child, output, finished, says };
  };
  const fso = (...args: string[]) => start(process.execPath, FSO, ...args);
  const write = (name: string, content: object | string): string => {
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content), { mode: 0o644 });
    return name;
  };
  return {
    ...{ folder, start, fso, write },
    sh: (site: string, command: string) => fso("exec", site, "--", "sh", "-c", command),
    status: async () => JSON.parse((await fso("ctl", "status").finished).stdout),
    async ctl(...args: string[]): Promise<void> {
      context.expect(await fso("ctl", ...args).finished).toMatchObject({ code: 0 });
    },
    async run(testbed: object | string, ...args: string[]) {
      const run = fso("run", write("lab.yaml", testbed), "--traffic", "--headless", "--no-state", ...args);
      await run.says(/Monitors can attach/);
      return run;
    },
  };
}

export const PAIR = { version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 0, y: 500 }] };
