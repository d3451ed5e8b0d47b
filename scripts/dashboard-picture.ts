/** `npx tsx scripts/dashboard-picture.ts [OUT]` runs `fso demo` into its storm, and saves the screen as SVG. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { PseudoTerminal } from "../test/support/terminal.js";
import { screenSvg } from "./screen-svg.js";

const SIZE = { columns: 132, rows: 42 };
/** The storm has passed its peak: relays carry the far nodes, and some are still dropped. */
const MOMENT = / 3:0[5-9] *\n/;

const inRepository = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const out = process.argv[2] ?? inRepository("docs/dashboard.svg");

execFileSync(process.execPath, [inRepository("scripts/ready.js")], { stdio: "inherit" });
console.error("Running fso demo for three minutes.");
const terminal = new PseudoTerminal(process.execPath, [inRepository("dist/cli/main.js"), "demo"], SIZE);
await terminal.shows(MOMENT);
terminal.type("G");
await terminal.shows(/Why (is )?n9(?![\s\S]*select another)/);
writeFileSync(out, screenSvg(terminal.rows, SIZE.columns));
terminal.type("q");
process.exitCode = await terminal.exitCode;
