/** Ids may hold dashes, so that `lab-east-mast` is both lab to east-mast and lab-east to mast. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { pathNamed, plainPathName } from "../../../src/core/testbed/path-names.js";
import { Outages } from "../../../src/formats/report/outages.js";
import { emulatedTestbed, runScenario } from "../../../src/index.js";
import { metricsOf } from "../../../src/ui/metrics.js";
import { networkOf } from "../../controller/bed.js";
import { eventAt, record, SampleFeed, snapshotAt } from "../../formats/recording/sample-feed.js";
import { fso, scratchFile } from "../../support/cli.js";

const testbed = {
  version: 1 as const,
  backbone: { id: "lab", x: 0, y: 0 },
  nodes: [
    { id: "lab-east", x: 900, y: 0 },
    { id: "east-mast", x: 0, y: 1500 },
    { id: "mast", x: -700, y: -300 },
  ],
};
const network = networkOf(testbed);

test.each([
  ["lab:east-mast", "lab–east-mast"],
  ["lab-east:mast", "lab-east–mast"],
  ["mast–lab-east", "lab-east–mast"],
  ["east-mast-lab", "lab–east-mast"],
  ["lab-lab-east", "lab–lab-east"],
  ["lab-mast", "lab–mast"],
])("%s is the path %s", (typed, name) => expect(pathNamed(network, typed).name).toBe(name));

test("a name that fits two paths, or none, is refused with a way to write it", () => {
  expect(() => pathNamed(network, "lab-east-mast")).toThrow(/fits 2 paths.*"lab:east-mast" or "lab-east:mast"/);
  expect(() => pathNamed(network, "lab:east-mats")).toThrow('Did you mean "lab:east-mast"?');
  expect(() => pathNamed(network, "lab:lab")).toThrow("There is no path");
});

test("a path is written with a colon only where a dash would leave doubt", () => {
  expect(plainPathName(["lab", "east-mast"], ["lab", "east-mast"])).toBe("lab-east-mast");
  expect(plainPathName(["lab", "east", "lab-east"], ["lab", "east"])).toBe("lab:east");
  expect(plainPathName(["a", "a-a"], ["a", "a-a"])).toBe("a-a-a");
});

test("the library tells the two paths apart", async () => {
  const bed = await emulatedTestbed(testbed);
  expect(bed.world.lossDb("lab-east", "mast")).toBeGreaterThan(bed.world.lossDb("lab", "east-mast"));
  expect(() => bed.world.lossDb("lab", "east")).toThrow('There is no path between "lab" and "east"');
  await bed.close();
});

test("a scenario blocks the path that it names, and hears of it under any of its names", async () => {
  const play = (timeline: object[]) =>
    runScenario(scratchFile("dashes.json", JSON.stringify({ version: 1, testbed, timeline })));
  const { outcome, failure } = await play([
    { within: { seconds: 40, served: 3 } },
    { fault: { kind: "crane", target: "lab-east:mast" } },
    { always: { seconds: 3, served: 3 } },
    { fault: { kind: "crane", target: "lab:east-mast" } },
    { expect: { event: { kind: "fault", subject: "east-mast-lab" } } },
    { within: { seconds: 3, routes: { "east-mast": "dropped", mast: "direct" } } },
  ]);
  expect([outcome, failure]).toEqual(["passed", undefined]);
  await expect(play([{ never: { seconds: 1, event: { subject: "lab-east-mast" } } }])).rejects.toThrow("fits 2 paths");
});

const sample = snapshotAt(1000);
const links = [
  ["lab", "east-mast"],
  ["lab-east", "mast"],
  ["lab", "mast"],
].map((between) => ({ ...sample.links[0], between: between as [string, string] }));
const NAMES = ["lab:east-mast", "lab-east:mast", "lab-mast"];

test("each link has a metric of its own", async () => {
  const feed = new SampleFeed({ testbed: network.testbed });
  const registry = metricsOf(feed);
  feed.emit({ ...sample, links });
  const text = await registry.getSingleMetricAsString("fso_link_up");
  expect([...text.matchAll(/link="(.*)"/g)].map(([, name]) => name)).toEqual(NAMES);
});

test("each link of a recording has rows of its own in the CSV", async () => {
  const event = eventAt(1000, "Down.", { subject: "lab-east–mast" });
  const file = await record([{ ...sample, links }, event], { testbed: network.testbed });
  expect(await fso(["report", file, "--out", `${file}.csv`])).toMatchObject({ code: 0 });
  const subjects = (kind: string) =>
    readFileSync(`${file}.csv`, "utf8")
      .split("\n")
      .map((row) => row.replaceAll('"', "").split(","))
      .filter((row) => row[1] === kind)
      .map((row) => row[2]);
  expect([...new Set(subjects("link"))]).toEqual(NAMES);
  expect(subjects("event")).toEqual(["lab-east:mast"]);
});

test.each([
  ["lab–east-mast", true],
  ["lab-east–mast", false],
  ["east-mast-lab", true],
])("a fault at %s explains an outage of east-mast: %s", (subject, explains) => {
  const outages = new Outages();
  outages.see({ ...sample, nodes: [{ ...sample.nodes[0], id: "east-mast", route: ["lab"] }] });
  outages.sample(1000, "east-mast", true);
  outages.hear(eventAt(1500, "A crane.", { kind: "fault", subject }));
  for (const atMs of [2000, 9000]) outages.sample(atMs, "east-mast", false);
  expect(outages.finish().map(({ before }) => before !== undefined)).toEqual([explains]);
});
