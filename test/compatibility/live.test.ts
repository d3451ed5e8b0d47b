/** What only running processes show: topics, the JSON of the live commands, and a state file in use. */
import { readFileSync } from "node:fs";
import { connectAsync } from "mqtt";
import { expect, onTestFinished, test, vi } from "vitest";
import { fso, type Running, scratchFolder, startFso } from "../support/cli.js";
import { expectFields, expectKept, fieldsOf, released, stoppedTestbed } from "./support.js";

const ON_LOOPBACK = ["--transport", "mqtt", "--listen", "127.0.0.1:0"];
const PATIENTLY = { timeout: 30_000 };
const BROKER_URL = /mqtt:\/\/127\.0\.0\.1:\d+/;

const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

async function outputAtEnd({ child, finished }: Running): Promise<string> {
  child.kill("SIGINT");
  return (await finished).stdout;
}

/** Gathers each topic that is used, and the fields of what the console's topics carry. */
async function overhear(url: string): Promise<Set<string>> {
  const heard = new Set<string>();
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  onTestFinished(() => client.endAsync(true));
  client.on("message", (written, payload) => {
    const topic = written.replace(/(?<=\/reply\/).*/, "CLIENT").replace(/(?<=\/units\/).*(?=\/)/, "UNIT");
    heard.add(topic);
    if (!topic.includes("/console/") || !payload.toString().startsWith("{")) return;
    const message = JSON.parse(payload.toString());
    for (const field of Object.keys(message)) heard.add(`${topic} ${message.type ?? ""}.${field}`);
  });
  await client.subscribeAsync("#");
  return heard;
}

test("a controller keeps to a released state file, and speaks as the release did", async () => {
  const { testbed, state } = stoppedTestbed();
  const options = { env: { TMPDIR: scratchFolder() } };
  const run = startFso(["run", testbed, ...ON_LOOPBACK, "--json"], options);
  const [url] = await run.waitFor(BROKER_URL);
  const heard = await overhear(url);
  const ctl = async (verb: string) => (await fso(["ctl", verb, "--broker", url, "--json"], options)).stdout;
  await run.waitFor(/Started with/);

  const stopped = JSON.parse(await ctl("status"));
  expect(stopped.mode).toBe("stopped");
  expect(stopped.terminals.map(({ beam }) => beam)).toEqual(Array(5).fill(false));

  expectFields("ctl resume", await ctl("resume"));
  // The state is saved anew, with the stop lifted and nothing else lost.
  const { stop, liftedStops, terminals, paths } = readJson(released("state.json"));
  await expect.poll(() => readJson(state).stop, PATIENTLY).toBeUndefined();
  const saved = readJson(state);
  expect(saved.liftedStops).toEqual(expect.arrayContaining([...liftedStops, stop]));
  expect(saved.terminals["n2/1"].bearings).toMatchObject(terminals["n2/1"].bearings);
  expect(fieldsOf(saved)).toEqual(expect.arrayContaining(fieldsOf({ terminals, paths })));

  const planned = await vi.waitFor(async () => {
    const status = await ctl("status");
    expect(JSON.parse(status).links).toHaveLength(2);
    return status;
  }, PATIENTLY);
  expectFields("ctl status", planned);
  expectFields("run", await outputAtEnd(run));
  expectKept("topics.txt", "run", heard);
});

test("the commands that reach a unit print every released JSON field", async () => {
  const testbed = released("testbed.yaml");
  const emulate = startFso(["emulate", testbed, ...ON_LOOPBACK, "--json"]);
  const [url] = await emulate.waitFor(BROKER_URL);
  const conform = startFso(["conform", url, "--unit", "n2/transceiver-1", "--json", "--trace"]);
  const lines = {
    "check --remote": ["check", testbed, "--remote", "--broker", url],
    scan: ["scan", url],
    send: ["send", url, "--unit", "n1/gimbal-1", "poll"],
  };
  await Promise.all(
    Object.entries(lines).map(async ([name, words]) => expectFields(name, (await fso([...words, "--json"])).stdout)),
  );
  // All the rules would take ten seconds, so it is interrupted once the first are done.
  await conform.waitFor(/"t":"claim"/);
  expectFields("conform", await outputAtEnd(conform));
  expectFields("emulate", await outputAtEnd(emulate));
});

test("fso demo prints every released JSON field", async () => {
  const demo = startFso(["demo", ...ON_LOOPBACK, "--json"], { env: { TMPDIR: scratchFolder() } });
  await demo.waitFor(/Started with/);
  expectFields("demo", await outputAtEnd(demo));
});
