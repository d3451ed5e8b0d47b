/** The measured side of bench/dashboard.ts: what `fso demo` starts, with probes. It logs a JSON line for each finding. */
import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { Session } from "node:inspector/promises";
import { openLiveRig } from "../../src/cli/live/rig.js";
import { withCleanup } from "../../src/core/base/cleanup.js";
import { paperNetwork } from "../../src/core/testbed/paper-network.js";
import { syntheticStorm } from "../../src/core/weather/synthetic-storm.js";
import type { Rig } from "../../src/harness/rig.js";
import { ConsoleServer } from "../../src/runtime/remote/server.js";
import { showDashboard } from "../../src/ui/dashboard/show.js";

export type Finding =
  /** `darkAtMs` is on the system's monotonic clock, which all processes share. */
  | { type: "stop"; beams: number; darkAtMs: number }
  | { type: "sample"; seconds: number; heapMb: Record<"main" | "view", number>; cpuSeconds: Cpu };

/** The last two are known on Linux only. */
export type Cpu = { process: number; main?: number; view?: number };

const [log, seconds] = [process.argv[2], Number(process.argv[3])];
const SAMPLES = 20;
const TASKS = "/proc/self/task";
const report = (finding: Finding): void => appendFileSync(log, `${JSON.stringify(finding)}\n`);
const threads = (): string[] => (existsSync(TASKS) ? readdirSync(TASKS) : []);

function cpuSecondsOf(thread: string | number | undefined): number | undefined {
  const path = `${TASKS}/${thread}/schedstat`;
  return existsSync(path) ? Number(readFileSync(path, "utf8").split(" ")[0]) / 1e9 : undefined;
}

/** Gives a function that collects the drawing thread's garbage, and says how many bytes it then holds. */
async function viewHeapProbe(): Promise<() => Promise<number>> {
  const session = new Session();
  session.connect();
  const attached = new Promise<string>((resolve) => {
    session.on("NodeWorker.attachedToWorker", ({ params }) => {
      if (params.workerInfo.url.includes("dashboard")) resolve(params.sessionId);
    });
  });
  await session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  const sessionId = await attached;
  const ask = (method: string): Promise<{ usedSize: number }> =>
    new Promise((resolve) => {
      session.once("NodeWorker.receivedMessageFromWorker", ({ params }) => resolve(JSON.parse(params.message).result));
      void session.post("NodeWorker.sendMessageToWorker", { sessionId, message: JSON.stringify({ id: 1, method }) });
    });
  return async () => {
    await ask("HeapProfiler.collectGarbage");
    return (await ask("Runtime.getHeapUsage")).usedSize;
  };
}

/** Watches the world's own lasers, each millisecond from a stop until all are dark. */
function timeStops(rig: Rig): void {
  const lit = (): number => rig.emulation?.world.terminals.filter(({ transceiver }) => transceiver.beam).length ?? 0;
  rig.onEvent(({ kind }) => {
    if (kind !== "stopped") return;
    const beams = lit();
    const timer = setInterval(() => {
      if (lit() > 0) return;
      clearInterval(timer);
      report({ type: "stop", beams, darkAtMs: Number(process.hrtime.bigint()) / 1e6 });
    }, 1);
  });
}

await withCleanup(async (cleanup) => {
  const weather = { rain: syntheticStorm(1, 2 * seconds), leadInSeconds: 0 };
  const plan = { testbed: paperNetwork, title: "benchmark", weather };
  const { rig, connections } = await openLiveRig(plan, { transport: "serial" }, cleanup);
  cleanup.keep(new ConsoleServer(rig, connections.broker, rig.clock));
  const before = threads();
  const dashboard = cleanup.keep(showDashboard(rig));
  const view = threads().find((thread) => !before.includes(thread));
  const viewHeap = await viewHeapProbe();
  timeStops(rig);
  const sample = async (): Promise<void> => {
    globalThis.gc?.();
    const heapMb = { main: process.memoryUsage().heapUsed / 1e6, view: (await viewHeap()) / 1e6 };
    const { user, system } = process.cpuUsage();
    const cpuSeconds = { process: (user + system) / 1e6, main: cpuSecondsOf(process.pid), view: cpuSecondsOf(view) };
    report({ type: "sample", seconds: rig.clock.nowMs() / 1000, heapMb, cpuSeconds });
  };
  const timer = setInterval(sample, (1000 * seconds) / SAMPLES);
  await dashboard.quit;
  clearInterval(timer);
});
