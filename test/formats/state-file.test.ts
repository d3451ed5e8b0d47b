import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { SavedState } from "../../src/controller/saved-state.js";
import { readState, StateSaver } from "../../src/formats/state-file.js";
import { scratchFile, scratchFolder } from "../support/cli.js";

const stopped = (stop: number): SavedState => ({
  version: 1,
  stop,
  terminals: { "a/1": { readingErrorDb: 0.25 } },
  paths: [],
});

test("the last of many saves is kept, and a reader never meets half a file", async () => {
  const folder = scratchFolder();
  const path = join(folder, "lab.state.json");
  const saver = new StateSaver(path, expect.unreachable);
  for (let stop = 1; stop <= 200; stop++) {
    saver.save(stopped(stop));
    await new Promise(setImmediate);
    expect(readState(path)?.version ?? 1).toBe(1);
  }
  await saver.close();
  expect([readState(path), readdirSync(folder)]).toEqual([stopped(200), ["lab.state.json"]]);
});

test("a place that cannot be written is told once, and saving goes on when it can", async () => {
  const folder = join(scratchFolder(), "later");
  const problems: string[] = [];
  const saver = new StateSaver(join(folder, "state.json"), (problem) => problems.push(problem));
  for (const stop of [1, 2]) {
    saver.save(stopped(stop));
    await saver.close();
  }
  expect(problems).toEqual([expect.stringContaining("a restart forgets it, and any stop")]);
  mkdirSync(folder);
  saver.save(stopped(3));
  expect([await saver.close(), readState(saver.path)]).toEqual([undefined, stopped(3)]);
});

test("a file of a later version is refused", () => {
  expect(() => readState(scratchFile("state.json", '{"version": 2}'))).toThrow(
    /state.json:1:13: version must be 1, not 2/,
  );
});
