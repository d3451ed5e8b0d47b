/** The published JSON Schemas, as an editor would use them. */
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { schemaFiles } from "../../scripts/schema-files.js";

const read = (path: string): object => parse(readFileSync(path, "utf8"));

test.each([...schemaFiles()])("%s is up to date. If not: npm run schemas", (path, text) => {
  expect(readFileSync(path, "utf8")).toBe(text);
});

test.each([
  ["testbed", ["examples/paper.yaml"]],
  ["scenario", readdirSync("examples/scenarios").map((name) => `examples/scenarios/${name}`)],
])("the %s schema takes the examples, and marks an unknown key", (kind, paths) => {
  const published = z.fromJSONSchema(read(`schemas/${kind}.schema.json`));
  for (const path of paths) expect(published.safeParse(read(path)).error, path).toBeUndefined();
  expect(published.safeParse({ ...read(paths[0]), verison: 1 }).success).toBe(false);
});
