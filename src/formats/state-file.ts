/** The state file: what a controller has learnt, and a stop that is in force. */
import { existsSync } from "node:fs";
import { format, parse } from "node:path";
import { type SavedState, savedStateSchema } from "../controller/saved-state.js";
import { InputError, messageOf } from "../core/base/errors.js";
import { readDocument } from "./document.js";
import { writeOutput } from "./output-file.js";

/** `lab.yaml` has `lab.state.json` beside it. */
export function statePathFor(testbedPath: string): string {
  const { dir, name } = parse(testbedPath);
  return format({ dir, name, ext: ".state.json" });
}

/** Undefined if there is none yet. A damaged one is refused rather than passed over, as it may hold a stop. */
export function readState(path: string): SavedState | undefined {
  try {
    return existsSync(path) ? readDocument(path, savedStateSchema) : undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${error.message}\nThe state file is left as it is. Mend it, or move it away to start with nothing learnt and no stop in force.`,
    );
  }
}

/** After a crash or a power cut, the file is the old one or the new one, whole. */
export function writeState(path: string, savedState: SavedState): Promise<void> {
  return writeOutput(path, [`${JSON.stringify(savedState, null, 2)}\n`], { overwrite: true });
}

/** Saves in the background, so that a slow disk never delays a stop. Only the latest state waits its turn. */
export class StateSaver {
  #waiting: SavedState | undefined;
  #saving: Promise<void> | undefined;
  #problem: string | undefined;

  /** `onProblem` hears once of each run of failures. */
  constructor(
    readonly path: string,
    private readonly onProblem: (message: string) => void,
  ) {}

  readonly save = (savedState: SavedState): void => {
    this.#waiting = savedState;
    this.#saving ??= this.#saveAll();
  };

  /** Waits for the last save, and says what was wrong with it. */
  async close(): Promise<string | undefined> {
    await this.#saving;
    return this.#problem;
  }

  async #saveAll(): Promise<void> {
    while (this.#waiting) {
      const savedState = this.#waiting;
      this.#waiting = undefined;
      try {
        await writeState(this.path, savedState);
        this.#problem = undefined;
      } catch (error) {
        const known = this.#problem !== undefined;
        this.#problem = `${messageOf(error)} The state is not saved, so a restart forgets it, and any stop. Choose another place with --state.`;
        if (!known) this.onProblem(this.#problem);
      }
    }
    this.#saving = undefined;
  }
}
