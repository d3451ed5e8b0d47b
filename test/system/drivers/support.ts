/** For tests of drivers against programs of others, on loopback and pseudo-terminals. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { delimiter, join } from "node:path";
import { onTestFinished, vi } from "vitest";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import type { Connection } from "../../../src/protocol/transport.js";
import { realClock } from "../../../src/transport/real-clock.js";
import { ptyWiring } from "../../../src/transport/serial/pty.js";
import type { StandIn } from "../../devices/drivers/stand-ins/device.js";
import { scratchFolder } from "../../support/cli.js";

export const PATIENTLY = { timeout: 30_000, interval: 20 };
/** Debian puts servers where only root looks. */
process.env.PATH = [process.env.PATH, "/usr/sbin"].join(delimiter);

export async function freePort(): Promise<number> {
  const finder = createServer().listen(0, "127.0.0.1");
  await once(finder, "listening");
  const { port } = finder.address() as AddressInfo;
  await once(finder.close(), "close");
  return port;
}

/** Starts a server that ends with the test, and waits until it listens on a port of 127.0.0.1. */
export async function serve(command: string, args: string[], port: number): Promise<{ kill(): Promise<unknown> }> {
  const server = spawn(command, args, { stdio: "ignore" });
  onTestFinished(() => void server.kill("SIGKILL"));
  await vi.waitFor(async () => {
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect").finally(() => socket.destroy());
  }, PATIENTLY);
  return { kill: () => Promise.all([once(server, "exit"), server.kill("SIGKILL")]) };
}

/** Gives the path of a pseudo-terminal with a stand-in behind it. */
export async function onPty(device: StandIn): Promise<string> {
  const wiring = await ptyWiring(realClock(), ["device"]);
  onTestFinished(() => wiring.close());
  const onData = device.open((bytes) => line.send(bytes));
  const line: Connection = wiring.unitSide.connect("device", { onData, onOpen() {}, onDown() {} });
  return wiring.pathOf("device");
}

/** A folder with `lab.yaml`. Its own TMPDIR gives it a driver process of its own. */
export function lab(testbed: TestbedInput, cwd = scratchFolder()): { cwd: string; env: NodeJS.ProcessEnv } {
  writeFileSync(join(cwd, "lab.yaml"), JSON.stringify(testbed));
  return { cwd, env: { TMPDIR: cwd } };
}
