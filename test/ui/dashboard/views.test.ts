import stringWidth from "string-width";
import { expect, test } from "vitest";
import { testbedSchema } from "../../../src/core/testbed/schema.js";
import { Run } from "../../../src/ui/dashboard/run.js";
import { Trend } from "../../../src/ui/dashboard/trend.js";
import { eventAt, SampleFeed, snapshotAt, truthAt } from "../../formats/recording/sample-feed.js";
import { unstyled } from "../../support/terminal.js";
import { Desk, deskAtRig, sampleDesk } from "./desk.js";

test("80×24 shows the figures, the map, every node and the log", async () => {
  const { desk } = await deskAtRig();
  for (const part of [
    "Capacity 9.00 Gbps",
    "Served 9 of 9",
    "Fairness 1.00",
    "Rain 0.0",
    "bb◆",
    "Events",
    "Space STOP",
  ]) {
    expect(desk.screen).toContain(part);
  }
  expect(desk.screen.match(/n\d +● bb +1 +<1e-15/g)).toHaveLength(9);
});

test("200×50 shows every table at once, and the reason for a relay", async () => {
  const { desk, rig } = await deskAtRig({ columns: 200, rows: 50 });
  rig.world.setRain(7, 10);
  await rig.pass(40_000);
  const { screen } = desk.press("G");
  for (const title of ["Nodes", "Links", "Terminals", "Units", "Events", "Map"]) expect(screen).toContain(title);
  expect(screen).toContain(`Why n9→${rig.world.route("n9").join("→")} at`);
  expect(screen).toMatch(/bb–n9 would receive -\d+\.\d dBm, \d\.\d dB short of the lowest rate/);
  expect(screen).toMatch(/bb\/gimbal-1 +emulated +ready +0\.\d s +0 /);
  expect(screen).toMatch(/bb–n1 +up +-\d\d\.\d +-\d\d\.\d +\d\d\.\d dB +1 +<1e-15 +0/);
});

test("selecting a dropped node says why it is dropped", () => {
  const { desk, feed } = sampleDesk();
  feed.emit(snapshotAt(1500, { n1: 1, n2: 0 }));
  expect(desk.press("j j").screen).toMatch(/Why is n2 dropped\?.*\n│ No path reaches n2 in this rain\./);
  expect(desk.screen).toContain("○n2");
  expect(desk.press("escape").screen).not.toContain("Why is");
});

test("a gimbal on the move shows on the map", () => {
  const { desk, feed } = sampleDesk();
  const snapshot = snapshotAt(1500);
  expect(desk.screen).not.toContain("↘");
  feed.emit({ ...snapshot, terminals: [{ ...snapshot.terminals[0], moving: true, azimuthUrad: 2_356_000 }] });
  expect(desk.screen).toContain("↘");
});

test.each([
  [1, 1],
  [59, 30],
  [60, 18],
  [80, 24],
  [110, 19],
  [109, 60],
  [170, 36],
])("at %i×%i every view fills the screen exactly, and no border is broken", (columns, rows) => {
  const { desk, feed } = sampleDesk({ columns, rows });
  feed.emit(truthAt(1400), { ...snapshotAt(1400), mode: "stopped" });
  for (const keys of ["?", "escape x", "escape j", "2 j", "4 j e", "6", "5 k"]) {
    if (keys === "2 j") feed.emit(eventAt(1500, "雨が降っています ☔ ".repeat(20)));
    const lines = desk.press(keys).rows;
    expect(lines).toHaveLength(rows);
    for (const line of lines) {
      if (/^[│┃╭┏╰┗]/.test(line)) expect(stringWidth(line)).toBe(columns);
      else expect(stringWidth(line)).toBeLessThanOrEqual(columns);
    }
  }
});

test("a terminal that is too small says what it needs, and recovers on a resize", () => {
  const { desk } = sampleDesk({ columns: 50, rows: 10 });
  expect(desk.press("m").screen).toMatch(/It is 50×10, and 60×18 is needed\.\s+Space stops\. q quits\./);
  expect(desk.wishes).toEqual([]);
  desk.view.receive({ type: "size", size: { columns: 100, rows: 30 } });
  expect(desk.screen).toContain("Nodes");
});

test("49 nodes scroll, filter and order by trouble", () => {
  const nodes = Array.from({ length: 49 }, (_, n) => ({
    id: `n${n + 1}`,
    x: 300 * (1 + (n % 7)),
    y: 300 * Math.floor(n / 7),
  }));
  const feed = new SampleFeed({
    testbed: testbedSchema.parse({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes }),
  });
  const desk = new Desk().watch(feed);
  feed.emit(snapshotAt(1000, Object.fromEntries(nodes.map(({ id }) => [id, id === "n33" ? 0 : 1]))));
  expect(desk.screen).toContain("1-9 of 49");
  expect(desk.press("j pagedown pagedown").screen).toMatch(/15-23 of 49[\s\S]*Why n19→bb/);
  expect(desk.press("G").screen).toMatch(/┃ n49 [\s\S]*41-49 of 49/);
  expect(desk.press("o g").screen).toContain("Why is n33 dropped?");
  expect(desk.press("/ n 4 enter").screen).toMatch(/Nodes \/n4[\s\S]*of 11/);
  expect(desk.press("/ z").screen).toContain('Nothing matches "n4z".');
  expect(desk.press("escape").screen).toContain("of 49");
});

