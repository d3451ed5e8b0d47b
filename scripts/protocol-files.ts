/** The files of firmware-protocol/ that are made from the zod definitions of the messages. */
import { z } from "zod";
import { COMMANDS, PROTOCOL_VERSION, REPORTS, WRAP } from "../src/protocol/messages.js";

type Property = z.core.JSONSchema.JSONSchema;

const crc = z
  .string()
  .regex(/^[0-9a-f]{8}$/)
  .describe("Always last. See rule F2");

function schemaOf(type: string, message: z.ZodObject): Property {
  const title = `fso-testbed protocol ${PROTOCOL_VERSION}: ${type}`;
  // As input, since a reader must let unknown fields pass.
  return z.toJSONSchema(message.extend({ crc }).meta({ title }), { io: "input" });
}

const bound = (value: number): string =>
  Math.abs(value) === WRAP - 1 ? (value < 0 ? "−max" : "max") : String(value).replace("-", "−");

function rangeOf({ enum: choices, maxLength, minimum = 0, maximum = 0 }: Property): string {
  if (choices) return choices.map((choice) => `\`"${choice}"\``).join(", ");
  return maxLength === undefined ? `${bound(minimum)} to ${bound(maximum)}` : `text, up to ${maxLength} bytes`;
}

function tableOf(type: string, message: z.ZodObject): string {
  const { properties = {}, required = [] } = schemaOf(type, message);
  const rows = Object.entries(properties as Record<string, Property>)
    .filter(([key]) => key !== "t" && key !== "crc")
    .map(([key, field]) => {
      const presence = required.includes(key) ? "" : "may be absent";
      return `| \`${key}\` | ${rangeOf(field)} | ${presence} | ${field.description ?? ""} |`;
    });
  const table = ["| Field | Range | | Meaning |", "|---|---|---|---|", ...rows];
  return [`### ${type}`, "", ...(rows.length > 0 ? table : ["No other fields."])].join("\n");
}

const tablesOf = (messages: Record<string, z.ZodObject>): string[] =>
  Object.entries(messages).map(([type, message]) => tableOf(type, message));

/** By path, from firmware-protocol/. */
export function protocolFiles(): Map<string, string> {
  const schemas = Object.entries({ ...COMMANDS, ...REPORTS }).map(([type, message]): [string, string] => [
    `schemas/${type}.schema.json`,
    `${JSON.stringify(schemaOf(type, message), null, 2)}\n`,
  ]);
  const page = [
    "# Messages",
    "Made by `npm run schemas` from the definitions that the controller uses, as are the JSON Schemas in [schemas/](schemas). [README.md](README.md) has the rules.",
    `Every message also has \`t\`, its name, and \`crc\`. "max" is ${WRAP - 1}.`,
    "## Commands: from the controller",
    ...tablesOf(COMMANDS),
    "## Reports: from the unit",
    ...tablesOf(REPORTS),
  ];
  return new Map([["messages.md", `${page.join("\n\n")}\n`], ...schemas]);
}
