import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import type { Connection } from "../../../src/protocol/transport.js";
import { realClock } from "../../../src/transport/real-clock.js";
import { ptyWiring } from "../../../src/transport/serial/pty.js";
import { notPassed } from "../../lab/conformance/support.js";
import { fso, scratchFolder, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { bootReference } from "./support.js";

const KINDS = ["gimbal", "transceiver"];

async function expectToConform(place: string[]): Promise<string[]> {
  const { code, stdout } = await fso(["conform", ...place, "--allow-motion", "--allow-beam", "--json"]);
  const report = JSON.parse(stdout);
  expect(notPassed(report)).toEqual([]);
  expect(code).toBe(0);
  return report.results.map(({ rule }: { rule: string }) => rule);
}

describe("fso conform passes both kinds of unit, with nothing skipped", { timeout: 120_000 }, () => {
  test("emulated, on serial ports", async () => {
    const ports = scratchFolder();
    await startFso(["emulate", "examples/paper.yaml", "--ports", ports]).waitFor(/n9\/gimbal-1 is on/);
    await Promise.all(KINDS.map((kind) => expectToConform([join(ports, `n1-${kind}-1`)])));
  });

  test("emulated, on MQTT", async () => {
    const [url] = await startFso(["emulate", "examples/paper.yaml", "--listen", "127.0.0.1:0"]).waitFor(
      /mqtt:\/\/[\d.]+:\d+/,
    );
    await fso(["send", url, "--unit", "n9/gimbal-1", "poll"]);
    const [rules] = await Promise.all(KINDS.map((kind) => expectToConform([url, "--unit", `n1/${kind}-1`])));
    expect(rules).toEqual(expect.arrayContaining(["M1", "M2"]));
  });

  test.for(["host", "qemu"] as const)("the C firmware: %s", async (target, context) => {
    needs(context, "make", ...(target === "host" ? ["cc"] : ["arm-none-eabi-gcc", "qemu-system-arm"]));
    const ports = await Promise.all(KINDS.map((kind) => bootReference(context, target, kind)));
    await Promise.all(ports.map((port) => expectToConform([port])));
  });
});

test.each([
  ["is silent", false],
  ["only echoes", true],
])("a port that %s exits 1 with a hint, and a JUnit failure", { timeout: 40_000 }, async (hint, echoes) => {
  const wiring = await ptyWiring(realClock(), ["far end"]);
  onTestFinished(() => wiring.close());
  const onData = (bytes: Uint8Array): unknown => echoes && far.send(bytes);
  const far: Connection = wiring.unitSide.connect("far end", { onData, onOpen() {}, onDown() {} });
  const junit = join(scratchFolder(), "conform.xml");
  const { code, stderr } = await fso(["conform", wiring.pathOf("far end"), "--junit", junit]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(hint)]);
  expect(readFileSync(junit, "utf8")).toMatch(new RegExp(`<failure message="[^"]*${hint}`));
});

test("Ctrl-C while the beam is on leaves it off, and the unit free", async (context) => {
  needs(context, "make", "cc");
  const port = await bootReference(context, "host", "transceiver");
  const conform = startFso(["conform", port, "--allow-beam", "--trace"]);
  // The fourth order to light is that of the watchdog's check, which then waits for 2 s.
  await conform.waitFor(/(?:"on":1.*?){4}/s);
  conform.child.kill("SIGINT");
  expect(await conform.finished).toMatchObject({ code: 1, stderr: expect.stringMatching(/Interrupted\.\n$/) });
  expect(JSON.parse((await fso(["send", port, "poll"])).stdout)).toMatchObject({ beam: 0, lease: 0, stop: 0 });
});
