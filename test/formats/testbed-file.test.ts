/** Testbed files as people type and save them, right and wrong. */
import { describe, expect, test } from "vitest";
import { InputError } from "../../src/core/base/errors.js";
import { paperNetwork } from "../../src/core/testbed/paper-network.js";
import { readScenario } from "../../src/formats/scenario-file.js";
import { readTestbed } from "../../src/formats/testbed-file.js";
import { fso, scratchFile } from "../support/cli.js";

const LAB = `version: 1
link:
  rxApertureMm: 100
  rainModel: france
backbone: { id: bb, x: 0, y: 0 }
nodes:
  - id: roof
    x: 400
    y: 300
    transceivers: 2
  - { id: mast, x: 900, y: 300 }
paths:
  - { between: [bb, mast], blocked: true }
`;

const read = (content: string | Uint8Array): unknown => readTestbed(scratchFile("lab.yaml", content));

function refusal(content: string | Uint8Array): string {
  try {
    read(content);
  } catch (error) {
    if (error instanceof InputError) return error.message.replaceAll(/^.*lab\.yaml/gm, "lab.yaml");
    throw error;
  }
  throw new Error("The file was accepted");
}

/** Ways to save any YAML file. */
const SAVINGS: Record<string, (text: string) => string | Uint8Array> = {
  "a byte-order mark and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16 with the high byte first and no mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "a comment in Windows-1252": (text) => Buffer.from(`# Höhe in m\n${text}`, "latin1"),
  tabs: (text) => text.replace(/^ {4}/gm, "\t\t").replace(/^ {2}(- )?/gm, (_, dash) => (dash ? "\t-\t" : "\t")),
  "keys in capitals": (text) => text.replace(/\w+:/g, (key) => key.toUpperCase()),
  "numbers as text": (text) => text.replace(/: (\d+)/g, ': "$1"'),
  "no-break spaces, as pasted from a web page": (text) => text.replaceAll(" ", "\u00a0"),
};

test("examples/paper.yaml is the paper's network", () => {
  expect(readTestbed("examples/paper.yaml")).toEqual(paperNetwork);
});

describe.each(Object.entries(SAVINGS))("with %s", (_, saved) => {
  test("a testbed means the same", () => {
    expect(read(saved(LAB))).toEqual(read(LAB));
  });

  test("a scenario means the same", async () => {
    const text = "version: 1\nseed: 4\ntimeline:\n  - rain: 7\n  - within:\n      seconds: 30\n      served: 9\n";
    const [plain, other] = await Promise.all(
      [text, saved(text)].map((content) => readScenario(scratchFile("a.yaml", content))),
    );
    expect({ ...other, file: plain.file }).toEqual(plain);
  });
});

test("choices and truth values may be typed in any case", () => {
  expect(read(LAB.replace("france", "France").replace("true", "Yes"))).toEqual(read(LAB));
});

test("a name that looks like a number keeps its spelling", () => {
  const hardware = "hardware:\n  roof/gimbal-1: { via: serial, usbSerial: 0012E4, baud: 09600 }\n";
  expect(read(LAB.replaceAll("mast", "1.10").replace("x: 400", "x: 4.0e2") + hardware)).toMatchObject({
    nodes: [{ x: 400 }, { id: "1.10" }],
    hardware: { "roof/gimbal-1": { usbSerial: "0012E4", baud: 9600 } },
  });
});

test("JSON is read too, with its link to the schema", () => {
  expect(read(JSON.stringify({ $schema: "testbed.schema.json", ...paperNetwork }, null, "\t"))).toEqual(paperNetwork);
});

test.each([
  [
    "transceivers",
    "transcievers",
    'lab.yaml:10:5: nodes[0].transcievers is not a setting. Did you mean "transceivers"?',
  ],
  ["x: 400", "x: far", 'lab.yaml:8:8: nodes[0].x must be a number, not "far".'],
  ["id: mast", "id: roof", 'lab.yaml:11:11: nodes[1].id repeats the id "roof". Give each node its own.'],
  ["x: 900", "x: 400", 'lab.yaml:11:5: nodes[1] is at the same place as "roof". Move one of them.'],
  ["Mm: 100", "Mm: -100", "lab.yaml:3:17: link.rxApertureMm must be more than 0, not -100."],
])("with %j changed to %j, a command exits 2 with the file, line, key and cause", async (right, wrong, message) => {
  const path = scratchFile("lab.yaml", LAB.replace(right, wrong));
  const { code, stdout, stderr } = await fso(["solve", path, "--rain", "5", "--json"]);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr.split("\n")[0]).toBe(message.replace("lab.yaml", path));
  expect(stderr).not.toMatch(/^\s+at /m);
});

