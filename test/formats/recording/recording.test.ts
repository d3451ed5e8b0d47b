import { execFileSync } from "node:child_process";
import { closeSync, constants, existsSync, openSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { applyChange, changeBetween, type JsonObject } from "../../../src/formats/recording/changes.js";
import { MAX_WAITING_BYTES } from "../../../src/formats/recording/output.js";
import { openRecording } from "../../../src/formats/recording/reader.js";
import { indexRecording } from "../../../src/formats/recording/seek.js";
import { RecordingWriter } from "../../../src/formats/recording/writer.js";
import type { FeedItem } from "../../../src/runtime/feed.js";
import { scratchFile, scratchFolder } from "../../support/cli.js";
import { eventAt, LIVE, record, SampleFeed, snapshotAt, truthAt } from "./sample-feed.js";

const run = (seconds: number): FeedItem[] =>
  Array.from({ length: seconds }, (_, second) => {
    const [atMs, rates] = [second * 1000 + (second % 2) * 250, { n1: 1, n2: second % 7 === 3 ? 0 : 1 / 3 }];
    return [eventAt(atMs, `Second ${second}.`), truthAt(atMs, rates), snapshotAt(atMs, rates)];
  }).flat();

function start(feed: SampleFeed, path = join(scratchFolder(), "run.jsonl")) {
  const problems: string[] = [];
  const writer = new RecordingWriter(path);
  writer.follow(feed, (message) => problems.push(message));
  return { path, writer, problems };
}

async function all(items: AsyncIterable<FeedItem>): Promise<FeedItem[]> {
  const list: FeedItem[] = [];
  for await (const item of items) list.push(item);
  return list;
}

const read = async (path: string): Promise<FeedItem[]> => all((await openRecording(path)).items());

async function edited(edit: (lines: string[]) => string[]): Promise<string> {
  return scratchFile("edited.jsonl", edit(readFileSync(await record(run(70)), "utf8").split("\n")).join("\n"));
}

test("a recording gives back the header and every item", async () => {
  const recording = await openRecording(await record(run(130)));
  expect(recording.header).toEqual(new SampleFeed().header);
  expect(await all(recording.items())).toEqual(run(130));
  expect((await indexRecording(recording.path)).closed).toBe(true);
});

test("a change turns any value into any other that has the same fields", () => {
  const leaf = fc.constantFrom(null, 0, 1, "a", true, [], [1, 2], { a: 1 }, { b: 1 });
  const row = fc.record({ a: leaf, b: fc.integer({ min: 0, max: 2 }), 0: leaf }, { requiredKeys: ["a", "b"] });
  const value = fc.record({
    rows: fc.array(row, { minLength: 2, maxLength: 3 }),
    one: fc.array(leaf, { maxLength: 2 }),
  });
  fc.assert(
    fc.property(value, value, (first, second) => {
      const [before, after]: JsonObject[] = JSON.parse(JSON.stringify([first, second]));
      expect(applyChange(before, changeBetween(before, after) ?? null)).toEqual(after);
      expect(before).toEqual(first);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("a steady network costs a fraction of its snapshots", async () => {
  const items = Array.from({ length: 600 }, (_, index) => snapshotAt(index * 250));
  expect(statSync(await record(items)).size).toBeLessThan(JSON.stringify(items).length / 5);
});

test("readings are rounded, rates are exact, and a figure that JSON cannot hold does not spoil the file", async () => {
  const snapshot = snapshotAt(0.4);
  Object.assign(snapshot.links[0], { powerDbm: -41.23456, log10Ber: -Infinity });
  const [first, second] = await read(
    await record([snapshot, eventAt(1, "Dark.", { numbers: { a: -Infinity, b: 2 } })]),
  );
  expect(first).toMatchObject({ atMs: 0, links: [{ powerDbm: -41.23, log10Ber: null }, { rateGbps: 1 / 3 }] });
  expect(second).toEqual(eventAt(1, "Dark.", { numbers: { b: 2 } }));
});

test("a file is never overwritten unasked, nor by a run that fails to start", async () => {
  const path = scratchFile("old.jsonl", "precious");
  expect(() => new RecordingWriter(path)).toThrow(/old.jsonl: exists already.*--force/);
  await new RecordingWriter(path, { overwrite: true }).close();
  expect(readFileSync(path, "utf8")).toBe("precious");
  await new RecordingWriter(`${path}.new`).close();
  expect(existsSync(`${path}.new`)).toBe(false);

  const writer = new RecordingWriter(path, { overwrite: true });
  writer.follow(new SampleFeed(), () => {});
  await writer.close();
  expect(await read(path)).toEqual([]);
});

test("virtual time loses nothing, though it never yields and writes more than the buffer holds", async () => {
  const feed = new SampleFeed();
  const { path, writer } = start(feed);
  for (let index = 0; index < 30; index++) feed.emit(eventAt(index, "x".repeat(MAX_WAITING_BYTES / 10)));
  expect(readFileSync(path, "utf8").split("\n")).toHaveLength(32);
  expect(await writer.close()).toBeUndefined();
});

test("a live run's items reach the file without waiting for more to come", async () => {
  const feed = new SampleFeed(LIVE);
  const { path, writer } = start(feed);
  feed.emit(...run(2));
  await vi.waitFor(async () => expect(await read(path)).toEqual(run(2)));
  await writer.close();
});

test("a recording cut at any byte opens, with every line before the cut", async () => {
  const bytes = readFileSync(await record(run(4)));
  const path = join(scratchFolder(), "cut.jsonl");
  for (let length = bytes.indexOf("\n") + 1; length < bytes.length - 40; length += 53) {
    const cut = bytes.subarray(0, length);
    writeFileSync(path, cut);
    const recording = await openRecording(path);
    const lines = bytes.subarray(0, length + 1).filter((byte) => byte === 10).length;
    expect(await all(recording.items())).toEqual(run(4).slice(0, lines - 1));
    expect((await indexRecording(recording.path)).closed).toBe(false);
  }
});

test.runIf(existsSync("/dev/full")).each([{}, LIVE])(
  "a full disk is reported once, and the run goes on",
  async (header) => {
    const feed = new SampleFeed(header);
    const { writer, problems } = start(feed, "/dev/full");
    await vi.waitFor(() => {
      feed.emit(...run(2));
      expect(problems).toEqual(["Cannot record to /dev/full: the disk is full. The run goes on."]);
    });
    expect(await writer.close()).toMatch(/disk is full.*not complete/);
  },
);

test("a stalled disk costs a live run a marked stretch of its recording, and no more", async () => {
  const pipe = join(scratchFolder(), "stalled");
  execFileSync("mkfifo", [pipe]);
  const unread = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
  const feed = new SampleFeed(LIVE);
  const { writer, problems } = start(feed, pipe);
  feed.emit(snapshotAt(0), eventAt(0, "x".repeat(MAX_WAITING_BYTES)), snapshotAt(1000, { n1: 0, n2: 0 }));
  expect(problems).toEqual([expect.stringContaining("part of the run will be missing")]);

  const [content, wrote] = [readFile(pipe), vi.spyOn(Buffer, "from")];
  await vi.waitFor(() => {
    feed.emit(snapshotAt(5000, { n1: 0, n2: 0 }));
    expect(wrote).toHaveBeenCalledWith(expect.stringContaining("are missing"));
  });
  wrote.mockRestore();
  expect(await writer.close()).toMatch(/lacks \d+ items/);
  const items = await read(scratchFile("run.jsonl", (await content).toString()));
  closeSync(unread);
  expect(items.slice(2)).toMatchObject([
    { message: expect.stringContaining("last 4.0 s are missing") },
    snapshotAt(5000, { n1: 0, n2: 0 }),
  ]);
});

test("a damaged line is named, and once it is deleted the rest is read and the gap is marked", async () => {
  const damaged = await edited((lines) => lines.with(9, lines[9].slice(0, 30)));
  await expect(read(damaged)).rejects.toThrow(/edited.jsonl:10: this line is damaged \(it is not JSON\). Delete it/);

  const items = await read(await edited((lines) => lines.toSpliced(9, 1)));
  expect(items.filter((item) => item.type === "event" && /Lines are missing/.test(item.message))).toHaveLength(1);
  expect(items.filter((item) => item.type === "snapshot")).toEqual(
    run(70).filter((item) => item.type === "snapshot" && (item.atMs < 2000 || item.atMs >= 60_000)),
  );
});

test.each<[string, (lines: string[]) => string[], RegExp]>([
  ["an empty file", () => [], /is empty/],
  ["another kind of file", () => ["time,rain"], /:1: this is not a recording/],
  ["a cut header", (lines) => [lines[0].slice(0, 60)], /:1: the header is cut short/],
  ["a later format", (lines) => [lines[0].replace('"version":1', '"version":2')], /version 2.*Update fso/],
  ["two recordings in one", (lines) => [...lines.slice(0, 3), ...lines], /:4: a second recording starts here/],
  ["a wrong value", (lines) => lines.map((line) => line.replace('"served":2', '"served":"x"')), /:4: .*served/],
  ["a change to nothing", (lines) => lines.map((line) => line.replace('"set":{}', '"set":{"a":1}')), /no field "a"/],
])("%s is refused with the place and the cause", async (_, edit, message) => {
  await expect(read(await edited(edit))).rejects.toThrow(message);
});

test("a compressed or UTF-16 recording is refused by name", async () => {
  const path = await record(run(1));
  const text = readFileSync(path, "utf8");
  writeFileSync(path, gzipSync(text));
  await expect(read(path)).rejects.toThrow(/compressed/);
  writeFileSync(path, `\ufeff${text}`, "utf16le");
  await expect(read(path)).rejects.toThrow(/UTF-16/);
});

test("what Windows or a later release adds is passed over", async () => {
  const path = await edited(([header, ...rest]) => [
    `\ufeff${header.replace('"control":{', '"control":{"later":1,')}`,
    "",
    '{"type":"later","atMs":0}',
    ...rest.map((line) => `${line.replace('"mode"', '"later":1,"mode"')}\r`),
  ]);
  expect(await read(path)).toEqual(run(70));
});

test("a replay can start anywhere, from no more than a minute before", async () => {
  const items = run(200);
  const recording = await indexRecording(await record(items));
  expect(recording).toMatchObject({ startMs: 0, endMs: 199_250 });
  for (const fromMs of [0, 59_999, 60_000, 130_500, 199_250]) {
    const startMs = fromMs - (fromMs % 60_000);
    expect(await all(recording.items(fromMs))).toEqual(items.filter((item) => item.atMs >= startMs));
  }
});

test("a replay of weeks still finds its place, with a thinned index", async () => {
  const empty = { ...snapshotAt(0, {}), terminals: [] };
  const recording = await indexRecording(
    await record(Array.from({ length: 9000 }, (_, minute) => ({ ...empty, atMs: minute * 60_000 }))),
  );
  for (const minute of [4001, 8999]) {
    const items = recording.items(minute * 60_000);
    expect([minute - 1, minute]).toContain((await items.next()).value.atMs / 60_000);
    await items.return(undefined);
  }
});

test("a line that an editor has spoilt is refused, not skipped or misread", async () => {
  const text = readFileSync(await record([eventAt(0, "It moves 5 µrad.")]), "utf8");
  const capital = scratchFile("capital.jsonl", text.replace('"event"', '"Event"'));
  await expect(read(capital)).rejects.toThrow(":2: this line is damaged (type: no type of line is spelled so)");
  await expect(read(scratchFile("latin.jsonl", Buffer.from(text, "latin1")))).rejects.toThrow(
    ":2: this line is not in UTF-8",
  );
});
