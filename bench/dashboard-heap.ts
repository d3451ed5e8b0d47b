/** The dashboard's heap over hours of storms in virtual time, long after its log has filled. `--hours N` changes the 6. */
import { parseArgs } from "node:util";
import { syntheticStorm } from "../src/core/weather/synthetic-storm.js";
import { VirtualRig } from "../src/harness/virtual-rig.js";
import { View } from "../src/ui/dashboard/view.js";
import { paper } from "./support/runs.js";

// As on the dashboard's thread, which must be so before React loads.
process.env.NODE_ENV = "production";
const { openInkRenderer } = await import("../src/ui/dashboard/ink-renderer.js");

const { values } = parseArgs({ options: { hours: { type: "string", default: "6" } }, strict: false });
const hours = Number(values.hours);
const FRAMES_PER_HOUR = 900;

const rig = await VirtualRig.start({ network: paper, weather: { rain: syntheticStorm(1, 3600 * hours) } });
const view = new View("controller", { columns: 200, rows: 50 }, { nowMs: () => rig.clock.nowMs(), wish() {} });
const renderer = openInkRenderer("full");
view.receive(rig.header);
rig.subscribe((item) => view.receive(item));
for (let hour = 1; hour <= hours; hour++) {
  for (let frame = 0; frame < FRAMES_PER_HOUR; frame++) {
    await rig.pass(3_600_000 / FRAMES_PER_HOUR);
    renderer.draw(view);
  }
  globalThis.gc?.();
  const heapMb = (process.memoryUsage().heapUsed / 1e6).toFixed(1);
  console.log(
    `${hour} h, ${hour * FRAMES_PER_HOUR} frames, ${view.run?.events.length} events in the log: ${heapMb} MB`,
  );
}
renderer.close();
await rig.close();
