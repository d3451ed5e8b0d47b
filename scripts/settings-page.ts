/** docs/settings.md: every key of a testbed and of a scenario, from the schemas that read them. */
import { z } from "zod";
import { testbedFileSchema } from "../src/devices/drivers/catalogue.js";
import { scenarioSchema } from "../src/harness/scenario/schema.js";

type Schema = z.core.JSONSchema.JSONSchema;

const INTRODUCTION = `# Settings

<!-- Written by \`npm run schemas\`. To change it, edit the zod definitions. -->

Every key of a [testbed file](testbed-file.md) and of a [scenario](testing.md). A dot stands for nesting: \`gimbal.stepUrad\` under
\`emulation\` is written \`emulation: { gimbal: { stepUrad: 5 } }\`. \`[]\` marks the entries of a list. The end of a name gives its unit.
A key that is required within a section is needed only if that section is given.`;

const schemaOf = (value: unknown): Schema | undefined =>
  typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Schema) : undefined;
const choicesOf = (schema: Schema): Schema[] => schema.anyOf ?? schema.oneOf ?? [schema];
const keysOf = (schema: Schema): [string, Schema][] => Object.entries(schema.properties ?? {}) as [string, Schema][];
const code = (value: unknown): string => `\`${Array.isArray(value) ? `[${value.join(", ")}]` : value}\``;

function rangeOf({ type, minimum, exclusiveMinimum, maximum }: Schema): string {
  const kind = type === "integer" ? "whole number" : "number";
  if (exclusiveMinimum !== undefined) return `${kind} over ${exclusiveMinimum}${maximum ? `, to ${maximum}` : ""}`;
  if (minimum === undefined) return kind;
  return `${kind} from ${minimum}${maximum === undefined || maximum === Number.MAX_SAFE_INTEGER ? "" : ` to ${maximum}`}`;
}

function valuesOf(schema: Schema): string {
  const choices = choicesOf(schema);
  if (choices.length > 1) return choices.map(valuesOf).join(" or ");
  if (schema.const !== undefined) return code(schema.const);
  if (schema.enum) return schema.enum.map(code).join(", ");
  if (Array.isArray(schema.type)) return schema.type.map((type) => valuesOf({ type })).join(" or ");
  if (schema.type === "number" || schema.type === "integer") return rangeOf(schema);
  if (schema.type === "boolean") return "`true`, `false`";
  if (schema.type === "array") return schema.prefixItems ? `list of ${schema.prefixItems.length}` : "list";
  return schema.type === "string" ? "text" : "section";
}

function defaultOf({ default: value }: Schema, required: boolean): string {
  if (required) return "required";
  return value === undefined || (typeof value === "object" && Object.keys(value ?? {}).length === 0) ? "" : code(value);
}

/** A row for each key and for those within it, except within the keys that are described `elsewhere`. */
function rowsOf(section: Schema, elsewhere: readonly string[], prefix = ""): string[] {
  return keysOf(section).flatMap(([key, schema]) => {
    const name = prefix + key;
    const entry = schemaOf(schema.items);
    const within = elsewhere.includes(name)
      ? []
      : choicesOf(entry ?? schema).flatMap((each) => rowsOf(each, elsewhere, `${name}${entry ? "[]" : ""}.`));
    if (schema.description === undefined) {
      if (schema.properties && within.length > 0) return within;
      throw new Error(`The setting ${name} has no description. Give it one with .describe().`);
    }
    const required = section.required?.includes(key) ?? false;
    return [
      `| ${code(name)} | ${valuesOf(schema)} | ${defaultOf(schema, required)} | ${schema.description} |`,
      ...within,
    ];
  });
}

const table = (section: Schema, ...elsewhere: string[]): string =>
  ["| Key | Takes | Default | Meaning |", "|---|---|---|---|", ...rowsOf(section, elsewhere)].join("\n");

/** What each entry of a list, or of a section of names, is. */
const entryOf = (schema: Schema): Schema => schemaOf(schema.items) ?? schemaOf(schema.additionalProperties) ?? schema;

/** One table, or one for each `via`. */
function tablesOf(section: Schema): string[] {
  return choicesOf(entryOf(section)).flatMap((choice) => {
    const { via, ...properties } = choice.properties ?? {};
    if (via === undefined) return [table(choice)];
    const title = `#### \`via: ${schemaOf(via)?.const}\``;
    return [title, Object.keys(properties).length > 0 ? table({ ...choice, properties }) : "It has no settings."];
  });
}

function jsonSchemaOf(file: z.ZodType): Schema {
  return z.toJSONSchema(file, {
    io: "input",
    // Zod leaves out the default of a value that it transforms, such as the rate ladder.
    override: ({ zodSchema, jsonSchema }) => {
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default ??= zodSchema.def.defaultValue;
    },
  });
}

export function settingsPage(): string {
  const [testbed, scenario] = [testbedFileSchema, scenarioSchema].map(jsonSchemaOf);
  const sections = keysOf(testbed).filter(([, schema]) => schema.const === undefined);
  const parts = [
    INTRODUCTION,
    "## Testbed",
    table(testbed, ...sections.map(([key]) => key)),
    ...sections.flatMap(([key, schema]) => [`### ${code(key)}`, ...tablesOf(schema)]),
    "## Scenario",
    table(scenario, "testbed", "timeline"),
    "[Scenarios](testing.md#steps) has the steps of a timeline, with their conditions and faults.",
  ];
  return `${parts.join("\n\n")}\n`;
}
