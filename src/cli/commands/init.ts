/** `fso init`: a testbed and a scenario to start from. */
import { lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../core/base/errors.js";
import { listOf } from "../../core/base/spelling.js";
import { fileError } from "../../formats/text-file.js";
import { examples } from "../options/common.js";

const STARTER = new URL("../../../examples/starter/", import.meta.url);
const NAMES = ["testbed.yaml", "scenario.yaml"];

function init(folder: string, { json }: { json?: boolean }): void {
  const files = NAMES.map((name) => join(folder, name));
  try {
    const taken = files.filter((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken.length > 0) {
      const exist = taken.length > 1 ? "exist" : "exists";
      throw new InputError(`${listOf(taken, "and")} ${exist} already, so nothing was written. Choose another folder.`);
    }
    mkdirSync(folder, { recursive: true });
    for (const [index, path] of files.entries()) {
      writeFileSync(path, readFileSync(new URL(NAMES[index], STARTER)), { flag: "wx" });
    }
  } catch (error) {
    throw error instanceof InputError ? error : fileError(folder, error);
  }
  const [testbed, scenario] = files.map((path) => (/^[\w./-]+$/.test(path) ? path : JSON.stringify(path)));
  const next = [`fso check ${testbed}`, `fso test ${scenario}`, `fso run ${testbed}`];
  console.log(json ? JSON.stringify({ files }) : [`Wrote ${listOf(files, "and")}. Next:`, ...next].join("\n  "));
}

export function define(command: Command): void {
  command
    .argument("[folder]", "made if it is missing; no file in it is overwritten", ".")
    .option("--json", "print the files' paths as JSON")
    .addHelpText("after", examples("fso init lab"))
    .action(init);
}
