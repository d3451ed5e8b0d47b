/** The thread that draws: it keeps the view, and answers each input with frames and wishes. */
import { getPriority, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { openInkRenderer } from "./ink-renderer.js";
import { press } from "./input/press.js";
import type { Input, Output, Setup } from "./messages.js";
import { View } from "./view.js";

if (!parentPort) throw new Error("worker.js runs only as a worker thread");
const port = parentPort;

/** With nothing coming in, ages still grow and messages still expire. */
const IDLE_MS = 1000;
/** A truth, its snapshot and the events around them come one by one, and make one frame. */
const GATHER_MS = 15;
/** Ink's cost grows with the screen. On a large one or a slow machine, news is drawn less often, to keep to this. */
const SHARE_OF_CORE = 0.06;
/** What comes this soon after a key is its answer, and is drawn at once. */
const ANSWER_MS = 300;

// When cores are short, the controller goes first. Only on Linux does this touch one thread and not the whole process.
if (process.platform === "linux") setPriority(Math.min(19, getPriority() + 10));

const { role, colours, size }: Setup = workerData;
const nowMs = (): number => performance.now();
const post = (output: Output): void => port.postMessage(output);
let lastKey = { serial: 0, atMs: -Infinity };
const view = new View(role, size, { nowMs, wish: (wish) => post({ ...wish, serial: lastKey.serial }) });
const renderer = openInkRenderer(colours);
let next: { timer: NodeJS.Timeout; atMs: number } | undefined;
let restedAtMs = 0;

function drawBy(atMs: number): void {
  if (next && next.atMs <= atMs) return;
  clearTimeout(next?.timer);
  next = { timer: setTimeout(draw, atMs - nowMs()), atMs };
}

function draw(): void {
  const startMs = nowMs();
  post({ type: "frame", rows: renderer.draw(view) });
  restedAtMs = startMs + (nowMs() - startMs) / SHARE_OF_CORE;
  next = undefined;
  drawBy(nowMs() + IDLE_MS);
}

/** A replay passes through many snapshots on its way to each position. */
const news: Input["type"] = role === "replay" ? "playback" : "snapshot";
const URGENT: readonly Input["type"][] = ["key", "size", "outcome", "contact", "quitting"];

port.on("message", (input: Input) => {
  if (input.type === "key") {
    lastKey = { serial: input.serial, atMs: nowMs() };
    press(view, input.key);
  } else view.receive(input);
  const soonMs = nowMs() + GATHER_MS;
  if (URGENT.includes(input.type)) drawBy(soonMs);
  else if (input.type === news) drawBy(nowMs() - lastKey.atMs < ANSWER_MS ? soonMs : Math.max(soonMs, restedAtMs));
});
draw();
