/** A unit and a driver's device behind Debian's ser2net. */
import { describe, expect, test } from "vitest";
import { realClock } from "../../../src/transport/real-clock.js";
import { ZaberChain } from "../../devices/drivers/stand-ins/zaber.js";
import { pairWith, ZABER_AXES } from "../../devices/drivers/support.js";
import { fso, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { bootReference } from "../firmware/support.js";
import { freePort, lab, onPty, serve } from "./support.js";

/** As docs/drivers.md sets it up. */
function ser2net(path: string, port: number): ReturnType<typeof serve> {
  const config = [
    "connection: &unit",
    `  accepter: tcp(nodelay),127.0.0.1,${port}`,
    `  connector: serialdev,${path},115200n81,local`,
    "  options:",
    "    kickolduser: true",
  ];
  return serve("ser2net", ["-n", "-u", ...config.flatMap((line) => ["-Y", line])], port);
}

describe("behind ser2net", { timeout: 120_000 }, () => {
  test("the reference firmware is found, and a run takes it back after the server has restarted", async (context) => {
    needs(context, "ser2net", "make", "cc");
    const [pty, port] = [await bootReference(context, "host", "gimbal"), await freePort()];
    const [server, path] = [await ser2net(pty, port), `socket://127.0.0.1:${port}`];
    expect((await fso(["scan", path])).stdout).toContain(`n1/gimbal-1 on ${path}`);
    const run = startFso(
      ["run", "lab.yaml", "--headless", "--trace"],
      lab(pairWith({ "n1/gimbal-1": { via: "serial", path } })),
    );
    await run.waitFor(/n1\/gimbal-1 > \{"t":"beat"/);
    await server.kill();
    await run.waitFor(/refuses the connection/);
    await ser2net(pty, port);
    await run.waitFor(/refuses the connection.*n1\/gimbal-1 < \{"t":"pose"/s);
  });

  test("a Zaber is driven", async (context) => {
    needs(context, "ser2net");
    const [chain, port] = [new ZaberChain(realClock()), await freePort()];
    await ser2net(await onPty(chain), port);
    const options = lab(
      pairWith({ "n1/gimbal-1": { via: "zaber", path: `socket://127.0.0.1:${port}`, ...ZABER_AXES } }),
    );
    expect(await fso(["send", "lab.yaml", "point", "az=40906", "el=0"], options)).toMatchObject({ code: 0 });
    expect(chain.stages[0].motor.shaft).toBe(10_000);
  });
});

test("a serial server that is not there, or is wrongly written, is named as such", async () => {
  const port = await freePort();
  const { stdout } = await fso([
    "scan",
    `socket://127.0.0.1:${port}`,
    "socket://127.0.0.1",
    `rfc2217://127.0.0.1:${port}`,
  ]);
  expect(stdout.trim().split("\n")).toEqual([
    expect.stringContaining("refuses the connection. Check that the serial server runs"),
    expect.stringContaining("Write socket://HOST:PORT"),
    expect.stringContaining("set the server to raw TCP"),
  ]);
}, 60_000);