test("a map that is too small for 25 nodes draws only the selected route, and has every label when it is expanded", () => {
  const nodes = Array.from({ length: 25 }, (_, n) => ({
    id: `n${n + 1}`,
    x: 600 * (1 + (n % 5)),
    y: 600 * Math.floor(n / 5),
  }));
  const feed = new SampleFeed({
    testbed: testbedSchema.parse({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes }),
  });
  const desk = new Desk().watch(feed);
  feed.emit(snapshotAt(1000, Object.fromEntries(nodes.map(({ id }) => [id, 1]))));
  const BRAILLE = /[\u2801-\u28ff]/;
  const map = (): string => desk.screen.split("6 Map")[1];
  expect(map()).toContain("good links hidden");
  expect(map()).not.toMatch(BRAILLE);
  desk.press("G");
  expect(map()).toMatch(BRAILLE);
  desk.press("escape 6");
  for (const { id } of nodes) expect(map()).toMatch(new RegExp(`●${id}\\b|\\b${id}●`));
});

test("a link with an old reading is marked stale, and so is the node that rests on it", () => {
  const { desk, feed } = sampleDesk({ columns: 120, rows: 40 });
  const snapshot = snapshotAt(1500);
  feed.emit({ ...snapshot, links: [snapshot.links[0], { ...snapshot.links[1], ageMs: 4200 }] });
  expect(desk.screen).toMatch(/n1 +● bb[\s\S]*n2 +\? bb[\s\S]*bb–n1 +up[\s\S]*bb–n2 +\? stale/);
  expect(desk.press("2 G").screen).toContain("Its last reading is 4.2 s old.");
});

test("when the feed falls silent, the whole screen looks stale and says for how long", () => {
  const { desk, feed } = sampleDesk({ colours: "basic" });
  const GREEN = "\x1b[32m";
  expect(desk.rows.join()).toContain(GREEN);
  desk.nowMs += 12_000;
  expect(desk.screen).toMatch(/\? stale.*\n Nothing comes from the controller\. All below is 12 s old\./);
  expect(desk.rows.join()).not.toContain(GREEN);
  feed.emit(snapshotAt(13_000));
  expect(desk.screen).not.toContain("stale");
});

test("before the first snapshot it says what it waits for", () => {
  const desk = new Desk({ role: "watcher" });
  desk.view.receive({ type: "contact", problem: "No controller answers at mqtt://lab:1883." });
  expect(desk.screen).toMatch(/Waiting for the controller…\s+No controller answers at mqtt:\/\/lab:1883\./);
});

test("no palette sets a background, and without colour the text is the same", () => {
  const [mono, full] = (["mono", "full"] as const).map((colours) =>
    sampleDesk({ colours }).desk.press("j").rows.join("\n"),
  );
  const codes = (text: string): string[] =>
    text
      .split("\x1b[")
      .slice(1)
      .map((part) => part.split("m")[0]);
  expect(codes(mono).filter((code) => !["1", "2", "7", "22", "27"].includes(code))).toEqual([]);
  expect(codes(full).filter((code) => /^(4|10)\d/.test(code))).toEqual([]);
  expect(unstyled(mono)).toBe(unstyled(full));
});

test("text from a unit or a file reaches the terminal spelled out", () => {
  const evil = "\x1b]0;pwned\x07\x1b[2J\x9b31m\u202e";
  const { desk, feed } = sampleDesk({ columns: 200, rows: 50 }, new SampleFeed({ title: evil }));
  const snapshot = snapshotAt(1500, { [evil]: 0 });
  const units = [{ ...snapshot.units[0], address: evil, problem: evil }];
  feed.emit(eventAt(1200, evil, { kind: evil, numbers: { [evil]: 1 } }), { ...snapshot, policy: evil, units });
  desk.view.receive({ type: "outcome", ok: false, message: evil });
  const text = [desk.rows, ...["j", "4 j", "5 k"].map((keys) => desk.press(keys).rows)].join("");
  expect(text).toContain("\\x1b]0;pwned\\x07");
  expect(text).not.toMatch(/\p{C}/u);
});

test("the log hides details until asked, and a flood of them pushes out no warning", () => {
  const { desk, feed } = sampleDesk();
  feed.emit(eventAt(1100, "A gimbal is lost.", { severity: "warning" }));
  for (let count = 0; count < 10_000; count++) feed.emit(eventAt(1200, `Peak ${count}.`, { severity: "detail" }));
  expect(desk.screen).toContain("! A gimbal is lost.");
  expect(desk.press("d").screen).toContain("Peak 9999.");
  expect(desk.view.run?.events.length).toBeLessThan(2500);
});

test("a trend gives the means of its span, with gaps where nothing is known", () => {
  const trend = new Trend(8000, 8);
  for (let second = 0; second < 20; second++) trend.add(1000 * second, second === 14 || second === 15 ? null : second);
  expect(trend.means(19_000, 4)).toEqual([12.5, null, 16.5, 18.5]);
  expect(trend.means(23_000, 4)).toEqual([16.5, 18.5, null, null]);
  trend.add(60_000, 1);
  expect(trend.means(60_000, 2)).toEqual([null, 1]);
});

test("a link that is gone keeps its history for two minutes, and no longer", () => {
  const run = new Run(new SampleFeed().header);
  run.add(snapshotAt(0));
  run.add(snapshotAt(500, { n1: 1, n2: 0 }));
  expect(run.margins.has("bb–n2")).toBe(true);
  run.add(snapshotAt(121_000, { n1: 1, n2: 0 }));
  expect([...run.margins.keys()]).toEqual(["bb–n1"]);
});
