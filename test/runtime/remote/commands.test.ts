import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { openRecording } from "../../../src/formats/recording/reader.js";
import { fso, scratchFile, scratchFolder, startFso } from "../../support/cli.js";

const PAIR = "version: 1\nbackbone: { id: bb, x: 0, y: 0 }\nnodes: [{ id: n1, x: 0, y: 500 }]\n";

test("ctl, monitor, metrics and a recording all see one serial run, with no address given", async () => {
  const options = { env: { TMPDIR: scratchFolder() } };
  const ctl = (...args: string[]) => fso(["ctl", ...args], options);
  expect(await ctl("stop")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("No controller runs on this machine"),
  });
  const recording = join(scratchFolder(), "run.jsonl");
  const run = startFso(["run", scratchFile("pair.yaml", PAIR), "--metrics", "0", "--record", recording], options);
  const [url] = await run.waitFor(/http:\S+\/metrics/);
  await run.waitFor(/n1 is served/);

  const monitor = startFso(["monitor"], options);
  await monitor.waitFor(/n1 is served/);
  const status = JSON.parse((await ctl("status")).stdout);
  expect(status).toMatchObject({ title: "pair.yaml", mode: "automatic", nodes: [{ id: "n1", route: ["bb"] }] });
  const metrics = await (await fetch(url)).text();
  expect(metrics).toMatch(/^fso_nodes_served 1$/m);
  expect(metrics).toMatch(/^fso_link_power_dbm\{link="bb-n1"\} -2\d\./m);
  expect(metrics).toMatch(/^fso_events_total\{kind="node-served",severity="info"\} 1$/m);

  expect(await ctl("jog", "n1/1", "-50", "0")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("needs manual mode"),
  });
  expect(await ctl("fault", "unplog", "n1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "unplug"?'),
  });
  const stop = await ctl("stop", "--json");
  expect([stop.code, JSON.parse(stop.stdout).ok]).toEqual([0, true]);
  await monitor.waitFor(/stopped +Stopped/);
  const stopped = await (await fetch(url)).text();
  expect(stopped).toMatch(/^fso_terminal_beam_on\{terminal="n1\/1"\} 0$/m);
  expect(stopped).not.toContain("fso_link_power_dbm{");

  await vi.waitFor(() => expect(readFileSync(recording, "utf8")).toContain('"kind":"stopped"'));
  run.child.kill("SIGKILL");
  await monitor.waitFor(/warning +monitor/);
  const kinds: string[] = [];
  for await (const item of (await openRecording(recording)).items()) if (item.type === "event") kinds.push(item.kind);
  expect(kinds).toContain("stopped");
});
