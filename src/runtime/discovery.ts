/** How a monitor finds a controller on its own machine: each leaves a note with its broker's URL while it runs. */
import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { InputError, RunError } from "../core/base/errors.js";
import { printable } from "../core/base/text.js";

const noteSchema = z.object({
  version: z.literal(1),
  pid: z.int().positive(),
  birth: z.string(),
  url: z.string(),
  title: z.string(),
  holder: z.string(),
  /** The serial ports that it has, on which no other program can ask who holds the lease. */
  ports: z.array(z.string()),
  statePath: z.string().optional(),
});
type Note = z.output<typeof noteSchema>;

/** Of /proc/PID/stat, counted from the field after the state. */
const START_TIME_FIELD = 18;

/** This user's own, so that nobody else can point a monitor and its password elsewhere. */
function notesFolder(): string {
  const uid = process.getuid?.();
  const folder = join(tmpdir(), `fso-controllers-${uid ?? "all"}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (uid !== undefined && lstatSync(folder).uid !== uid) {
    throw new Error(`${folder} belongs to another user`);
  }
  return folder;
}

/** What tells a running process from a later one with its number, where the system says. Undefined if it has ended. */
function birthOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
    if (process.platform !== "linux") return "";
    const [state, ...fields] = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    return state === "Z" ? undefined : fields[START_TIME_FIELD];
  } catch {
    return undefined;
  }
}

function readNote(path: string): Note[] {
  try {
    const note = noteSchema.parse(JSON.parse(readFileSync(path, "utf8")));
    if (birthOf(note.pid) === note.birth) return [note];
    rmSync(path);
  } catch {
    // Half written, or just removed.
  }
  return [];
}

/** Returns how to take the note away. Where none can be left, a monitor needs the URL, and all else works. */
export function announceController(note: Omit<Note, "version" | "pid" | "birth">): () => void {
  try {
    const { pid } = process;
    const path = join(notesFolder(), `${pid}.json`);
    writeFileSync(path, JSON.stringify({ version: 1, pid, birth: birthOf(pid) ?? "", ...note } satisfies Note));
    return () => rmSync(path, { force: true });
  } catch {
    return () => {};
  }
}

export function localControllers(): Note[] {
  try {
    const folder = notesFolder();
    return readdirSync(folder).flatMap((name) => readNote(join(folder, name)));
  } catch {
    return [];
  }
}

/** The broker of the one controller that this user runs here. */
export function localBrokerUrl(): string {
  const notes = localControllers();
  if (notes.length === 1) return notes[0].url;
  if (notes.length === 0) {
    throw new RunError("No controller runs on this machine. Start `fso run` or `fso demo`, or give a broker's URL.");
  }
  const lines = notes.map(({ pid, url, title }) => printable(`  ${url}  ${title} (process ${pid})`));
  throw new InputError(`${notes.length} controllers run on this machine. Give the URL of one:\n${lines.join("\n")}`);
}
