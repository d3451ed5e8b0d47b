/** Settings as people type them, made into what a schema expects: letter case, numbers as text, empty sections. */
import { z } from "zod";

export type KeyPath = readonly PropertyKey[];
type Shape = z.core.JSONSchema.JSONSchema;

export const MAX_DEPTH = 32;
export const MAX_VALUES = 500_000;

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function isSection(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

export function sameWord(a: unknown, b: unknown): boolean {
  return String(a).trim().toLowerCase() === String(b).trim().toLowerCase();
}

function choicesOf(shape: Shape): unknown[] {
  return shape.enum ?? ("const" in shape ? [shape.const] : []);
}

/** Whether a branch of a union is ruled out by a fixed field, such as `via: serial`. */
function contradicts(shape: Shape, section: Record<string, unknown>): boolean {
  return Object.entries(shape.properties ?? {}).some(([key, field]) => {
    const typed = Object.keys(section).find((name) => sameWord(name, key));
    return (
      typed !== undefined && typeof field === "object" && "const" in field && !sameWord(field.const, section[typed])
    );
  });
}

function tidyScalar(value: unknown, shapes: Shape[]): unknown {
  const takes = (type: string): boolean => shapes.some((shape) => [shape.type].flat().some((name) => name === type));
  if (value === null) return takes("null") ? null : takes("object") ? {} : takes("array") ? [] : null;
  if (typeof value !== "string" && typeof value !== "number") return value;
  const choices = shapes.flatMap(choicesOf);
  if (choices.includes(value)) return value;
  const choice = choices.find((word) => sameWord(word, value));
  if (choice !== undefined) return choice;
  const takesNumber = takes("number") || takes("integer");
  const takesText = shapes.some((shape) => shape.type === "string" && choicesOf(shape).length === 0);
  if (typeof value === "number") return takesText && !takesNumber ? String(value) : value;
  const text = value.trim().toLowerCase().replace("−", "-");
  if (takesNumber && NUMBER.test(text)) return Number(text);
  if (takesText) return value;
  if (takes("boolean") && /^(true|yes|on|false|no|off)$/.test(text)) return /^(true|yes|on)$/.test(text);
  return value;
}

/** Walks a value beside the JSON Schema of its zod schema. What it cannot mend, it leaves for zod to refuse. */
export class Coercer {
  readonly #root: Shape;
  readonly #settings = new WeakMap<object, string[]>();
  #values = 0;

  constructor(
    schema: z.ZodType,
    private readonly refuse: (path: KeyPath, message: string) => never,
  ) {
    this.#root = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  }

  tidy(value: unknown): unknown {
    return this.#walk(value, [this.#root], []);
  }

  /** The keys that a section of the tidied value may have. */
  settingsOf(section: unknown): string[] {
    return (isSection(section) && this.#settings.get(section)) || [];
  }

  #branches(shape: unknown): Shape[] {
    if (!isSection(shape)) return [];
    const { $ref, anyOf, oneOf, allOf } = shape as Shape;
    if ($ref) return this.#branches($ref === "#" ? this.#root : this.#root.$defs?.[$ref.replace("#/$defs/", "")]);
    return (anyOf ?? oneOf ?? allOf)?.flatMap((branch) => this.#branches(branch)) ?? [shape];
  }

  #walk(value: unknown, given: unknown[], path: KeyPath): unknown {
    if (path.length > MAX_DEPTH) this.refuse(path.slice(0, 1), `is nested more than ${MAX_DEPTH} levels deep`);
    if (++this.#values > MAX_VALUES) this.refuse([], `holds more than ${MAX_VALUES} values`);
    const shapes = given.flatMap((shape) => this.#branches(shape));
    if (isSection(value)) return this.#section(value, shapes, path);
    if (!Array.isArray(value)) return tidyScalar(value, shapes);
    return value.map((item, index) => {
      const itemShapes = shapes.map((shape) => shape.prefixItems?.[index] ?? shape.items);
      return this.#walk(item, itemShapes, [...path, index]);
    });
  }

  #section(section: Record<string, unknown>, all: Shape[], path: KeyPath): Record<string, unknown> {
    const fitting = all.filter((shape) => !contradicts(shape, section));
    const shapes = fitting.length > 0 ? fitting : all;
    const settings = [...new Set(shapes.flatMap((shape) => Object.keys(shape.properties ?? {})))];
    const entries = new Map<string, unknown>();
    for (const [typed, value] of Object.entries(section)) {
      // Editors find the JSON Schema of a JSON file by this key.
      if (typed === "$schema" && path.length === 0) continue;
      const key = settings.includes(typed) ? typed : (settings.find((name) => sameWord(name, typed)) ?? typed);
      if (entries.has(key)) this.refuse([...path, typed], "is given twice. Keep one");
      if (key === "__proto__") this.refuse([...path, key], "is not a setting");
      const fields = shapes.map((shape) => shape.properties?.[key] ?? shape.additionalProperties);
      entries.set(key, this.#walk(value, fields, [...path, key]));
    }
    const tidied = Object.fromEntries(entries);
    this.#settings.set(tidied, settings);
    return tidied;
  }
}
