import { connect } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import type { ConsoleCommand } from "../../../src/harness/commands.js";
import { RemoteConsole, type RemoteUpdate } from "../../../src/runtime/remote/client.js";
import { TOPICS } from "../../../src/runtime/remote/messages.js";
import { ConsoleServer } from "../../../src/runtime/remote/server.js";
import type { BrokerAddress } from "../../../src/transport/mqtt/address.js";
import { startBroker } from "../../../src/transport/mqtt/broker.js";
import { BrokerClient } from "../../../src/transport/mqtt/client.js";
import { realClock } from "../../../src/transport/real-clock.js";
import { eventAt, SampleFeed, snapshotAt } from "../../formats/recording/sample-feed.js";

const PASSWORDS = { watch: "look", operate: "touch" };
const until = (check: () => unknown): Promise<unknown> => vi.waitFor(check, { timeout: 20_000, interval: 10 });

function kept<T extends { close(): unknown }>(opened: T): T {
  onTestFinished(async () => void (await opened.close()));
  return opened;
}

async function broker(): Promise<{ open: BrokerAddress; as(user: keyof typeof PASSWORDS): BrokerAddress }> {
  const embedded = kept(await startBroker());
  const open = await embedded.listen({ host: "127.0.0.1", port: 0 });
  const guarded = await embedded.listen({ host: "127.0.0.1", port: 0, passwords: PASSWORDS });
  return { open, as: (user) => ({ ...guarded, user, password: PASSWORDS[user] }) };
}

/** A console whose time stands still unless the test moves it. */
function serve(address: BrokerAddress, title = "lab") {
  const [feed, clock, done] = [new SampleFeed({ title }), new VirtualClock(), [] as ConsoleCommand["do"][]];
  const send = async (command: ConsoleCommand) => ({ ok: true, message: `Command ${done.push(command.do)}.` });
  const server = kept(new ConsoleServer(Object.assign(feed, { send }), address, clock));
  feed.emit(eventAt(0, "Started."), snapshotAt(0));
  return { feed, clock, done, server };
}

async function monitor(address: BrokerAddress, relocate?: () => BrokerAddress) {
  const remote = kept(new RemoteConsole(address, realClock(), relocate));
  const updates: RemoteUpdate[] = [];
  remote.subscribe((update) => updates.push(update));
  const hears = (update: object): Promise<unknown> =>
    until(() => expect(updates).toContainEqual(expect.objectContaining(update)));
  await hears({ type: "snapshot" });
  return { remote, updates, hears };
}

/** Any other client of the broker. */
async function script(address: BrokerAddress) {
  const client = kept(new BrokerClient(address, realClock()));
  const heard: { run?: string; replies: object[] } = { replies: [] };
  client.subscribe(TOPICS.header, (_, payload) => Object.assign(heard, { run: JSON.parse(String(payload)).run }));
  client.subscribe(TOPICS.reply("script"), (_, payload) => heard.replies.push(JSON.parse(String(payload))));
  await client.ready();
  await until(() => expect(heard.run).toBeDefined());
  const ask = (id: number, command: string, rest = {}): unknown =>
    client.publish(
      TOPICS.command,
      JSON.stringify({
        version: 1,
        client: "script",
        id,
        run: heard.run,
        seenMs: 0,
        command: { do: command },
        ...rest,
      }),
    );
  const replies = async (count: number): Promise<object[]> => {
    await until(() => expect(heard.replies).toHaveLength(count));
    return heard.replies;
  };
  return { client, ask, replies };
}

test("several monitors get the past, and then the feed", async () => {
  const { open, as } = await broker();
  const { feed } = serve(open);
  feed.emit(snapshotAt(1000, { n1: 1 }));
  const monitors = await Promise.all([open, as("watch"), as("operate")].map((address) => monitor(address)));
  feed.emit(eventAt(1200, "It rains.", { numbers: { marginDb: -Infinity } }));
  for (const { updates, hears } of monitors) {
    await hears({ message: "It rains." });
    expect(updates.map(({ type }) => type)).toEqual(["header", "past", "event", "snapshot", "event"]);
    expect(updates[1]).toMatchObject({
      vitals: [
        { atMs: 0, served: 2 },
        { atMs: 1000, served: 1 },
      ],
    });
  }
});

