import type { Argument, Command, Option } from "commander";
import { expect, test } from "vitest";
import { commandNames } from "../support/command-names.js";
import { commandNamed, expectKept, listed } from "./support.js";

const COMMANDS = [...listed("flags.txt").keys()];

function waysToWriteOption({
  short,
  long,
  required,
  optional,
  variadic,
  mandatory,
  argChoices = [],
}: Option): string[] {
  const endings = [
    ...(required ? [] : [""]),
    ...(required || optional ? [" VALUE"] : []),
    ...(variadic ? [" VALUE VALUE"] : []),
    ...(mandatory ? [] : [" may be left out"]),
    ...argChoices.map((choice) => ` ${choice}`),
  ];
  return [short, long].flatMap((flag) => (flag ? endings.map((ending) => flag + ending) : []));
}

function waysToWriteArgument({ required, variadic, argChoices = [] }: Argument, index: number): string[] {
  const endings = [
    "",
    ...(required ? [] : [" may be left out"]),
    ...(variadic ? [" may be repeated"] : []),
    ...argChoices.map((choice) => ` ${choice}`),
  ];
  return endings.map((ending) => `argument ${index + 1}${ending}`);
}

/** A new argument or flag that must be given breaks every old command line, so their count is part of the list. */
function waysToWrite({ options, registeredArguments, commands }: Command): string[] {
  const needed =
    registeredArguments.filter((each) => each.required).length + options.filter((each) => each.mandatory).length;
  return [
    ...[0, 1, 2, 3].filter((most) => needed <= most).map((most) => `needs at most ${most}`),
    ...registeredArguments.flatMap(waysToWriteArgument),
    ...options.flatMap(waysToWriteOption),
    ...commands.flatMap((verb) =>
      [verb.name(), ...verb.aliases()].flatMap((name) => waysToWrite(verb).map((way) => `${name} ${way}`)),
    ),
  ];
}

test("fso has every released command", async () => {
  expect(COMMANDS).toHaveLength(20);
  expect(await commandNames()).toEqual(expect.arrayContaining(COMMANDS));
});

test.each(COMMANDS)("fso %s takes every released argument, flag and choice", async (name) => {
  expectKept("flags.txt", name, waysToWrite(await commandNamed(name)));
});
