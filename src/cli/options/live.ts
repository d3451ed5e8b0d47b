/** What `run`, `demo` and `emulate` take alike, and how they end. */
import { type Command, Option } from "commander";
import { RunError } from "../../core/base/errors.js";
import { SCHEMES, type Scheme } from "../../core/solver/problem.js";
import type { Score } from "../../harness/emulation.js";
import { TRANSPORTS } from "../../runtime/connections.js";
import { scoreText } from "../../ui/text/score.js";
import { numberIn, parseSeed } from "./common.js";

export interface LiveOptions {
  speed: number;
  scheme: Scheme;
  seed: number;
  json?: boolean;
}

export function addLiveOptions(command: Command, defaultTransport: string): Command {
  return command
    .option("--speed <factor>", "hurry the weather, and only the weather", numberIn(0.001, 1e6), 1)
    .addOption(new Option("--scheme <scheme>", "what the best plan is").choices(SCHEMES).default("lmmf"))
    .option("--seed <number>", "of the emulated mounting errors and noise", parseSeed, 1)
    .addOption(
      new Option("--transport <kind>", `of the emulated units (default: ${defaultTransport})`).choices(TRANSPORTS),
    )
    .option("--json", "print the score as JSON, and events on standard error");
}

/** Where event lines go. */
export const eventStream = ({ json }: LiveOptions): NodeJS.WriteStream => (json ? process.stderr : process.stdout);

/** A run with no emulated world has no score, and so an empty document. A violation makes the command fail. */
export function printScore(score: Score | undefined, { json }: LiveOptions): void {
  if (json) console.log(JSON.stringify(score ?? {}, null, 2));
  else if (score?.seconds) console.log(scoreText(score));
  if (score?.safetyViolations) throw new RunError(`Safety violations: ${score.safetyViolations}.`);
}
