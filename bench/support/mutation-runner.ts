/**
 * A Stryker plugin that runs Vitest's test files in its own process. Stryker's own plugin for Vitest starts a new worker
 * for each mutant, which takes about a second, for tests that take milliseconds. To Stryker, each file is one test.
 */
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { InstrumenterContext } from "@stryker-mutator/api/core";
import { declareValuePlugin, PluginKind } from "@stryker-mutator/api/plugin";
import {
  DryRunStatus,
  MutantRunStatus,
  type TestResult,
  type TestRunner,
  TestStatus,
} from "@stryker-mutator/api/test-runner";
import { startTests, type VitestRunnerConfig } from "@vitest/runner";
import { getTests } from "@vitest/runner/utils";

/** Those that call the guards directly, with no build and no closed loop. */
const GUARD_TESTS = "test/controller/safety/guards";
const testFiles = (): string[] => [
  ...readdirSync(GUARD_TESTS)
    .filter((name) => name.endsWith(".test.ts"))
    .map((name) => `${GUARD_TESTS}/${name}`),
  "test/devices/roles.test.ts",
  "test/devices/unit-server.test.ts",
];

/** Shared with the instrumented code. */
const stryker: InstrumenterContext = {};
Object.assign(globalThis, { __stryker__: stryker });

const config = { root: ".", setupFiles: [], tags: [], sequence: {}, testTimeout: 0, hookTimeout: 0 };
let imports = 0;

/** Why a file fails, if it does. The file is loaded anew, and what it imports is not. */
async function failureOf(path: string): Promise<string | undefined> {
  const [file] = await startTests([resolve(path)], {
    config: config as unknown as VitestRunnerConfig,
    importFile: (name) => import(`${pathToFileURL(name)}?${imports++}`),
  });
  const failed = [...getTests(file), file].find(({ result }) => result?.state !== "pass");
  return failed && `${failed.name}: ${failed.result?.errors?.[0].message}`;
}

const runner: TestRunner = {
  // For a mutant that acts as its module loads, Stryker then starts a new process.
  capabilities: () => ({ reloadEnvironment: false }),

  async dryRun({ files = [] }) {
    for (const source of files) await import(pathToFileURL(source).href);
    const tests: TestResult[] = [];
    for (const id of testFiles()) {
      stryker.currentTestId = id;
      const [test, failureMessage] = [{ id, name: id, timeSpentMs: 0 }, await failureOf(id)];
      tests.push(
        failureMessage
          ? { ...test, status: TestStatus.Failed, failureMessage }
          : { ...test, status: TestStatus.Success },
      );
    }
    stryker.currentTestId = undefined;
    return { status: DryRunStatus.Complete, tests, mutantCoverage: stryker.mutantCoverage };
  },

  async mutantRun({ activeMutant, mutantActivation, testFilter = testFiles() }) {
    for (const [index, id] of testFilter.entries()) {
      stryker.activeMutant = activeMutant.id;
      const failureMessage = await failureOf(id);
      if (!failureMessage) continue;
      // A kill counts only if the same process passes without the mutant.
      stryker.activeMutant = undefined;
      const errorMessage = mutantActivation === "static" ? undefined : await failureOf(id);
      if (errorMessage) return { status: MutantRunStatus.Error, errorMessage };
      return { status: MutantRunStatus.Killed, failureMessage, killedBy: [id], nrOfTests: index + 1 };
    }
    return { status: MutantRunStatus.Survived, nrOfTests: testFilter.length };
  },
};

export const strykerPlugins = [declareValuePlugin(PluginKind.TestRunner, "in-process", runner)];
