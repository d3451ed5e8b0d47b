/**
 * The finished runs of a study, a file each. A file is named by a hash of all that the run depends on, so a study
 * resumes, grows and merges with no index, and never takes a run that was made from other inputs.
 */
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { isPolicyName } from "../controller/planning/policy.js";
import type { SimulationScore } from "../harness/simulation.js";
import type { Case, Design } from "../harness/study/design.js";
import { EXEC } from "../runtime/policy/program.js";
import { writeOutput } from "./output-file.js";
import { fileError } from "./text-file.js";

export const RUNS_FOLDER = "runs";

const totalsSchema = z.object({ gigabits: z.number(), nodeSeconds: z.number(), fairness: z.number() });
const runFileSchema = z.object({
  version: z.literal(1),
  score: z.object({
    seconds: z.number(),
    ideal: totalsSchema,
    delivered: totalsSchema,
    nodes: z.array(z.object({ id: z.string(), gigabits: z.number(), seconds: z.number() })),
    repoints: z.number(),
    safetyViolations: z.number(),
  }),
});

const hashOf = (value: unknown): string => createHash("sha256").update(JSON.stringify(value)).digest("hex");

/** The module, or the scripts that a command names. What they import in turn is not seen. */
function sourcesOf(policy: string): string[] {
  if (isPolicyName(policy)) return [];
  const words = policy.startsWith(EXEC) ? (policy.slice(EXEC.length).match(/"[^"]*"|'[^']*'|\S+/g) ?? []) : [policy];
  return words.flatMap((word) => {
    try {
      const path = word.replace(/^["']|["']$/g, "");
      return statSync(path).isFile() ? [createHash("sha256").update(readFileSync(path)).digest("hex")] : [];
    } catch {
      return [];
    }
  });
}

export class RunFiles {
  readonly #nameOf: (which: Case) => string;

  constructor({ testbed, leadInSeconds, wind, storms, policies }: Design, release: string) {
    const common = hashOf([release, testbed, leadInSeconds, wind]);
    const rains = new Map([...storms].map(([name, storm]) => [name, hashOf(storm)]));
    const sources = new Map(policies.map((policy) => [policy, sourcesOf(policy)]));
    this.#nameOf = ({ weather, policy, scheme, seed }) =>
      `${hashOf([common, rains.get(weather), policy, sources.get(policy), scheme, seed]).slice(0, 24)}.json`;
  }

  /** Undefined if the file is missing or damaged: the run can be made again. */
  read(folder: string, which: Case): SimulationScore | undefined {
    try {
      const file = JSON.parse(readFileSync(join(folder, RUNS_FOLDER, this.#nameOf(which)), "utf8"));
      return runFileSchema.safeParse(file).success ? file.score : undefined;
    } catch {
      return undefined;
    }
  }

  write(folder: string, which: Case, score: SimulationScore): Promise<void> {
    const text = `${JSON.stringify({ version: 1, ...which, score })}\n`;
    return writeOutput(join(folder, RUNS_FOLDER, this.#nameOf(which)), [text], { overwrite: true });
  }
}

export function makeStudyFolder(folder: string): void {
  try {
    mkdirSync(join(folder, RUNS_FOLDER), { recursive: true });
  } catch (error) {
    throw fileError(folder, error);
  }
}
