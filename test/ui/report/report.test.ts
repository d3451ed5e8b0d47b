import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { Network } from "../../../src/core/testbed/network.js";
import { paperNetwork } from "../../../src/core/testbed/paper-network.js";
import { demoStorm } from "../../../src/core/weather/synthetic-storm.js";
import { type CsvOptions, csvOf } from "../../../src/formats/report/csv.js";
import { Digest } from "../../../src/formats/report/digest.js";
import { KEPT_OUTAGES } from "../../../src/formats/report/outages.js";
import { simulate } from "../../../src/harness/simulation.js";
import type { FeedHeader, FeedItem } from "../../../src/runtime/feed.js";
import { NO_SERVICE, RATE_COLOURS, serviceChart } from "../../../src/ui/report/charts.js";
import { reportPage } from "../../../src/ui/report/page.js";
import { eventAt, record, SampleFeed, snapshotAt, truthAt } from "../../formats/recording/sample-feed.js";
import { fso, scratchFolder } from "../../support/cli.js";

type Rates = Record<string, number>;

/** A truth and a snapshot each second. The controller believes the truth, unless it is given a belief of its own. */
function seconds(count: number, truth: (second: number) => Rates, belief = truth): FeedItem[] {
  return Array.from({ length: count }, (_, s) => [truthAt(1000 * s, truth(s)), snapshotAt(1000 * s, belief(s))]).flat();
}

function digestOf(items: FeedItem[], header?: Partial<FeedHeader>): Digest {
  const inOrder = items.toSorted((a, b) => a.atMs - b.atMs);
  const digest = new Digest(new SampleFeed(header).header, { fromMs: 0, toMs: inOrder.at(-1)?.atMs ?? 0 });
  for (const item of inOrder) digest.add(item);
  return digest;
}

async function csvRows(items: FeedItem[], options?: CsvOptions): Promise<Record<string, string>[]> {
  async function* stream(): AsyncGenerator<FeedItem> {
    yield* items;
  }
  let text = "";
  for await (const chunk of csvOf(stream(), options)) text += chunk;
  const { data, errors } = Papa.parse<Record<string, string>>(text, { header: true, skipEmptyLines: true });
  expect(errors).toEqual([]);
  return data;
}

const outIn = (from: number, to: number) => (second: number) => ({ n1: 1, n2: second >= from && second < to ? 0 : 1 });

test("the report of a storm agrees with the world's own score, and explains every outage", async () => {
  let digest!: Digest;
  const score = await simulate({
    network: new Network(paperNetwork),
    weather: { rain: demoStorm(), leadInSeconds: 30 },
    onStart(rig) {
      digest = new Digest(rig.header, { fromMs: 0, toMs: 270_000 });
      rig.subscribe((item) => digest.add(item));
    },
  });
  expect(digest.gigabits.delivered / score.delivered.gigabits).toBeCloseTo(1, 1.7);
  expect(digest.gigabits.ideal / score.ideal.gigabits).toBeCloseTo(1, 1.7);
  const { document } = parseHTML(await reportPage(digest, { cutShort: false }));
  const headings = [...document.querySelectorAll("h2")].map((heading) => heading.textContent);
  expect(headings.slice(0, 7)).toEqual([
    "Rain",
    "Capacity",
    "Fairness",
    "Service of each node",
    "Routes",
    "Link margins",
    "Outages",
  ]);
  expect(document.querySelectorAll("svg")).toHaveLength(7 + digest.links.size);
  expect(document.querySelectorAll("script, link, img, [src]")).toHaveLength(0);
  const outages = digest.outages.finish();
  expect(outages.filter(({ node }) => node === "n9").length).toBeGreaterThan(0);
  for (const { cause } of outages) expect(cause).toMatch(/\w+.*\.$/);
});

test("an outage has its time, the controller's reason, and the fault that came before it", () => {
  const fault = eventAt(39_000, "Fault at bb-n2: a crane is in the way.", { kind: "fault", subject: "bb-n2" });
  const elsewhere = eventAt(39_500, "Fault at bb-n1: a bird is in the way.", { kind: "fault", subject: "bb-n1" });
  const drop = eventAt(40_400, "n2 is dropped as bb–n2 is down.", { kind: "node-dropped", subject: "n2" });
  const digest = digestOf([...seconds(101, outIn(40, 60)), fault, elsewhere, drop]);
  expect(digest.outages.finish()).toEqual([
    {
      node: "n2",
      fromMs: 40_000,
      toMs: 60_000,
      cause: drop.message,
      before: fault,
      why: "No path reaches n2 in this rain.",
    },
  ]);
  expect(digest.nodes.get("n2")).toMatchObject({ servedMs: 80_000, gigabits: 80 });
});

