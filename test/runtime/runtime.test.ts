/** A person's stop and the shutdown reach the beams, whatever faults have been thrown. */

import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { type Bed, warmBed } from "../controller/bed.js";
import { fso, scratchFile } from "../support/cli.js";
import { smallFile } from "../support/live.js";

/** Ends the runtime alone, so that the world is still there to be looked at. */
async function shutDown(bed: Bed): Promise<string[]> {
  const closed = bed.runtime.close();
  while (!(await Promise.race([closed, nextTurn(false)]))) bed.wait(0.05);
  return closed;
}

test("no fault injector stands before the units until a fault is asked for", () => {
  const bed = warmBed();
  expect(bed.runtime.lines.diverted).toBe(false);
  bed.fault({ kind: "loss", target: "n1" });
  expect(bed.runtime.lines.diverted).toBe(true);
});

test.each([0.1, 1.9, 10])("a shutdown %f s after the controller was killed shuts every beam", async (seconds) => {
  const bed = warmBed();
  bed.fault({ kind: "kill-controller", seconds: 60 });
  bed.wait(seconds);
  expect(bed.litBeams).not.toEqual([]);
  expect(await shutDown(bed)).toEqual([]);
  expect(bed.litBeams).toEqual([]);
});

test.each([
  { kind: "unplug", target: "all" },
  { kind: "swap", target: "n1/transceiver-1", with: "n2/transceiver-1" },
  { kind: "broker-restart", seconds: 60 },
] as const)("the shutdown goes round a fault: $kind", async (fault) => {
  const bed = warmBed();
  bed.fault(fault);
  bed.wait(4);
  expect(await shutDown(bed)).toEqual([]);
  expect(bed.litBeams).toEqual([]);
});

test("a shutdown names the units that did not confirm it", async () => {
  const bed = warmBed();
  bed.fault({ kind: "hang", target: "n1/transceiver-1" });
  expect(await shutDown(bed)).toEqual(["n1/transceiver-1"]);
  expect(bed.messages("notice").join()).toContain("not confirmed by n1/transceiver-1");
});

test.each([
  { kind: "unplug", target: "all" },
  { kind: "half-frames", target: "all", fraction: 1 },
  { kind: "delay", target: "all", delayMs: 3000 },
  { kind: "kill-controller", seconds: 60 },
] as const)("a person's stop goes round a fault: $kind", async (fault) => {
  const bed = warmBed();
  bed.fault(fault);
  bed.wait(1);
  expect(await bed.send({ do: "stop" })).toMatchObject({ ok: true });
  bed.wait(0.1);
  expect(bed.litBeams).toEqual([]);
});

test("a test's own stop still goes through its faults", () => {
  const bed = warmBed();
  bed.fault({ kind: "unplug", target: "all" });
  bed.perform({ do: "stop" });
  bed.wait(1);
  expect(bed.litBeams).not.toEqual([]);
});

test("an exception on the solver's thread ends a run only once the units are released", async () => {
  const preload = scratchFile(
    "break-solver.cjs",
    `const { Worker } = require("node:worker_threads");
     const post = Worker.prototype.postMessage;
     Worker.prototype.postMessage = function (request) {
       post.call(this, "timeLimitMs" in (request.options ?? {}) && process.uptime() > 3 ? null : request);
     };`,
  );
  const env = { NODE_OPTIONS: `--require ${preload}` };
  const { code, stderr } = await fso(["run", smallFile(), "--headless", "--transport", "mqtt", "--trace"], { env });
  expect(stderr).toMatch(/TypeError.*solver-worker/s);
  expect(stderr).toMatch(/bb\/transceiver-1.*"t":"release"/);
  expect(code).toBe(1);
});
