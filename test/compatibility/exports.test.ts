import { test } from "vitest";
import * as library from "../../src/index.js";
import { expectKept } from "./support.js";

test("the package exports every released value", () => {
  expectKept("exports.txt", "values", Object.keys(library));
});