test("setting up and the blink of a rate change are no outages, but one that the controller missed is", () => {
  const causes = (items: FeedItem[]) =>
    digestOf(items)
      .outages.finish()
      .map(({ cause }) => cause);
  const served = outIn(0, 0);
  expect(causes(seconds(60, outIn(0, 8)))).toEqual([]);
  expect(causes(seconds(60, outIn(20, 21), served))).toEqual([]);
  expect(causes(seconds(60, outIn(20, 25), served))).toEqual([
    "The controller believed it served, but nothing was delivered.",
  ]);
  expect(causes(seconds(60, outIn(0, 60)))).toEqual(["It had no service when the report starts."]);
});

test("a report that starts in the middle of an outage lists the rest of it, however short", () => {
  const items = seconds(200, outIn(90, 120)).filter(({ atMs }) => atMs >= 100_000);
  expect(digestOf(items).outages.finish()).toMatchObject([
    { node: "n2", fromMs: 100_000, toMs: 120_000, why: "No path reaches n2 in this rain." },
  ]);
});

test("the start is no lost service, but a node that comes up late has lost its wait", async () => {
  const page = (items: FeedItem[]) => reportPage(digestOf(items), { cutShort: false });
  expect(await page(seconds(101, outIn(0, 8)))).toContain("<b>100.00%</b>of node time served");
  expect(await page(seconds(101, outIn(0, 41)))).toContain("<b>80.00%</b>of node time served");
});

test("the start is neither drawn as no service, nor counted against fairness", async () => {
  // The first sample comes a second after the run's first event.
  const digest = digestOf(seconds(101, outIn(0, 8)).slice(2));
  expect(digest.figures.fairness.whole()?.least).toBe(1);
  const chart = await serviceChart(digest.stretch, digest.nodes, 1);
  expect(chart.text).toContain(RATE_COLOURS.at(-1));
  expect(chart.text).not.toContain(NO_SERVICE);
});

test("the timeline of routes has a gap where a node had none", () => {
  const runs = digestOf(seconds(61, outIn(20, 40))).parents.runs();
  expect(runs.filter(({ node }) => node === "n2")).toMatchObject([
    { parent: "bb", fromMs: 0, toMs: 20_000 },
    { parent: "bb", fromMs: 40_000, toMs: 60_000 },
  ]);
});

test("the CSV has each direction, the counted BER, and a modelled one that is named so and bounded", async () => {
  const snapshot = snapshotAt(0);
  const links = [{ ...snapshot.links[0], log10Ber: -169_941 }];
  const terminals = [
    { ...snapshot.terminals[0], name: "bb/1", dark: true, powerDbm: null },
    { ...snapshot.terminals[0], name: "n1/1", dark: false, powerDbm: -32.7, bits: 1e9, errors: 5 },
  ];
  const rows = await csvRows([{ ...snapshot, links, terminals }]);
  const facts = rows.map(({ subject, variable, value }) => `${subject} ${variable} ${value}`);
  const wanted = ["bb/1 dark 1", "n1/1 power_dbm -32.7", "n1/1 counted_ber 5e-9", "bb-n1 modelled_log10_ber -20"];
  expect(facts).toEqual(expect.arrayContaining(wanted));
  expect(facts.join()).not.toContain("bb/1 power_dbm");
});

test("an outage in a stop is put down to the stop alone", () => {
  const items = seconds(60, outIn(20, 40)).map((item) =>
    item.type === "snapshot" && item.atMs >= 20_000 && item.atMs < 35_000
      ? { ...item, mode: "stopped" as const }
      : item,
  );
  expect(digestOf([...items, eventAt(19_000, "A fault.", { kind: "fault" })]).outages.finish()).toEqual([
    { node: "n2", fromMs: 20_000, toMs: 40_000, cause: "The testbed was stopped." },
  ]);
});

test("of very many outages the longest are listed, and all are counted", () => {
  const digest = digestOf(seconds(5000, (s) => ({ n1: 1, n2: s % 5 > 2 || (s >= 100 && s < 200) ? 0 : 1 })));
  const outages = digest.outages.finish();
  expect(outages).toHaveLength(KEPT_OUTAGES);
  expect(outages).toContainEqual(expect.objectContaining({ fromMs: 98_000, toMs: 200_000 }));
  expect(digest.outages.tallies.get("n2")).toEqual({ count: 979, longestMs: 102_000 });
});

