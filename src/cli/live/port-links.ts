/** Lasting names for pseudo-terminals, whose own numbers change at each start. */
import { existsSync, lstatSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import type { Cleanup } from "../../core/base/cleanup.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { fileError } from "../../formats/text-file.js";
import { portIn } from "../../transport/serial/port-names.js";
import type { PtyWiring } from "../../transport/serial/pty.js";

function link(target: string, path: string): void {
  const old = lstatSync(path, { throwIfNoEntry: false });
  if (old && !old.isSymbolicLink())
    throw new InputError(`${path}: exists, and is not a link. Choose another folder for --ports.`);
  // What a killed emulator leaves behind leads nowhere.
  if (existsSync(path))
    throw new RunError(`${path}: is in use. Quit the other emulator, or choose another folder for --ports.`);
  rmSync(path, { force: true });
  symlinkSync(target, path);
}

/** Links each unit's name in a folder to its port. Gives the links by unit. */
export function linkPorts(
  wiring: PtyWiring,
  units: readonly string[],
  folder: string,
  cleanup: Cleanup,
): Map<string, string> {
  const links = new Map(units.map((unit) => [unit, portIn(folder, unit).path]));
  try {
    if (!existsSync(folder)) mkdirSync(folder, { recursive: true });
    for (const [unit, path] of links) {
      link(wiring.ownPathOf(unit), path);
      cleanup.defer(() => rmSync(path, { force: true }));
    }
  } catch (error) {
    throw error instanceof Error && "syscall" in error ? fileError(folder, error) : error;
  }
  return links;
}
