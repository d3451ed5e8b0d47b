/**
 * 49 nodes on Mosquitto in real time, with TLS: `fso emulate` and `fso run --remote` as separate processes, from cold
 * through a shower. Both write `--trace`, from which the heartbeats and the latencies are read afterwards.
 */
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { testbedSchema } from "../src/core/testbed/schema.js";
import type { TestbedInput } from "../src/core/testbed/testbed.js";
import { unitsOf } from "../src/core/testbed/unit-names.js";
import type { Score } from "../src/harness/emulation.js";
import { BEAT_MS, type Message } from "../src/protocol/messages.js";
import type { Role } from "../src/transport/mqtt/topics.js";
import { cpuSecondsOf, freePort } from "../test/support/host.js";
import { Mosquitto, missingTool } from "../test/support/mosquitto.js";
import { reference, SCORE_COLUMNS, scoreCells, startTable } from "./support/runs.js";

const FSO = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const LEAD_IN_SECONDS = 60;
/** Half a minute each. */
const SHOWER_MM_PER_HOUR = [2, 6, 10, 10, 6, 2];
const RUN_SECONDS = LEAD_IN_SECONDS + 30 * SHOWER_MM_PER_HOUR.length;
/** A heartbeat counts as missed when the next one is due before it has come. */
const MISSED_MS = 2 * BEAT_MS;

interface Line {
  readonly atMs: number;
  readonly unit: string;
  readonly sent: boolean;
  readonly message: Message;
}

async function* linesOf(trace: string): AsyncGenerator<Line> {
  for await (const line of createInterface({ input: createReadStream(trace) })) {
    const [, seconds, unit, mark, frame] = line.match(/^(\S+) (\S+) ([<>]) (\{.*\})$/) ?? [];
    if (frame) yield { atMs: 1000 * Number(seconds), unit, sent: mark === ">", message: JSON.parse(frame) };
  }
}

/** For each unit, from each message of a kind that arrives to the next. */
async function gapsMs(trace: string, counts: (message: Message) => boolean): Promise<number[]> {
  const [lastMs, gaps] = [new Map<string, number>(), [] as number[]];
  for await (const { atMs, unit, sent, message } of linesOf(trace)) {
    if (sent || !counts(message)) continue;
    const sinceMs = lastMs.get(unit);
    if (sinceMs !== undefined) gaps.push(atMs - sinceMs);
    lastMs.set(unit, atMs);
  }
  return gaps;
}

/** From each command that asks for an answer to the status that acknowledges it, on the controller's clock. */
async function latenciesMs(trace: string): Promise<number[]> {
  const [waiting, latencies] = [new Map<string, { id: number; atMs: number }[]>(), [] as number[]];
  for await (const { atMs, unit, sent, message } of linesOf(trace)) {
    const orders = waiting.get(unit) ?? [];
    waiting.set(unit, orders);
    if (sent && "id" in message && message.t !== "beat") orders.push({ id: message.id, atMs });
    while (!sent && "ack" in message && orders[0]?.id <= message.ack)
      latencies.push(atMs - orders.splice(0, 1)[0].atMs);
  }
  return latencies;
}

async function measure(folder: string, mosquitto: Mosquitto, children: ChildProcess[]): Promise<void> {
  const { testbed } = reference<{ testbed: TestbedInput }[]>("large-networks").filter(
    (each) => each.testbed.nodes.length === 49,
  )[0];
  const [file, rain, unitTrace, controlTrace] = ["net.json", "rain.csv", "units.txt", "control.txt"].map((name) =>
    join(folder, name),
  );
  writeFileSync(file, JSON.stringify(testbed));
  const rows = SHOWER_MM_PER_HOUR.map((rate, row) => `${new Date(row * 30_000).toISOString()},${rate}\n`);
  writeFileSync(rain, `time,rain_mm_per_h\n${rows.join("")}`);
  const start = (role: Role, ...args: string[]): { child: ChildProcess; output: Promise<string[]> } => {
    const env = { ...process.env, ...mosquitto.login(role) };
    // Each is in a session of its own, as a service is. Linux shares a busy machine out by session.
    const child = spawn(process.execPath, [FSO, ...args, ...mosquitto.options, "--json"], { env, detached: true });
    children.push(child);
    return { child, output: Promise.all([text(child.stdout), text(child.stderr)]) };
  };
  const emulator = start(
    "unit",
    "emulate",
    file,
    "--weather",
    rain,
    "--lead-in",
    `${LEAD_IN_SECONDS}`,
    "--trace",
    unitTrace,
  );
  const controller = start("control", "run", file, "--remote", "--no-state", "--trace", controlTrace);
  const sharesOfCore = async (seconds: number): Promise<string> => {
    const used = (): number[] => [controller, emulator].map(({ child }) => cpuSecondsOf(child.pid));
    const before = used();
    await pause(seconds * 1000);
    return used()
      .map((after, index) => `${((100 * (after - before[index])) / seconds).toFixed(0)}%`)
      .join(", ");
  };
  const cpu = [await sharesOfCore(LEAD_IN_SECONDS), await sharesOfCore(RUN_SECONDS - LEAD_IN_SECONDS)];
  const [score, problems] = await emulator.output;
  controller.child.kill("SIGINT");
  await controller.output;
  if (score === "") throw new Error(problems);

  const row = startTable("Gap or delay", "Count", "Median, ms", "99th percentile, ms", "Longest, ms", "Missed");
  const tell = (name: string, times: number[], missed?: number): void => {
    const sorted = times.toSorted((a, b) => a - b);
    const ranks = [0.5, 0.99, 1].map((rank) => sorted[Math.floor(rank * (sorted.length - 1))].toFixed(0));
    row(name, times.length, ...ranks, missed ?? "");
    if (missed) process.exitCode = 1;
  };
  const heartbeats = {
    "Between heartbeats, at a unit": await gapsMs(unitTrace, ({ t }) => t === "beat"),
    "Between statuses, at the controller": await gapsMs(
      controlTrace,
      (message) => "ack" in message && message.lease !== 0,
    ),
  };
  for (const [name, gaps] of Object.entries(heartbeats))
    tell(name, gaps, gaps.filter((gapMs) => gapMs >= MISSED_MS).length);
  tell("From a command to its answer", await latenciesMs(controlTrace));
  const summary = startTable("Units", "CPU of controller and emulator, from cold", "In the shower", ...SCORE_COLUMNS);
  summary(unitsOf(testbedSchema.parse(testbed)).length, ...cpu, ...scoreCells([JSON.parse(score) as Score]));
  console.log(`\nLoad average over the last five minutes: ${loadavg()[1].toFixed(1)}`);
}

if (missingTool) console.log(`Skipped: ${missingTool} is not installed.`);
else {
  const folder = mkdtempSync(join(tmpdir(), "fso-bench-"));
  const mosquitto = new Mosquitto(join(folder, "broker"), await freePort());
  const children: ChildProcess[] = [];
  const interrupted = Promise.race(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => once(process, signal)));
  try {
    await mosquitto.start();
    await Promise.race([measure(folder, mosquitto, children), interrupted.then(() => Promise.reject("Interrupted."))]);
  } finally {
    await Promise.all(children.filter((child) => child.kill("SIGKILL")).map((child) => once(child, "close")));
    await mosquitto.close();
    rmSync(folder, { recursive: true });
  }
}
