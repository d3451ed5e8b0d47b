import { expect, test } from "vitest";
import { fso } from "../support/cli.js";

test("with nothing to reach, fso stop claims no success, and says what else to try", async () => {
  const { code, stdout, stderr } = await fso(["stop", "--json"]);
  expect([code, JSON.parse(stdout).ok]).toEqual([1, false]);
  expect(stderr).toMatch(/No controller runs on this machine.*fso stop FILE/);
});
