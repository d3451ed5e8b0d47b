import { fso } from "./cli.js";

/** The commands that `fso --help` lists. */
export async function commandNames(): Promise<string[]> {
  const { stdout } = await fso(["--help"]);
  const names = stdout.split("Example:")[0].match(/(?<=^ {2})[a-z]+/gm) ?? [];
  return names.filter((name) => name !== "help");
}
