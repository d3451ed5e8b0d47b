import { expect, test } from "vitest";
import { Backoff } from "../../../src/controller/units/backoff.js";

test("the chance of a new try falls while a trouble lasts, and comes back while it is left alone", () => {
  const backoff = new Backoff();
  backoff.fail(0, "dark");
  expect(backoff.chance(backoff.retryAtMs)).toBe(0.5);
  while (backoff.failures < 10) backoff.fail(backoff.retryAtMs, "dark");
  expect(backoff.chance(backoff.retryAtMs)).toBeLessThan(0.15);
  expect(backoff.chance(backoff.retryAtMs + 3_600_000)).toBeGreaterThan(0.85);
});