test("an operator's command is carried out, and a watcher's is not", async () => {
  const { open, as } = await broker();
  const { done } = serve(open);
  const [watcher, operator] = await Promise.all([monitor(as("watch")), monitor(as("operate"))]);
  const outcomes = await Promise.all([watcher.remote.send({ do: "manual" }), operator.remote.send({ do: "heal" })]);
  expect(outcomes).toEqual([
    { ok: false, message: expect.stringContaining('Check that the user "watch" may operate.') },
    { ok: true, message: "Command 1." },
  ]);
  expect(done).toEqual(["heal"]);
});

test("a repeated, late, overtaken or misdirected command does nothing, but a stop always does", async () => {
  const { open } = await broker();
  const { feed, clock, done } = serve(open);
  const { client, ask, replies } = await script(open);
  for (const junk of ["", "{", "null", '{"version":1,"client":"#","id":1,"command":{"do":"stop"}}'])
    client.publish(TOPICS.command, junk);
  ask(1, "resume", { run: "another" });
  ask(2, "manual");
  ask(2, "manual");
  expect(await replies(2)).toMatchObject([
    { id: 2, message: "Command 1." },
    { id: 2, message: "Command 1." },
  ]);
  clock.advance(6000);
  feed.emit(eventAt(6000, "Stopped.", { kind: "stopped" }));
  ask(3, "resume");
  ask(4, "resume", { seenMs: 5900 });
  ask(5, "stop", { run: "another", seenMs: undefined });
  expect((await replies(5)).slice(2)).toMatchObject([
    { ok: false, message: expect.stringContaining("took too long") },
    { ok: false, message: expect.stringContaining("stopped while the command was on its way") },
    { ok: true },
  ]);
  expect(done).toEqual(["manual", "stop"]);
});

test("a monitor says when the controller ends, keeps no command for the next, and follows it to another broker", async () => {
  const embedded = await startBroker();
  const [first, { open: second }] = [await embedded.listen({ host: "127.0.0.1", port: 0 }), await broker()];
  const { server } = serve(first);
  const { remote, hears } = await monitor(first, () => second);
  await server.close();
  await hears({ type: "contact", problem: "The controller has ended." });
  expect(await remote.send({ do: "resume" })).toEqual({ ok: false, message: "Not sent. The controller has ended." });
  await embedded.close();
  const { done } = serve(second, "next");
  await hears({ type: "header", title: "next" });
  await remote.send({ do: "heal" });
  expect(done).toEqual(["heal"]);
});

test("a monitor that reads nothing is cut off, and holds up no other", async () => {
  const { open } = await broker();
  const { feed } = serve(open);
  const { updates } = await monitor(open);
  const text = (value: string): number[] => [0, value.length, ...Buffer.from(value)];
  const packet = (type: number, ...body: number[]): Buffer => Buffer.from([type, body.length, ...body]);
  const frozen = connect(open.port, open.host).on("error", () => {});
  onTestFinished(() => void frozen.destroy());
  const answered = (bytes: Buffer): Promise<unknown> =>
    new Promise((resolve) => frozen.once("data", resolve).write(bytes));
  await answered(packet(0x10, ...text("MQTT"), 4, 2, 0, 0, ...text("frozen")));
  await answered(packet(0x82, 0, 1, ...text(`fso/${TOPICS.feed}`), 0));
  frozen.pause();
  for (let count = 1; count <= 100; count++) {
    feed.emit(eventAt(count, "x".repeat(200_000), { severity: "detail" }));
    await vi.waitFor(() => expect(updates.at(-1)).toHaveProperty("atMs", count), { timeout: 20_000, interval: 1 });
  }
  await new Promise((resolve) => frozen.on("close", resolve).resume());
  expect(frozen.bytesRead).toBeLessThan(100 * 200_000);
});
