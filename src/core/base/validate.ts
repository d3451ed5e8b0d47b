/** Checks settings against a schema, and words each fault for the person who typed it. */
import type { z } from "zod";
import { Coercer, isSection, type KeyPath } from "./coerce.js";
import { InputError } from "./errors.js";
import { didYouMean, listOf, quote } from "./spelling.js";

/** Where a key or its value stands, such as `lab.yaml:14:25`. */
export type Locate = (path: KeyPath, part: "key" | "value") => string;

interface Fault {
  readonly path: KeyPath;
  readonly part: "key" | "value";
  readonly cause: string;
}

const MAX_FAULTS_SHOWN = 10;
const TYPE_NAMES: Record<string, string> = {
  number: "a number",
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a set of `key: value` settings",
  record: "a set of `key: value` settings",
};

function shown(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (Array.isArray(value)) return "a list";
  if (isSection(value)) return "a set of settings";
  return value === null ? "empty" : String(value);
}

function valueAt(root: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], root);
}

function notExpected(expected: string, value: unknown): string {
  if (value === undefined) return `is missing. Give ${expected}`;
  const comma = expected.includes("number") && /^-?\d+,\d+$/.test(String(value));
  return `must be ${expected}, not ${shown(value)}${comma ? ". Use a decimal point, and no commas" : ""}`;
}

function notAChoice(choices: readonly unknown[], value: unknown): string {
  const hint = typeof value === "string" && didYouMean(value, choices.map(String));
  return notExpected(listOf(choices.map(shown), "or"), value) + (hint ? `. ${hint}` : "");
}

function outOfRange(issue: z.core.$ZodIssueTooBig | z.core.$ZodIssueTooSmall, value: unknown): string {
  const [limit, closed, open] =
    issue.code === "too_big" ? [issue.maximum, "at most", "less than"] : [issue.minimum, "at least", "more than"];
  const bound = `${issue.inclusive === false ? open : closed} ${limit}`;
  if (Array.isArray(value)) return `must have ${bound} ${limit === 1 ? "entry" : "entries"}, not ${value.length}`;
  if (typeof value === "string") return `must have ${bound} ${limit === 1 ? "character" : "characters"}`;
  return `must be ${bound}, not ${shown(value)}`;
}

/** Zod's own words are for programmers. This mark tells them from the words that a schema brings. */
const UNWORDED = "is not valid";

class Wording {
  constructor(
    private readonly root: unknown,
    private readonly coercer: Coercer,
  ) {}

  faults(issues: readonly z.core.$ZodIssue[], under: KeyPath = []): Fault[] {
    return issues.flatMap((issue) => this.#faults(issue, [...under, ...issue.path]));
  }

  #faults(issue: z.core.$ZodIssue, path: KeyPath): Fault[] {
    const value = valueAt(this.root, path);
    const fault = (cause: string): Fault[] => [{ path, part: "value", cause }];
    if (issue.message !== UNWORDED) return fault(issue.message);
    switch (issue.code) {
      case "unrecognized_keys": {
        const settings = this.coercer.settingsOf(value);
        const known = settings.length > 0 ? `The settings here are ${listOf(settings, "and")}` : "Remove it";
        return issue.keys.map((key) => ({
          path: [...path, key],
          part: "key",
          cause: `is not a setting. ${didYouMean(key, settings) ?? known}`,
        }));
      }
      case "invalid_type":
        return fault(notExpected(TYPE_NAMES[issue.expected] ?? issue.expected, value));
      case "invalid_value":
        return fault(notAChoice(issue.values, value));
      case "too_big":
      case "too_small":
        return fault(outOfRange(issue, value));
      case "not_multiple_of":
        return fault(notExpected(`a multiple of ${issue.divisor}`, value));
      case "invalid_format":
        return fault(notExpected(issue.pattern ? `text that matches ${issue.pattern}` : `a ${issue.format}`, value));
      case "invalid_key":
        return this.faults(issue.issues, path).map((inner) => ({ ...inner, part: "key" }));
      case "invalid_union":
        if ("options" in issue && Array.isArray(issue.options)) return fault(notAChoice(issue.options, value));
        return this.#union(issue.errors, path) ?? fault(UNWORDED);
      default:
        return fault(UNWORDED);
    }
  }

  /** The faults of the branch that the writer most likely meant. */
  #union(branches: readonly z.core.$ZodIssue[][], path: KeyPath): Fault[] | undefined {
    const kindsOf = ([issue]: z.core.$ZodIssue[]): string[] => {
      if (issue.path.length > 0) return [];
      if (issue.code === "invalid_type") return [TYPE_NAMES[issue.expected] ?? issue.expected];
      return issue.code === "invalid_value" ? issue.values.map(shown) : [];
    };
    const near = branches.filter((issues) => kindsOf(issues).length === 0).map((issues) => this.faults(issues, path));
    if (near.length > 0 || branches.length === 0) return near.sort((a, b) => a.length - b.length)[0];
    const kinds = listOf([...new Set(branches.flatMap(kindsOf))], "or");
    const value = valueAt(this.root, path);
    const words = branches.flatMap(([issue]) => (issue.code === "invalid_value" ? issue.values.map(String) : []));
    const hint = typeof value === "string" && didYouMean(value, words);
    return [{ path, part: "value", cause: notExpected(kinds, value) + (hint ? `. ${hint}` : "") }];
  }
}

/** Such as `nodes[2].id`. */
function pathName(path: KeyPath): string {
  const parts = path.map((key) => {
    if (typeof key === "number") return `[${key}]`;
    return /^[\w$/-]{1,60}$/.test(String(key)) ? `.${String(key)}` : `[${quote(String(key))}]`;
  });
  return parts.join("").replace(/^\./, "");
}

/**
 * The value as the schema reads it, or an `InputError` with a line for each fault.
 * `source` starts each line: a name such as "testbed" for an object in memory, or a way to find places in a file.
 */
export function validate<T>(value: unknown, schema: z.ZodType<T>, source: string | Locate): T {
  const line = ({ path, part, cause }: Fault): string => {
    const place = typeof source === "string" ? source : source(path, part);
    return `${place}: ${path.length > 0 ? `${pathName(path)} ` : ""}${cause}${/[.?]$/.test(cause) ? "" : "."}`;
  };
  const coercer = new Coercer(schema, (path, cause) => {
    throw new InputError(line({ path, part: "key", cause }));
  });
  const tidied = coercer.tidy(value);
  const result = schema.safeParse(tidied, { error: () => UNWORDED });
  if (result.success) return result.data;

  const faults = new Wording(tidied, coercer).faults(result.error.issues);
  const lines = faults.slice(0, MAX_FAULTS_SHOWN).map(line);
  if (faults.length > lines.length) lines.push(`... and ${faults.length - lines.length} more.`);
  throw new InputError(lines.join("\n"));
}
