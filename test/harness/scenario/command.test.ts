/** `fso test` as CI runs it. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DOMParser } from "linkedom";
import { expect, test } from "vitest";
import { junitFile, junitXml } from "../../../src/formats/junit.js";
import { fso, scratchFile, scratchFolder } from "../../support/cli.js";
import { SMALL } from "../../support/live.js";

function folderWith(files: Record<string, unknown>): string {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), JSON.stringify(content));
  return folder;
}

const serving = (served: number): object => ({
  version: 1,
  testbed: "lab.yaml",
  timeline: [{ within: { seconds: 20, served } }],
});

test("a false expectation exits 1, with expected against actual, the last events and how to repeat it", async () => {
  const cwd = folderWith({
    "lab.yaml": SMALL,
    "package.json": { name: "x", version: "1" },
    "true.yaml": serving(2),
    "a lie.json": serving(3),
  });
  const { code, stdout, stderr } = await fso(["test", ".", "--junit", "out.xml", "--seed", "4", "--json"], { cwd });
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { passed: 1, failed: 1, skipped: 0 }]);
  expect(stderr).toMatch(/served: expected 3, actual 2\n *Last events:\n[\s\S]*node-served/);
  expect(stderr).toContain("Repeat it with: fso test 'a lie.json' --seed 4 --events");
  const report = new DOMParser().parseFromString(readFileSync(join(cwd, "out.xml"), "utf8"), "text/xml");
  expect(["tests", "failures"].map((name) => report.documentElement.getAttribute(name))).toEqual(["2", "1"]);
  expect(report.querySelector("failure")?.textContent).toContain("expected 3, actual 2");
});

test("faults in any of the files are all told, and nothing is run", async () => {
  const cwd = folderWith({ "lost.yaml": serving(2), "typo.yaml": { version: 1, name: "x", timelin: [] } });
  const { code, stdout, stderr } = await fso(["test", "."], { cwd });
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/lost.yaml:1:\d+: testbed names lab.yaml, which does not exist[\s\S]*Did you mean "timeline"/);
});

test("a report holds no character that XML forbids", () => {
  const xml = junitXml([
    { name: 'a<b & "c"', cases: [{ name: "\x1b[2J", seconds: 1, outcome: "failed", details: "]]>\0\nnext" }] },
  ]);
  expect(xml).toContain('classname="a&lt;b &amp; &quot;c&quot;" name="\\x1b[2J"');
  expect(xml).toContain("<failure>]]&gt;\\x00\nnext</failure>");
});

test("a report replaces an earlier report, and no other file", async () => {
  const path = scratchFile("out.xml", junitXml([{ name: "old", cases: [] }]));
  await junitFile(path)([{ name: "new", cases: [] }]);
  expect(readFileSync(path, "utf8")).toContain('name="new"');
  expect(() => junitFile(scratchFile("lab.yaml", "version: 1"))).toThrow("is not a JUnit report");
});
