/** The JSON Schemas of the files that users write, for their editors, and the manual's page of settings. */
import { z } from "zod";
import { testbedFileSchema } from "../src/devices/drivers/catalogue.js";
import { scenarioSchema } from "../src/harness/scenario/schema.js";
import { settingsPage } from "./settings-page.js";

function textOf(title: string, schema: z.ZodType): string {
  // Draft 7 is the newest that every editor knows.
  const { $schema, properties, ...rest } = z.toJSONSchema(schema, { io: "input", target: "draft-7" });
  const link = { type: "string", description: "Where an editor finds this schema" };
  return `${JSON.stringify({ $schema, title, ...rest, properties: { $schema: link, ...properties } }, null, 2)}\n`;
}

/** By path in the checkout. */
export function schemaFiles(): Map<string, string> {
  return new Map([
    ["schemas/testbed.schema.json", textOf("fso-testbed: a testbed", testbedFileSchema)],
    ["schemas/scenario.schema.json", textOf("fso-testbed: a scenario", scenarioSchema)],
    ["docs/settings.md", settingsPage()],
  ]);
}
