/** A unit's command as it is typed, such as `point az=10deg el=0`. */
import { InputError } from "../../core/base/errors.js";
import { didYouMean, listOf, quote } from "../../core/base/spelling.js";
import { URAD_PER_DEGREE } from "../../core/model/geometry.js";
import { encodeFrame, type Fields, FrameReader } from "../../protocol/frame.js";
import { COMMANDS } from "../../protocol/messages.js";
import { parseRoutes } from "../../protocol/routes.js";

type Name = keyof typeof COMMANDS;

/** The tool sends these itself. */
const HIDDEN: readonly string[] = ["claim", "beat", "release"];
const FILLED_IN: readonly string[] = ["t", "id", "lease", "by"];
const NAMES = (Object.keys(COMMANDS) as Name[]).filter((name) => !HIDDEN.includes(name));
const SWITCH: Record<string, string> = { on: "1", off: "0" };

const keysOf = (name: Name): string[] => Object.keys(COMMANDS[name].shape).filter((key) => !FILLED_IN.includes(key));
/** A stop is given a new token, and a resume that of the stop in force. */
const neededKeys = (name: Name): string[] => keysOf(name).filter((key) => key !== "stop");
const usageOf = (name: Name): string =>
  [name, ...neededKeys(name).map((key) => `${key}=${key === "routes" ? "LIST" : "N"}`)].join(" ");

export const COMMAND_USAGES = NAMES.map(usageOf);

function numberOf(key: string, text: string): number {
  const [, degrees] = key === "az" || key === "el" ? (/^([-+]?\d*\.?\d+)(?:deg|°)$/.exec(text) ?? []) : [];
  if (degrees) return Math.round(Number(degrees) * URAD_PER_DEGREE);
  const digits = key === "on" && Object.hasOwn(SWITCH, text) ? SWITCH[text] : text;
  if (/^[-+]?\d+$/.test(digits)) return Number(digits);
  throw new InputError(`${key} is ${quote(text)}. Give a whole number; an angle may also be written as 1.5deg.`);
}

function routesOf(text: string): string {
  if (parseRoutes(text)) return text;
  throw new InputError(`routes is ${quote(text)}. Give a comma list of site:via:terminal:kbps.`);
}

/** A command without the id, lease and deadline that it may need. Values may go without their keys, in order. */
export function parseCommand(word: string, values: readonly string[]): Fields {
  const name = NAMES.find((known) => known === word);
  if (!name) {
    throw new InputError(
      `${quote(word)} is not a command. ${didYouMean(word, NAMES) ?? `Give ${listOf(NAMES, "or")}.`}`,
    );
  }
  const fields: Fields = { t: name };
  const keys = keysOf(name);
  values.forEach((written, index) => {
    const [key, text] = written.includes("=") ? written.split(/=(.*)/s) : [keys[index], written];
    if (!keys.includes(key) || key in fields)
      throw new InputError(`${quote(written)} does not fit. Write: ${usageOf(name)}`);
    fields[key] = key === "routes" ? routesOf(text) : numberOf(key, text);
  });
  const missing = neededKeys(name).find((key) => !(key in fields));
  if (missing) throw new InputError(`${name} needs ${missing}. Write: ${usageOf(name)}`);
  const [issue] = COMMANDS[name].safeParse({ id: 1, lease: 1, by: 0, stop: 1, ...fields }).error?.issues ?? [];
  if (issue) throw new InputError(`${String(issue.path[0])} is out of range. ${issue.message}.`);
  return fields;
}

/** A JSON object that is to be sent as it is, with only its CRC added. */
export function parseRawCommand(json: string): Fields {
  let fields: Fields | undefined;
  try {
    const { crc: _, ...written } = JSON.parse(json);
    new FrameReader((found) => {
      fields = found;
    }).push(encodeFrame(written));
  } catch {
    // It gets the same advice as JSON that is no frame.
  }
  if (fields) return fields;
  throw new InputError(`${quote(json)} cannot be a frame. Write one flat JSON object of whole numbers and plain text.`);
}
