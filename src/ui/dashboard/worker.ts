/** The thread that draws: it keeps the view, and answers each input with frames and wishes. */
import { parentPort, workerData } from "node:worker_threads";
import { openEasel } from "./easel.js";
import { press } from "./keys.js";
import type { Input, Output, Setup } from "./messages.js";
import { View } from "./view.js";

if (!parentPort) throw new Error("worker.js runs only as a worker thread");
const port = parentPort;

/** With nothing coming in, ages still grow and messages still expire. */
const IDLE_MS = 1000;
/** A truth, its snapshot and the events around them come one by one, and make one frame. */
const GATHER_MS = 15;
/** These are followed by a snapshot or a playback position soon enough. */
const CAN_WAIT: readonly Input["type"][] = ["event", "truth", "past"];

const { role, colours, size }: Setup = workerData;
const post = (output: Output): void => port.postMessage(output);
let serial = 0;
const view = new View(role, size, { nowMs: () => performance.now(), wish: (wish) => post({ ...wish, serial }) });
const easel = openEasel(colours);
let next: { timer: NodeJS.Timeout; soon: boolean };

function draw(): void {
  post({ type: "frame", rows: easel.draw(view) });
  next = { timer: setTimeout(draw, IDLE_MS), soon: false };
}

function drawSoon(): void {
  if (next.soon) return;
  clearTimeout(next.timer);
  next = { timer: setTimeout(draw, GATHER_MS), soon: true };
}

port.on("message", (input: Input) => {
  if (input.type === "key") {
    serial = input.serial;
    press(view, input.key);
  } else view.receive(input);
  // A replay passes through many snapshots on its way to each position.
  const passing = role === "replay" && (input.type === "snapshot" || input.type === "header");
  if (!passing && !CAN_WAIT.includes(input.type)) drawSoon();
});
draw();
