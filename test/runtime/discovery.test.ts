import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { announceController, localControllers } from "../../src/runtime/discovery.js";
import { scratchFolder } from "../support/cli.js";

afterEach(() => vi.unstubAllEnvs());

test.runIf(process.platform === "linux")(
  "a dead controller's note is not believed when another process gets its number",
  () => {
    const folder = scratchFolder();
    vi.stubEnv("TMPDIR", folder);
    announceController({ url: "mqtt://127.0.0.1:1883", title: "lab", holder: "me", ports: [] });
    expect(localControllers()).toMatchObject([{ pid: process.pid }]);
    const path = join(folder, readdirSync(folder)[0], `${process.pid}.json`);
    writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), pid: process.ppid }));
    expect(localControllers()).toEqual([]);
  },
);
