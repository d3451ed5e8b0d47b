/** Every shipped scenario passes in virtual time. */

import { runScenario } from "fso-testbed";
import { expect, test } from "vitest";
import { scenarioFilesAt } from "../../../src/formats/scenario-file.js";

test.each(scenarioFilesAt("examples/scenarios"))("%s", async (file) => {
  const { outcome, failure, steps } = await runScenario(file);
  expect(failure).toBeUndefined();
  expect([outcome, steps.filter((step) => step.outcome !== "passed")]).toEqual(["passed", []]);
});
