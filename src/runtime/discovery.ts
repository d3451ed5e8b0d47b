/**
 * How a controller on this machine is found: each leaves a note while it runs. The note of one that was killed stays
 * if its units may outlive it, and tells `fso stop` where they are.
 */
import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { access } from "node:fs/promises";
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
  /** What its embedded broker asks of this user, once passwords are set. No other password is ever noted. */
  ownerPassword: z.string().optional(),
  /** The certificates that it trusts. */
  ca: z.string().optional(),
  /** The files of its client certificate, which `fso stop` needs too. */
  certFiles: z.object({ cert: z.string(), key: z.string() }).optional(),
  /** It is that of `fso emulate`, which has a console but controls nothing. */
  emulator: z.boolean().optional(),
  stopPort: z.string().optional(),
  file: z.string().optional(),
  /** With traffic: the first process in the namespaces of its sites, and their ids. */
  sites: z.object({ pid: z.int().positive(), ids: z.array(z.string()).readonly() }).optional(),
  /** The units that outlive the process, and the ways to them: its broker, the folder of `--ports`, or else `file`. */
  outside: z
    .object({
      units: z.array(z.string()),
      hasReal: z.boolean(),
      remote: z.boolean().optional(),
      onBroker: z.boolean(),
      ports: z.string().optional(),
    })
    .optional(),
});
export type Note = z.output<typeof noteSchema>;
export type FoundNote = Note & { readonly path: string; readonly alive: boolean };

/** Of /proc/PID/stat, counted from the state. */
const START_TIME_FIELD = 19;
const RENEW_MS = 1000;

/** The user, and `FSO_SCOPE` if it is set. Commands find only the runs that have the same. */
export function ownScope(): string {
  const [user, scope] = [process.getuid?.() ?? "all", process.env.FSO_SCOPE];
  return scope ? `${user}_${createHash("sha256").update(scope).digest("hex").slice(0, 16)}` : `${user}`;
}

/** This user's own, so that nobody else can point a monitor and its password elsewhere. */
function notesFolder(): string {
  const uid = process.getuid?.();
  const folder = join(tmpdir(), `fso-controllers-${ownScope()}`);
  if (uid !== undefined && (lstatSync(folder, { throwIfNoEntry: false })?.uid ?? uid) !== uid) {
    throw new Error(`${folder} belongs to another user`);
  }
  return folder;
}

/** From the state on. Empty where the system does not say, and undefined if the process has ended. */
function statOf(pid: number): string[] | undefined {
  try {
    process.kill(pid, 0);
    if (process.platform !== "linux") return [];
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    return fields[0] === "Z" ? undefined : fields;
  } catch {
    return undefined;
  }
}

/** What tells a running process from a later one with its number. */
function birthOf(pid: number): string | undefined {
  const fields = statOf(pid);
  return fields && (fields[START_TIME_FIELD] ?? "");
}

export const isSuspended = (pid: number): boolean => statOf(pid)?.[0] === "T";

export const forget = ({ path }: { path: string }): void => rmSync(path, { force: true });

function readNote(path: string): FoundNote[] {
  try {
    const note = noteSchema.parse(JSON.parse(readFileSync(path, "utf8")));
    const alive = birthOf(note.pid) === note.birth;
    if (alive || note.outside) return [{ ...note, path, alive }];
    forget({ path });
  } catch {
    // Half written, or just removed.
  }
  return [];
}

export function allNotes(): FoundNote[] {
  try {
    const folder = notesFolder();
    return readdirSync(folder).flatMap((name) => readNote(join(folder, name)));
  } catch {
    return [];
  }
}

/** Those of running controllers, and of killed ones whose units may still be lit. */
export const localNotes = (): FoundNote[] => allNotes().filter(({ emulator }) => !emulator);

export const localControllers = (): FoundNote[] => localNotes().filter(({ alive }) => alive);

/** Returns how to take the note away. Where none can be left, a monitor needs the URL, and all else works. */
export function announceController(about: Omit<Note, "version" | "pid" | "birth">): () => void {
  const { pid } = process;
  const note: Note = { version: 1, pid, birth: birthOf(pid) ?? "", ...about };
  const unitsOf = ({ file, url, outside }: Note): string => JSON.stringify([file, outside, outside?.onBroker && url]);
  let [path, wanted] = ["", true];
  const write = (): void => {
    try {
      mkdirSync(notesFolder(), { recursive: true, mode: 0o700 });
      path = join(notesFolder(), `${pid}.json`);
      writeFileSync(path, JSON.stringify(note), { mode: 0o600 });
    } catch {
      // It is tried again.
    }
  };
  for (const other of localNotes()) if (!other.alive && unitsOf(other) === unitsOf(note)) forget(other);
  write();
  // Cleaners remove old files from the temporary folder.
  const timer = setInterval(() => access(path).catch(() => wanted && write()), RENEW_MS).unref();
  return () => {
    wanted = false;
    clearInterval(timer);
    if (path) forget({ path });
  };
}

export const NO_CONTROLLER = "No controller runs on this machine.";

/** The broker of the one controller that this user runs here; with none, or if that is asked for, of the one emulator. */
export function localBrokerUrl({ emulator = false } = {}): string {
  const controllers = emulator ? [] : localControllers();
  const notes = controllers.length > 0 ? controllers : allNotes().filter((note) => note.emulator);
  if (notes.length === 1) return notes[0].url;
  if (notes.length === 0 && emulator) throw new RunError("No emulator runs on this machine. Start `fso emulate`.");
  if (notes.length === 0)
    throw new RunError(`${NO_CONTROLLER} Start \`fso run\` or \`fso demo\`, or give a broker's URL.`);
  const lines = notes.map(({ pid, url, title }) => printable(`  ${url}  ${title} (process ${pid})`));
  throw new InputError(
    `${notes.length} ${controllers.length > 0 ? "controllers" : "emulators"} run on this machine. Give the URL of one:\n${lines.join("\n")}`,
  );
}
