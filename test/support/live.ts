/** For tests that run in real time: a small testbed, and its emulated half in the test's own process. */
import { setTimeout as pause } from "node:timers/promises";
import { expect } from "vitest";
import type { Clock } from "../../src/core/base/clock.js";
import { Random } from "../../src/core/base/random.js";
import { solveNow } from "../../src/core/solver/solve.js";
import { Network } from "../../src/core/testbed/network.js";
import { testbedSchema } from "../../src/core/testbed/schema.js";
import type { TestbedInput } from "../../src/core/testbed/testbed.js";
import { unitsOf } from "../../src/core/testbed/unit-names.js";
import type { World } from "../../src/devices/emulated/world.js";
import { Emulation } from "../../src/harness/emulation.js";
import type { Transport } from "../../src/protocol/transport.js";
import { closedAtEnd, clock as realTime } from "../transport/support.js";
import { type Running, scratchFile } from "./cli.js";
import { cpuSecondsOf } from "./host.js";

/** Two nodes and eight units. */
export const SMALL: TestbedInput = {
  version: 1,
  backbone: { id: "bb", x: 0, y: 0 },
  nodes: [
    { id: "a", x: 500, y: 100 },
    { id: "b", x: -500, y: 100 },
  ],
};

const network = new Network(testbedSchema.parse(SMALL));
export const SMALL_UNITS = unitsOf(network.testbed).map(({ name }) => name);

export const smallFile = (more: object = {}): string => scratchFile("lab.json", JSON.stringify({ ...SMALL, ...more }));

/** The units of `SMALL`, with a world whose truth the test can read. */
export function emulateSmall(transport: Transport, clock: Clock = realTime): Emulation {
  return closedAtEnd(
    new Emulation({ network, clock, transport, random: new Random(1), scheme: "lmmf", solver: solveNow }),
  );
}

export const beamsOn = ({ terminals }: World): number => terminals.filter(({ transceiver }) => transceiver.beam).length;

/** Ends it as Ctrl-C would. */
export function interrupt({ child, finished }: Running): Running["finished"] {
  child.kill("SIGINT");
  return finished;
}

export function crash({ child, finished }: Running): Running["finished"] {
  child.kill("SIGKILL");
  return finished;
}

/** What `fso emulate` says when both nodes of `SMALL` are served. */
export const FULL_SERVICE = /2 of 2 nodes are served, at 2 Gbps/;

const WATCHED_SECONDS = 3;

/** A busy loop can only be told by watching a while. */
export async function expectIdle({ child }: Running): Promise<void> {
  if (process.platform !== "linux") return;
  const before = cpuSecondsOf(child.pid);
  await pause(WATCHED_SECONDS * 1000);
  expect((cpuSecondsOf(child.pid) - before) / WATCHED_SECONDS).toBeLessThan(0.2);
}
