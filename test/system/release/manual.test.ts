/** The help and the docs, held to the product. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Command } from "commander";
import { describe, expect, test } from "vitest";
import { fso, ROOT } from "../../support/cli.js";
import { commandLines, PAGES } from "./manual.js";

const COMMANDS = readdirSync(join(ROOT, "src/cli/commands")).map((file) => file.replace(/\.tsx?$/, ""));

/** With its arguments and options, but no action. */
async function commandNamed(name: string, write: (text: string) => void = () => {}): Promise<Command> {
  const command = new Command(name).exitOverride().configureOutput({ writeOut: write, writeErr: write });
  const { define } = await import(`../../../src/cli/commands/${name}.ts`);
  define(command);
  for (const each of [command, ...command.commands]) each.action(() => {});
  return command;
}

/** Of each use of `fso` in a line of shell. */
async function expectToParse(line: string): Promise<void> {
  for (const [, words] of line.matchAll(/(?:^|[|&;(]\s*|npx )fso ((?:"[^"]*"|'[^']*'|[^|&;<>)])+)/g)) {
    const [name, ...args] = (words.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^["']|["']$/g, ""));
    if ([name, ...args].includes("--help")) continue;
    expect(COMMANDS, line).toContain(name);
    const command = await commandNamed(name);
    expect(() => command.parse(args, { from: "user" }), line).not.toThrow();
  }
}

const anchorsOf = (page: string): string[] =>
  [...page.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test("`fso --help` lists the commands that there are, and loads no package but commander", async () => {
  const { stdout, stderr } = await fso(["--help"], { env: { NODE_DEBUG: "esm" } });
  const listed = stdout.split("Example:")[0].match(/(?<=^ {2})[a-z]+/gm) ?? [];
  expect(listed.sort()).toEqual([...COMMANDS, "help"].sort());
  expect([...new Set(stderr.match(/(?<=node_modules\/)[\w@.-]+/g))]).toEqual(["commander"]);
});

test.each(COMMANDS)("the help of `fso %s` has an example, and the command takes it", async (name) => {
  let help = "";
  const command = await commandNamed(name, (text) => {
    help += text;
  });
  command.outputHelp();
  const examples = help.split(/^Examples?:$/m)[1] ?? "";
  expect(examples).toContain(`fso ${name}`);
  for (const line of examples.split("\n")) await expectToParse(line.replace(/\s#.*/, "").trim());
});

test("the README leads to the index, which lists every page", () => {
  const pages = PAGES.filter((path) => dirname(path) === "docs" && path !== "docs/README.md");
  const [readme, index] = ["README.md", "docs/README.md"].map((path) => readFileSync(join(ROOT, path), "utf8"));
  expect(readme).toContain("](docs/README.md)");
  expect(pages.filter((path) => !index.includes(`](${basename(path)}) |`))).toEqual([]);
});

test("each message that the troubleshooting page quotes is in the source", () => {
  const source = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
    .filter((path) => /\.tsx?$/.test(path))
    .map((path) => readFileSync(join(ROOT, "src", path), "utf8"))
    .join("\n");
  const cells = readFileSync(join(ROOT, "docs/troubleshooting.md"), "utf8").match(/^\| "[^|]*/gm) ?? [];
  const quotes = cells.flatMap((cell) => [...cell.matchAll(/"([^"]+)"/g)].map(([, words]) => words));
  expect(quotes).not.toEqual([]);
  expect(quotes.filter((words) => !source.includes(words))).toEqual([]);
});

describe.each(PAGES)("%s", (path) => {
  const page = readFileSync(join(ROOT, path), "utf8");

  test("shows only commands and options that exist", async () => {
    for (const line of commandLines(page, "sh", "console")) await expectToParse(line);
  });

  test("has no broken link", () => {
    const links = [...page.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, file, anchor]) => {
      const target = file === "" ? join(ROOT, path) : join(ROOT, dirname(path), file);
      return !existsSync(target) || (anchor !== undefined && !anchorsOf(readFileSync(target, "utf8")).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