test.each([
  ["x: 400", "x: 400,5", /:8:8: nodes\[0\]\.x .*Use a decimal point/],
  ["x: 400", "x: .inf", /:8:8: nodes\[0\]\.x must be a number/],
  ["    y: 300\n", "", /:7:5: nodes\[0\]\.y is missing/],
  ["    y: 300\n", "    y: 300\n    Y: 200\n", /:10:5: nodes\[0\]\.Y is given twice/],
  ["version: 1", "version: 2", /:1:10: version must be 1, not 2/],
  ["france", "frence", /:4:14: link\.rainModel .*Did you mean "france"/],
  ["[bb, mast]", "[bb, most]", /:13:21: paths\[0\]\.between\[1\] names "most"/],
  ["rxApertureMm: 100", "ratesGbps: [1/2, 0.5]", /:3:14: link\.ratesGbps lists the rate .* twice/],
  ["rxApertureMm: 100", "ratesGbps: [1/0]", /:3:15: link\.ratesGbps\[0\] must be a positive number or a fraction/],
  ["y: 0 }", "y: 0", /:\d+:\d+: is not valid YAML or JSON/],
])("%j changed to %j is refused", (right, wrong, message) => {
  expect(refusal(LAB.replace(right, wrong))).toMatch(message);
});

test("comments in JSON are passed over, and keep every error on its line", () => {
  const json = `// the lab roof
{ /* two
     sites */ "version": 1,// "a remark": {
  "$schema": "https://example.org/*/testbed.json", "backbone": { "id": "bb", "x": 0, "y": 0 },
  "nodes": [{ "id": "roof", "x": 500, "y": 500 }] // the only one
}`;
  expect(read(json)).toMatchObject({ nodes: [{ id: "roof", x: 500 }] });
  expect(refusal(json.replace('"x": 500', '"x": "far"'))).toMatch(/^lab\.yaml:5:34: nodes\[0\]\.x/);
});

test("aliases and merges stand for their latest anchor", () => {
  const nodes = "[&a { id: a, x: &n 100, y: *n }, { <<: *a, id: b, x: &n 300 }, { id: c, x: 0, y: *n }]";
  expect(read(`version: 1\nbackbone: { id: bb, x: 0, y: 0 }\nnodes: ${nodes}`)).toMatchObject({
    nodes: [{ x: 100, y: 100 }, { id: "b", x: 300, y: 100 }, { y: 300 }],
  });
});

describe("limits", () => {
  const nodes = (count: number, transceivers = 1): object[] =>
    Array.from({ length: count }, (_, index) => ({ id: `n${index}`, x: index + 1, y: 0, transceivers }));
  const testbed = (more: object): string => JSON.stringify({ ...paperNetwork, ...more });
  const lists = Array.from({ length: 12 }, (_, level) => `l${level + 1}: &l${level + 1} [${`*l${level},`.repeat(9)}]`);

  test.each([
    ["nothing", "# to do\n", /is empty/],
    ["bytes that are no text", Buffer.from("89504e470d0a1a0a0000000d49484452".repeat(4), "hex"), /not a text file/],
    ["over 2 MB", `${LAB}#${"x".repeat(2e6)}`, /larger than 2 MB/],
    ["endless nesting", `nodes: ${"[".repeat(1e5)}`, /nested more than 32 levels/],
    ["aliases that multiply", ["l0: &l0 [1]", ...lists].join("\n"), /alias|more than 500000 values/],
    ["an alias that holds itself", "nodes: &all [*all]", /nested more than 32 levels/],
    ["16,000 aliases", `${LAB}z: &z 1\ny: [${"*z,".repeat(16_000)}]`, /z is not a setting/],
    ["an alias with no anchor", `${LAB}z: *z`, /:14:4: no anchor &z/],
    ["201 nodes", testbed({ nodes: nodes(201) }), /nodes must have at most 200 entries/],
    ["201 transceivers", testbed({ nodes: nodes(1, 201) }), /transceivers must be at most 200/],
    ["33 rates", testbed({ link: { ratesGbps: nodes(33).map((_, rung) => rung + 1) } }), /at most 32 entries/],
  ])("a file with %s is refused", (_, content, message) => {
    expect(refusal(content)).toMatch(message);
  });
});

test("a scenario in a testbed's place is named as one", () => {
  expect(refusal("version: 1\nname: Rain\ntimeline: [{ wait: 5 }]\n")).toBe(
    "lab.yaml: is a scenario, not a testbed. Run it with `fso test`.",
  );
});

test("a fence that was copied with the text is named", () => {
  expect(refusal(`# From the manual\n\`\`\`yaml\n${LAB}\`\`\`\n`)).toMatch(/^lab\.yaml:2:1: has a Markdown fence/);
});