test("a run on real units has a report without an ideal, and so has an empty one", async () => {
  const snapshots = seconds(60, outIn(40, 50)).filter(({ type }) => type === "snapshot");
  const page = await reportPage(digestOf(snapshots, { emulated: false }), { cutShort: true });
  expect(page).toMatch(/did not close this recording[\s\S]*There is no ideal to compare with[\s\S]*83\.05%/);
  expect(await reportPage(digestOf([]), { cutShort: false })).not.toMatch(/NaN|undefined|Infinity/);
});

test("no text from a recording becomes HTML", async () => {
  const evil = `"'></title></text></svg><script>alert(1)</script><img src=x onerror=alert(1)>\x1b[2J`;
  const items = seconds(40, () => ({ n1: 0, [evil]: 1 })).map((item) =>
    item.type === "snapshot"
      ? { ...item, units: [{ ...item.units[0], name: evil, address: evil, problem: evil }] }
      : item,
  );
  const events = ["fault", "node-dropped"].map((kind) => eventAt(500, evil, { kind, subject: "n1" }));
  const page = await reportPage(digestOf([...items, ...events], { title: evil, release: evil, startedAt: evil }), {
    cutShort: false,
  });
  const { document } = parseHTML(page);
  expect(document.querySelectorAll("script, img")).toHaveLength(0);
  expect(document.querySelector("h1")?.textContent).toBe(evil.replace("\x1b", "\\x1b"));
});

test("the CSV has a row for each value, and can be thinned", async () => {
  const items = [...seconds(20, outIn(5, 10)), eventAt(19_500, 'It said "no", twice.')];
  const rows = await csvRows(items);
  const values = (kind: string, subject: string, variable: string): string[] =>
    rows
      .filter((row) => row.kind === kind && row.subject === subject && row.variable === variable)
      .map((row) => row.value || row.text);
  expect(values("node", "n2", "rate_gbps").join("")).toBe("11111000001111111111");
  expect(values("link", "bb-n1", "power_dbm")[0]).toBe("-40");
  expect(values("event", "", "notice")).toEqual(['It said "no", twice.']);
  const thinned = await csvRows(items, { everyMs: 10_000, kinds: ["network", "event"] });
  expect([...new Set(thinned.map((row) => `${row.time_s} ${row.kind}`))]).toEqual([
    "0 network",
    "10 network",
    "19.5 event",
  ]);
});

test.each(["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\r\n=1", "＝1", "a;=1", 'a",=1'])(
  "%j cannot become a spreadsheet formula",
  async (text) => {
    const [row, ...others] = await csvRows([eventAt(0, text, { kind: text, subject: text })]);
    expect(others).toEqual([]);
    for (const cell of Object.values(row).flatMap((whole) => whole.split(";")))
      expect(cell).not.toMatch(/^\s*[=+\-@＝]/);
  },
);

test("fso report writes by extension, and on wrong input loses nothing and leaves nothing", async () => {
  const [path, folder] = [await record(seconds(100, outIn(40, 60))), scratchFolder()];
  const report = (out: string, ...rest: string[]) => fso(["report", path, "--out", join(folder, out), ...rest]);
  const refusal = (words: string) => ({ code: 2, stderr: expect.stringContaining(words) });
  expect((await report("a.CSV", "--from", "1:30", "--to", "90")).code).toBe(0);
  const csv = readFileSync(join(folder, "a.CSV"), "utf8");
  expect(new Set(csv.match(/^[^,]+/gm))).toEqual(new Set(["time_s", "90"]));
  expect(await report("a.CSV")).toMatchObject(refusal("exists already"));
  expect(readFileSync(join(folder, "a.CSV"), "utf8")).toBe(csv);
  expect(await report("a.pdf")).toMatchObject(refusal("must end in .html or .csv"));
  expect((await report("a.html")).code).toBe(0);
  expect(readFileSync(join(folder, "a.html"), "utf8")).toContain("79.79%");
  writeFileSync(path, readFileSync(path, "utf8").replace('{"type":"change"', "{"));
  expect(await report("b.html")).toMatchObject(refusal(":4: this line is damaged"));
  expect(existsSync(join(folder, "b.html"))).toBe(false);
});
