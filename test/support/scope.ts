/** Gives each test a scope of its own, so that its `fso stop` reaches no run but those that it started. */
import { randomUUID } from "node:crypto";
import { beforeEach } from "vitest";

process.env.FSO_SCOPE = randomUUID();

// Tests that run side by side share the environment, and so a scope.
beforeEach(({ task }) => {
  if (!task.concurrent) process.env.FSO_SCOPE = randomUUID();
});
