/** The pages of the manual, and the commands that they show. */
import { execFileSync } from "node:child_process";
import { ROOT } from "../../support/cli.js";

export const PAGES = execFileSync("git", ["ls-files", "*.md"], { cwd: ROOT, encoding: "utf8" }).trim().split("\n");

export function codeBlocks(page: string): { language: string; text: string }[] {
  return [...page.matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms)].map(([, language, text]) => ({ language, text }));
}

/** The lines in a page's code blocks of some languages, with continued lines joined and comments left out. */
export function commandLines(page: string, ...languages: string[]): string[] {
  return codeBlocks(page)
    .filter(({ language }) => languages.includes(language))
    .flatMap(({ text }) => text.replaceAll(/\\\n\s*/g, "").split("\n"))
    .map((line) => line.replace(/^\s*\$ |(^|\s)#.*/g, "").trim())
    .filter((line) => line !== "");
}
