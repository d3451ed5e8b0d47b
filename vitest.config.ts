import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const TESTS = "**/*.test.{ts,tsx}";
const limits = { testTimeout: 60_000, hookTimeout: 60_000, setupFiles: ["test/support/scope.ts"] };

export default defineConfig({
  test: {
    // Many tests wait on real ports, so even two cores have room for two workers.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    globalSetup: "test/support/build.ts",
    projects: [
      {
        test: {
          ...limits,
          name: "main",
          // Files share a worker's modules, which saves loading and warming them up for each.
          isolate: false,
          include: [`test/${TESTS}`, `examples/${TESTS}`],
          exclude: ["test/system/**"],
        },
      },
      // These need system packages or the npm registry, and wait on real time far more than they compute.
      { test: { ...limits, name: "system", maxConcurrency: 10, include: [`test/system/${TESTS}`] } },
    ],
  },
});
