/** `--policy`: a built-in policy, a JavaScript module, or any program. */
import { InvalidArgumentError, Option } from "commander";
import { POLICIES } from "../../controller/planning/policy.js";
import { EXEC, whyNoPolicy } from "../../runtime/policy/program.js";

export function parsePolicy(word: string): string {
  const why = whyNoPolicy(word);
  if (why) throw new InvalidArgumentError(why);
  return word;
}

export function policyOption(about: string, flags = "--policy <policy>"): Option {
  return new Option(flags, `${about}: a JavaScript module, "${EXEC}COMMAND", or a built-in one`)
    .choices(POLICIES)
    .argParser(parsePolicy);
}
