/** A lab's own script, as a unit of any kind. */
import { basename, delimiter, dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { rateSchema } from "../../../core/testbed/settings/rate.js";
import { UNIT_KINDS } from "../../../core/testbed/unit-kinds.js";
import { defineDriver } from "../base/descriptor.js";
import { GimbalDriver, zeroSchema } from "../base/gimbal.js";
import { ScriptAttenuator } from "./attenuator.js";
import { ScriptPositioner } from "./gimbal.js";
import { ScriptProcess } from "./process.js";
import { ScriptTransceiver } from "./transceiver.js";

/** Where `fso_unit.py` is. */
const PYTHON_FOLDER = fileURLToPath(new URL("../../../../python", import.meta.url));

const wordSchema = z.string().regex(/^[^\0]*$/, "must hold no NUL");

const settings = z.strictObject({
  via: z.literal("script"),
  file: wordSchema.min(1).describe("The script, from the testbed file's folder. It is run in its own folder"),
  args: z
    .array(z.union([wordSchema, z.number()]))
    .default([])
    .describe("Its arguments, such as a serial number"),
  runWith: wordSchema
    .min(1)
    .optional()
    .describe(
      "Its interpreter, such as .venv/bin/python. Without this, python3 runs a .py file, and any other runs itself",
    ),
  rateGbps: rateSchema.optional().describe("For a transceiver that cannot set its line rate: the one that it has"),
  zero: zeroSchema,
});

export const script = defineDriver({
  settings,
  kinds: UNIT_KINDS,
  address: ({ file, args }) => `script:${[file, ...args].join(" ")}`,
  locate: ({ file, runWith, ...rest }, folder) => ({
    ...rest,
    file: resolve(folder, file),
    ...(runWith && { runWith: runWith.includes("/") ? resolve(folder, runWith) : runWith }),
  }),
  create({ file, args, runWith = file.endsWith(".py") ? "python3" : undefined, zero }, context) {
    const [command, ...words] = [...(runWith ? [runWith] : []), file, ...args.map(String)];
    const environment = {
      FSO_UNIT: context.name,
      PYTHONPATH: [process.env.PYTHONPATH, PYTHON_FOLDER].filter(Boolean).join(delimiter),
      PYTHONDONTWRITEBYTECODE: "1",
    };
    const program = { name: basename(file), command, args: words, folder: dirname(file), environment };
    const running = new ScriptProcess(program, context.clock, context.buses);
    if (context.kind === "transceiver") return new ScriptTransceiver(running, context);
    if (context.kind === "attenuator") return new ScriptAttenuator(running, context.clock);
    return new GimbalDriver(new ScriptPositioner(running, context.clock), { zero }, context);
  },
});
