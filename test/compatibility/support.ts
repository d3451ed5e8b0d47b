/** `0.1.0/` holds files as that release wrote them, and lists of what it offered. Nothing in it is ever edited. */
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { expect } from "vitest";
import { scratchFolder } from "../support/cli.js";

export const released = (name: string): string => fileURLToPath(new URL(`0.1.0/${name}`, import.meta.url));

/** A copy of the released testbed, with the released state file beside it. */
export function stoppedTestbed(): { testbed: string; state: string } {
  const folder = scratchFolder();
  const [testbed, state] = [join(folder, "lab.yaml"), join(folder, "lab.state.json")];
  copyFileSync(released("testbed.yaml"), testbed);
  copyFileSync(released("state.json"), state);
  return { testbed, state };
}

/** Each line of a list is a subject, a colon, and a thing that it has. */
export function listed(list: string): Map<string, string[]> {
  const things = new Map<string, string[]>();
  for (const line of readFileSync(released(list), "utf8").trimEnd().split("\n")) {
    const [subject, thing] = line.split(/: (.*)/);
    things.set(subject, [...(things.get(subject) ?? []), thing]);
  }
  return things;
}

/** More may be offered than the list has for this subject, but nothing less. */
export function expectKept(list: string, subject: string, offered: Iterable<string>): void {
  const [promised, now] = [listed(list).get(subject), new Set(offered)];
  expect(promised, `${list} lists ${subject}`).toBeDefined();
  const gone = promised?.filter((thing) => !now.has(thing));
  expect(gone, `released in ${subject}, and now gone`).toEqual([]);
}

/** Every path into a JSON document, such as `links[].rateGbps`. */
export function fieldsOf(value: unknown, path = ""): string[] {
  if (Array.isArray(value)) return value.flatMap((entry) => fieldsOf(entry, `${path}[]`));
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, entry]) => [`${path}.${key}`, ...fieldsOf(entry, `${path}.${key}`)]);
}

export function expectFields(command: string, json: string): void {
  expectKept("json-fields.txt", command, fieldsOf(JSON.parse(json)));
}

/** Loaded into this process, which is far quicker than starting one for each. */
export async function commandNamed(name: string): Promise<Command> {
  const command = new Command(name).exitOverride();
  (await import(`../../src/cli/commands/${name}.ts`)).define(command);
  return command;
}
