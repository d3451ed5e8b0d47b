/** docs/tutorial.md, followed in order in an empty folder. Each command must print what the page shows. */
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FSO, ROOT, scratchFolder } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { codeBlocks } from "./manual.js";
import { shell } from "./shell.js";

/** A time, or a number with a fraction or an interval. Counts are not figures, and must be as shown. */
const FIGURE = /\d+:\d\d\.\d|[\d.]+ (?:s|min)\b|[+-]?[\d.]+ ±[\d.]+|[+-]?\d+\.\d+/g;

const plain = (text: string): string => text.replace(FIGURE, "#").replace(/\s+/g, " ").trim();

/** `…` stands for anything. */
function patternOf(shown: string): RegExp {
  const parts = shown.split("…").map((part) => plain(part).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(`^${parts.join(".*")}$`);
}

/** Standard error is joined to standard output, as on a terminal. */
const PRELUDE = `exec 2>&1; export PRETEND_BENCH="$PWD/pretend-bench"; fso() { "${process.execPath}" "${FSO}" "$@"; }`;

async function runSession(block: string, cwd: string, signal: AbortSignal): Promise<void> {
  for (const entry of block.split(/^\$ /m).slice(1)) {
    const [line, ...lines] = entry.split("\n");
    const shown = lines.join("\n");
    const { code, output } = await shell(cwd, `${PRELUDE}; ${line}`, { cwd, signal });
    expect(code, `${line}\n${output}`).toBe(shown.startsWith("FAIL") ? 1 : 0);
    expect(plain(output), `${line}\n${output}`).toMatch(patternOf(shown));
  }
}

/** A block's first line ends with the file's name. */
function edit(language: string, block: string, cwd: string): void {
  const [title, ...lines] = block.split("\n");
  const path = join(cwd, title.split(" ").at(-1) ?? "");
  if (language === "yaml") {
    appendFileSync(path, block);
    return;
  }
  const [before, after] = ["-", "+"].map((sign) =>
    lines.flatMap((line) => (line.startsWith(sign) ? [line.slice(1)] : [])).join("\n"),
  );
  const text = readFileSync(path, "utf8");
  expect(text).toContain(before);
  writeFileSync(path, text.replace(before, after));
}

test("other figures pass for those shown, but other counts and words do not", () => {
  const pattern = patternOf("pass  a, 42 s\n…\n1 passed, 0.99 ±0.1");
  expect(plain("pass a, 9.5 s\nmore\n1 passed, -3 ±12")).toMatch(pattern);
  expect(plain("pass a, 42 s\n0 passed, 0.99 ±0.1")).not.toMatch(pattern);
  expect(plain("FAIL a, 42 s\n1 passed, 0.99 ±0.1")).not.toMatch(pattern);
});

test("the tutorial goes as it is written", { timeout: 480_000 }, async (context) => {
  needs(context, "python3");
  const cwd = scratchFolder();
  const blocks = codeBlocks(readFileSync(join(ROOT, "docs/tutorial.md"), "utf8"));
  expect(new Set(blocks.map(({ language }) => language))).toEqual(new Set(["console", "yaml", "diff"]));
  for (const { language, text } of blocks) {
    if (language === "console") await runSession(text, cwd, context.signal);
    else edit(language, text, cwd);
  }
});
