/**
 * Real packets on the paper's network, in real time: shares, the wait for the first packet, and a storm's bytes.
 * `--parts shares,gigabit,tcp,udp` chooses among them. It needs iperf3, ping and bash, besides what `--traffic` does.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { loadavg } from "node:os";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { type Cleanup, withCleanup } from "../src/core/base/cleanup.js";
import { jainIndex } from "../src/core/model/fairness.js";
import { paperNetwork } from "../src/core/testbed/paper-network.js";
import { demoStorm } from "../src/core/weather/synthetic-storm.js";
import type { WeatherPlan } from "../src/devices/emulated/weather.js";
import { type Sites, siteCommand } from "../src/harness/traffic/site-command.js";
import { startTable } from "./support/runs.js";

// The built files, since the solver's thread has no TypeScript loader.
const built = <T>(path: string): Promise<T> => import(new URL(`../dist/${path}`, import.meta.url).href);
const { openLiveRig } = await built<typeof import("../src/cli/live/rig.js")>("cli/live/rig.js");

const IDS = paperNetwork.nodes.map(({ id }) => id);
const IPERF_SECONDS = 5;
/** A small gain, as from a change of scheme, is taken only once the weather has held for a while. */
const STEADY_MS = 25_000;
const SINK = `let bytes = 0; const count = ({ length }) => { bytes += length; };
  net.createServer((peer) => peer.on("data", count)).listen(9000);
  dgram.createSocket({ type: "udp4", recvBufferSize: 4e6 }, count).bind(9000);
  setInterval(() => console.log(bytes), 50);`;

async function open(trafficScale: number, cleanup: Cleanup, weather: WeatherPlan = {}) {
  const plan = { testbed: paperNetwork, title: "benchmark", trafficScale, weather };
  const { rig } = await openLiveRig(plan, { transport: "serial" }, cleanup);
  if (!rig.emulation) throw new Error("The rig has no world");
  const { world } = rig.emulation;
  const start = (site: string, ...words: string[]) => {
    const [command, ...args] = siteCommand(rig.traffic?.sites as Sites, site, words, "/");
    const child = spawn(command, args, { stdio: ["ignore", "pipe", "ignore"] });
    cleanup.defer(() => child.kill("SIGKILL"));
    return createInterface(child.stdout);
  };
  const shares = (): number[] => IDS.map((id) => world.rateGbps(id));
  const settled = async (): Promise<void> => {
    for (let [last, sinceMs] = ["", 0]; sinceMs < STEADY_MS; sinceMs += 100) {
      if (last !== `${shares()}` || world.delivery.served === 0) [last, sinceMs] = [`${shares()}`, 0];
      await pause(100);
    }
  };
  const iperfGbps = async (id: string): Promise<number> => {
    const port = `${5201 + IDS.indexOf(id)}`;
    await once(start("bb", "iperf3", "--server", "--one-off", "--forceflush", "--port", port), "line");
    let json = "";
    for await (const line of start(id, "iperf3", "-c", "bb", "-p", port, "-t", `${IPERF_SECONDS}`, "-J")) json += line;
    return JSON.parse(json).end.sum_received.bits_per_second / 1e9;
  };
  return { rig, emulation: rig.emulation, world, start, shares, settled, iperfGbps };
}

const percent = (part: number): string => (100 * part).toFixed(1);

