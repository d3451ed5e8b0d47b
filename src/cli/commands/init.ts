/** `fso init`: a testbed and a scenario to start from, or a script for a part of one's own. */
import { lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../core/base/errors.js";
import { listOf } from "../../core/base/spelling.js";
import { UNIT_KINDS, type UnitKind } from "../../core/testbed/unit-kinds.js";
import { fileError } from "../../formats/text-file.js";
import { examples, shellWord } from "../options/common.js";

const EXAMPLES = new URL("../../../examples/", import.meta.url);
/** What every example script imports in place of a maker's library. */
const PRETEND_BENCH = "pretend_bench.py";

/** Writes all of `names` or none, and those of `shared` that are not there yet. Gives what it wrote. */
function copyExamples(
  from: string,
  folder: string,
  names: readonly string[],
  shared: readonly string[] = [],
): string[] {
  const exists = (name: string): boolean => lstatSync(join(folder, name), { throwIfNoEntry: false }) !== undefined;
  try {
    const taken = names.filter(exists).map((name) => join(folder, name));
    if (taken.length > 0) {
      const exist = taken.length > 1 ? "exist" : "exists";
      throw new InputError(`${listOf(taken, "and")} ${exist} already, so nothing was written. Choose another folder.`);
    }
    mkdirSync(folder, { recursive: true });
    return [...names, ...shared.filter((name) => !exists(name))].map((name) => {
      writeFileSync(join(folder, name), readFileSync(new URL(`${from}/${name}`, EXAMPLES)), { flag: "wx" });
      return join(folder, name);
    });
  } catch (error) {
    throw error instanceof InputError ? error : fileError(folder, error);
  }
}

function nextSteps(folder: string, script: UnitKind | undefined): string[] {
  const [testbed, scenario] = ["testbed.yaml", "scenario.yaml"].map((name) => shellWord(join(folder, name)));
  if (!script) return ["Next:", `  fso check ${testbed}`, `  fso test ${scenario}`, `  fso run ${testbed}`];
  const rate = script === "transceiver" ? ", rateGbps: 1" : "";
  return [
    `List it in ${testbed}, which \`fso init\` writes:`,
    "  hardware:",
    `    n1/${script}-1: { via: script, file: ${script}.py, args: [B]${rate} }`,
    "Next:",
    `  fso check ${testbed}`,
    `  fso conform ${testbed} --unit n1/${script}-1`,
  ];
}

function init(folder: string, { json, script }: { json?: boolean; script?: UnitKind }): void {
  const files = script
    ? copyExamples("scripts", folder, [`${script}.py`], [PRETEND_BENCH])
    : copyExamples("starter", folder, ["testbed.yaml", "scenario.yaml"]);
  console.log(
    json ? JSON.stringify({ files }) : `Wrote ${listOf(files, "and")}. ${nextSteps(folder, script).join("\n")}`,
  );
}

export function define(command: Command): void {
  command
    .argument("[folder]", "made if it is missing; no file in it is overwritten", ".")
    .addOption(
      new Option("--script <kind>", "write a Python script for a part of your own instead").choices(UNIT_KINDS),
    )
    .option("--json", "print the files' paths as JSON")
    .addHelpText("after", examples("fso init lab", "fso init lab --script gimbal"))
    .action(init);
}
