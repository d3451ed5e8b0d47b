import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import type { ConsoleCommand } from "../../../src/harness/commands.js";
import type { FeedItem } from "../../../src/runtime/feed.js";
import { showDashboard } from "../../../src/ui/dashboard/show.js";
import { SampleFeed, snapshotAt } from "../../formats/recording/sample-feed.js";
import { FSO, ROOT, scratchFolder } from "../../support/cli.js";
import { PseudoTerminal } from "../../support/terminal.js";

const TIMEOUT = { timeout: 30_000 };

/** The dashboard with its thread, on a terminal in memory. */
function threaded() {
  const feed = new SampleFeed();
  const sent: ConsoleCommand["do"][] = [];
  const send = async (command: ConsoleCommand) => ({ ok: sent.push(command.do) > 0, message: "Done." });
  const user = { screen: "", press: (_: string): void => {} };
  const dashboard = showDashboard(Object.assign(feed, { send }), ({ onKey }) => {
    user.press = onKey;
    const paint = (rows: readonly string[]): unknown => Object.assign(user, { screen: rows.join("\n") });
    return { colours: "none", size: () => ({ columns: 80, rows: 24 }), paint, close: async () => {} };
  });
  onTestFinished(() => dashboard.close());
  const shows = (text: string): Promise<void> => vi.waitFor(() => expect(user.screen).toContain(text), TIMEOUT);
  return { feed, sent, user, shows };
}

test("the stop key needs no drawing thread, and a resume typed before it cannot undo it", async () => {
  const { feed, sent, user, shows } = threaded();
  feed.emit({ ...snapshotAt(1000), mode: "stopped" });
  for (const key of ["r", "y", "space"]) user.press(key);
  expect(sent).toEqual(["stop"]);
  user.press("X");
  await shows("Done.");
  expect(sent).toEqual(["stop", "heal"]);
});

test("a bug in a widget leaves an error screen, a working stop key and a way back", async () => {
  const { feed, sent, user, shows } = threaded();
  feed.emit({ ...snapshotAt(1000), terminals: null } as unknown as FeedItem);
  await shows("The dashboard has failed");
  user.press("space");
  expect(sent).toEqual(["stop"]);
  feed.emit(snapshotAt(1500));
  user.press("enter");
  await shows("Served 2 of 2");
});

/** Runs node in a shell that then tells its exit code, and whether the terminal echoes and edits lines again. */
function inShell(...args: string[]): PseudoTerminal {
  const script = `"$0" "$@"; echo "exit $?"; stty -a | tr ' ' '\\n' | grep -x -e icanon -e echo | xargs`;
  const terminal = new PseudoTerminal("sh", ["-c", script, process.execPath, ...args], {
    env: { TMPDIR: scratchFolder() },
  });
  onTestFinished(() => terminal.pty.kill());
  return terminal;
}

async function afterwards(terminal: PseudoTerminal): Promise<string> {
  await terminal.exitCode;
  const [, after] = terminal.tail.split("\x1b[?7h\x1b[?25h\x1b[?1049l");
  return after;
}

test("fso demo follows a resize, stops on Space, ignores a paste, and gives the terminal back on q", async () => {
  const terminal = inShell(FSO, "demo");
  await terminal.shows(/automatic/);
  terminal.pty.resize(200, 50);
  await terminal.shows(/Terminals.*Units/);
  terminal.type(" ");
  await terminal.shows(/STOPPED\. Every beam is off/);
  terminal.type("\x1b[200~ry\x1b[201~?");
  await terminal.shows(/STOPPED[\s\S]*this help/);
  terminal.type("q");
  expect(await afterwards(terminal)).toMatch(/exit 0\s+icanon echo/);
});

/** A dashboard with nothing to show, which `ending` ends. */
function bareDashboard(ending: string): PseudoTerminal {
  const file = pathToFileURL(join(ROOT, "dist/ui/dashboard/show.js"));
  const start = `const dashboard = (await import("${file}")).showDashboard({ role: "watcher", subscribe: () => () => {} });`;
  return inShell("--input-type=module", "-e", start + ending);
}

test("keys work again after a shell has suspended it, and Ctrl-C gives the terminal back", async () => {
  const asShellDoes = `(await import("node:child_process")).execSync("stty sane", { stdio: "inherit" });`;
  const terminal = bareDashboard(
    `${asShellDoes} process.kill(process.pid, "SIGCONT"); await dashboard.quit; await dashboard.close();`,
  );
  await terminal.shows(/q quit/);
  terminal.type("?");
  await terminal.shows(/this help/);
  terminal.type("\x03");
  expect(await afterwards(terminal)).toMatch(/exit 0\s+icanon echo/);
});

test("the terminal is given back after a crash, with the error on it", async () => {
  const terminal = bareDashboard("throw new Error('a bug');");
  expect(await afterwards(terminal)).toMatch(/Error: a bug[\s\S]*exit 1\s+icanon echo/);
});