async function shares(cleanup: Cleanup): Promise<void> {
  const { rig, world, start, shares, settled, iperfGbps } = await open(0.1, cleanup);
  await settled();
  /** By node: since when the world has served it by its present way, until a ping is answered. */
  const [servedAtMs, ways, waitsMs] = [new Map<string, number>(), IDS.map(() => "bb"), [] as number[]];
  const timer = setInterval(() => {
    for (const [index, id] of IDS.entries()) {
      const way = `${world.route(id)}`;
      if (way === "") servedAtMs.delete(id);
      else if (way !== ways[index]) servedAtMs.set(id, Date.now());
      ways[index] = way;
    }
  }, 2);
  cleanup.defer(() => clearInterval(timer));
  for (const id of IDS) {
    start(id, "ping", "-n", "-D", "-i", "0.005", "bb").on("line", (line) => {
      const waitMs = 1000 * Number(line.match(/^\[([\d.]+)\] \d+ bytes/)?.[1]) - (servedAtMs.get(id) ?? Infinity);
      if (waitMs >= 0 && servedAtMs.delete(id)) waitsMs.push(waitMs);
    });
  }
  const row = startTable("Rain, mm/h", "Scheme", "Least, % of share", "Most", "Jain, measured", "Jain, plan");
  for (const [mmPerHour, scheme] of [
    [0, "lmmf"],
    [7, "lmmf"],
    [7, "lmmcf"],
    [0, "lmmcf"],
  ] as const) {
    rig.perform({ do: "rain", mmPerHour });
    rig.perform({ do: "scheme", scheme });
    await settled();
    const [plan, rates] = [shares(), await Promise.all(IDS.map((id) => (world.rateGbps(id) > 0 ? iperfGbps(id) : 0)))];
    const parts = rates.flatMap((gbps, index) => (plan[index] > 0 ? gbps / 0.1 / plan[index] : []));
    const fairness = [rates, plan].map((each) => jainIndex(each).toFixed(4));
    row(mmPerHour, scheme, percent(Math.min(...parts)), percent(Math.max(...parts)), ...fairness);
  }
  waitsMs.sort((a, b) => a - b);
  const [median, most] = [waitsMs[waitsMs.length >> 1], waitsMs[waitsMs.length - 1]].map(Math.round);
  console.log(
    `\nFrom being served to a ping's answer, ${waitsMs.length} times: median ${median} ms, at most ${most} ms.`,
  );
  if (servedAtMs.size > 0) console.log(`Never answered: ${[...servedAtMs.keys()]}.`);
}

async function gigabit(cleanup: Cleanup): Promise<void> {
  const { settled, iperfGbps } = await open(1, cleanup);
  await settled();
  console.log(`\nOne node alone at scale 1: ${percent(await iperfGbps("n9"))}% of 1 Gbps.`);
}

async function storm(protocol: "tcp" | "udp", scale: number, cleanup: Cleanup): Promise<void> {
  const { rig, emulation, start } = await open(scale, cleanup, { rain: demoStorm(), leadInSeconds: 40 });
  let [bytes, before] = [0, 0];
  start("bb", process.execPath, "-e", SINK).on("line", (line) => {
    bytes = Number(line);
  });
  const flood = `while :; do dd if=/dev/zero bs=${protocol === "udp" ? 1472 : 65_536} >/dev/${protocol}/bb/9000; sleep 0.05; done`;
  for (const id of IDS) start(id, "bash", "-c", flood);
  rig.onEvent(({ message }) => {
    if (message === "The weather starts.") before = bytes;
  });
  await emulation.ended;
  const gigabits = (8 * (bytes - before)) / scale / 1e9;
  const { delivered } = await emulation.score();
  console.log(
    `\nThe demo storm by ${protocol} at scale ${scale}: ${percent(gigabits / delivered.gigabits)}% of the score's gigabits.`,
  );
}

const PARTS: Record<string, (cleanup: Cleanup) => Promise<void>> = {
  shares,
  gigabit,
  tcp: (cleanup) => storm("tcp", 0.1, cleanup),
  udp: (cleanup) => storm("udp", 0.01, cleanup),
};
const chosen = process.argv.indexOf("--parts");
for (const part of chosen < 0 ? Object.keys(PARTS) : process.argv[chosen + 1].split(","))
  await withCleanup(PARTS[part]);
console.log(`\nThe machine's load over the last minute was ${loadavg()[0].toFixed(1)}.`);
