/** `fso study` over several commands: jobs, shards, and an interruption. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { fso, scratchFile, scratchFolder, startFso } from "../support/cli.js";

const pair = (y = 2000): string =>
  scratchFile(
    "pair.json",
    JSON.stringify({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 0, y }] }),
  );
const filesIn = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => name !== "runs")
      .map((name) => [name, readFileSync(join(folder, name), "utf8")]),
  );

test("one job, two jobs and merged shards give the same bytes", async () => {
  const [words, cwd] = [
    ["study", pair(), "--synthetic", "--seeds", "2", "--policy", "adaptive", "table"],
    scratchFolder(),
  ];
  const study = (more: string) => fso([...words, ...more.split(" ")], { cwd });
  for (const more of ["--jobs 1 --out one", "--jobs 2 --out two", "--shard 1/2 --out a"]) await study(more);
  expect(await study("--merge a")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("2 of 4 runs are in none"),
  });
  await study("--shard 2/2 --out b");
  await study("--merge a b --out merged");
  const one = filesIn(join(cwd, "one"));
  expect(Object.keys(one)).toEqual(expect.arrayContaining(["runs.csv", "fairness-difference.svg"]));
  expect([filesIn(join(cwd, "two")), filesIn(join(cwd, "merged"))]).toEqual([one, one]);
}, 90_000);

test("an interrupted study resumes, but takes no run that is damaged or of other inputs", async () => {
  const out = scratchFolder();
  const words = ["--synthetic", "--jobs", "1", "--out", out];
  const first = startFso(["study", pair(), ...words, "--seeds", "5000"]);
  const kept = () => (existsSync(join(out, "runs")) ? readdirSync(join(out, "runs")) : []);
  await vi.waitUntil(() => kept().length > 3, { timeout: 30_000 });
  first.child.kill("SIGINT");
  expect(await first.finished).toMatchObject({ code: 1, stderr: expect.stringContaining("The same command resumes") });

  const again = async (file: string) => (await fso(["study", file, ...words, "--seeds", "2", "--json"])).stderr;
  expect(await again(pair())).toContain("holds 2 of the 2 runs");
  expect(await again(pair(2001))).toBe("");
  for (const name of kept()) writeFileSync(join(out, "runs", name), '{"version":1,"score":{}}');
  expect(await again(pair())).toBe("");
}, 90_000);
