import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { notPassed } from "../../lab/conformance/support.js";
import { fso, ROOT, scratchFolder } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { freePort, serve } from "./support.js";

/** Hamlib's own dummy rotator on loopback, and a folder with the example that uses it. */
async function rotator() {
  const port = await freePort();
  await serve("rotctld", ["-m", "1", "-T", "127.0.0.1", "-t", String(port)], port);
  const position = async (): Promise<number[]> => {
    const socket = connect(port, "127.0.0.1");
    socket.write(";p\n");
    const [answer] = await once(socket, "data").finally(() => socket.destroy());
    return [...String(answer).matchAll(/: (-?[\d.]+)/g)].map(([, degrees]) => Number(degrees));
  };
  const cwd = scratchFolder();
  const example = (path: string): string => readFileSync(join(ROOT, "examples", path), "utf8");
  writeFileSync(join(cwd, "rotator.yaml"), example("rotator.yaml").replace("port: 4533", `port: ${port}`));
  writeFileSync(join(cwd, "rain.yaml"), example("scenarios/rotator-rain.yaml").replace("../", ""));
  return { position, options: { cwd, env: { TMPDIR: cwd } } };
}

describe("Hamlib's rotctld -m 1", { timeout: 300_000 }, () => {
  test("is the gimbal of an emulated terminal, which is re-pointed in rain and gets lock", async (context) => {
    needs(context, "rotctld");
    const { position, options } = await rotator();
    const { stdout } = await fso(["test", "rain.yaml", "--transport", "serial"], options);
    expect(stdout).toContain("1 passed, 0 failed, 0 skipped.");
    // From far to near on the map, give or take the emulated mount's error.
    expect(await position()).toEqual([expect.closeTo(39.1, 0), expect.closeTo(2.2, 0)]);
  });

  test("passes fso conform", async (context) => {
    needs(context, "rotctld");
    const { stdout } = await fso(["conform", "rotator.yaml", "--allow-motion", "--json"], (await rotator()).options);
    expect(notPassed(JSON.parse(stdout))).toEqual([]);
  });

  test("fso check warns of a peer below its horizon", async (context) => {
    needs(context, "rotctld");
    const { options } = await rotator();
    const file = join(options.cwd, "rotator.yaml");
    writeFileSync(file, readFileSync(file, "utf8").replace("z: 80", "z: -80"));
    expect((await fso(["check", file], options)).stdout).toContain("far/gimbal-1 cannot turn to near");
  });
});
