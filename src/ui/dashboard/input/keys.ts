/** Every key, once. The bindings, the hints in the footer and the help screen all come from this table. */
import type { PlayerMove } from "../../../formats/recording/player.js";
import { TABLE_NAMES } from "../layout.js";
import { STOP_KEY } from "../messages.js";
import { type Scene, SPANS } from "../run.js";
import type { View } from "../view.js";
import { type Binding, key, pair } from "./binding.js";
import * as ask from "./dialogs.js";

export interface KeyGroup {
  readonly title: string;
  /** Why its keys do nothing here, if they do not. */
  unavailable?(view: View): string | undefined;
  readonly bindings: readonly Binding[];
}

const inScene =
  (run: (view: View, scene: Scene) => void) =>
  (view: View): void =>
    view.scene ? run(view, view.scene) : view.say("No controller has been heard yet.", false);

const inMode = (mode: string, hint: string) => (view: View) => view.scene?.snapshot.mode === mode && hint;
const steer = (view: View, move: PlayerMove): void => view.wish({ type: "move", move });

function focusOn(view: View, index: number): void {
  view.focus = TABLE_NAMES.at(index % TABLE_NAMES.length) ?? view.focus;
  if (view.expanded === "map") view.expanded = undefined;
}

function toggleExpanded(view: View, part: "table" | "map"): void {
  view.expanded = view.expanded === part ? undefined : part;
}

function nextSpan(view: View): void {
  view.span = (view.span + 1) % SPANS.length;
}

function goBack(view: View): void {
  if (view.expanded) view.expanded = undefined;
  else if (!view.selections.delete(view.focus)) view.filters.delete(view.focus);
}

function mayNotOperate({ role }: View): string | undefined {
  if (role === "replay") return "A recording cannot be operated.";
  return role === "watcher" ? "This monitor is read-only. Start it with --operate." : undefined;
}

const replayKeys: KeyGroup = {
  title: "Replay",
  unavailable: ({ role }) => (role === "replay" ? undefined : ""),
  bindings: [
    {
      ...key(STOP_KEY, "pause or play", (view) => steer(view, { move: "pause" })),
      hint: ({ playback }) => (playback?.paused ? "play" : "pause"),
    },
    {
      ...pair("←→", ["left", "h"], ["right", "l"], (view, sign) => steer(view, { move: "skip", byMs: sign * 10_000 })),
      about: "10 s back or on (also h l)",
      hint: "seek",
    },
    {
      ...pair("[ ]", ["["], ["]"], (view, sign) => steer(view, { move: "skip", byMs: sign * 300_000 })),
      about: "5 min back or on",
    },
    {
      ...pair(", .", [","], ["."], (view, sign) => steer(view, { move: "skip", byMs: sign * 1000 })),
      about: "1 s back or on",
    },
    {
      ...pair("- +", ["-"], ["+", "="], (view, sign) => steer(view, { move: "speed", times: 2 ** sign })),
      about: "half or twice the speed",
      hint: "speed",
    },
    key("t", "go to a time", ask.askTime, "go to"),
  ],
};

const operatingKeys: KeyGroup = {
  title: "Operate",
  unavailable: mayNotOperate,
  bindings: [
    // The thread that has the terminal has sent the stop already.
    key(STOP_KEY, "stop: every beam off", (view) => view.say("Stopping…"), "STOP"),
    key("r", "resume after a stop", inScene(ask.askResume), inMode("stopped", "resume")),
    key("s", "switch scheme", inScene(ask.askScheme), inMode("automatic", "scheme")),
    key(
      "m",
      "manual or automatic",
      inScene((view, { snapshot }) => view.send({ do: snapshot.mode === "manual" ? "automatic" : "manual" })),
      (view) => inMode("automatic", "manual")(view) || inMode("manual", "auto")(view),
    ),
    key("p", "point a terminal", inScene(ask.onTerminal("Point", ask.askPoint)), inMode("manual", "point")),
    key("a", "aim it by jogging", inScene(ask.onTerminal("Jog", ask.askJog)), inMode("manual", "jog")),
    key("t", "set its link's rate", inScene(ask.onTerminal("Rate", ask.askRate)), inMode("manual", "rate")),
    key("b", "switch its beam", inScene(ask.onTerminal("Beam", ask.switchBeam)), inMode("manual", "beam")),
    key("H", "home a gimbal", inScene(ask.withTerminal("Home", ask.askHome))),
  ],
};

const worldKeys: KeyGroup = {
  title: "Emulate",
  unavailable: (view) =>
    mayNotOperate(view) ?? (view.run?.header.emulated ? undefined : "This run has no emulated world."),
  bindings: [
    key("R", "set the rain", ask.askRain, inMode("automatic", "rain")),
    key("F", "set fog", ask.askFog),
    key("x", "inject a fault", inScene(ask.askFault), inMode("automatic", "fault")),
    key("X", "heal every fault", (view) => view.send({ do: "heal" })),
  ],
};

const lookingKeys: KeyGroup = {
  title: "Look",
  bindings: [
    {
      ...pair("↑↓", ["up", "k"], ["down", "j"], (view, sign) => view.moveSelection(sign)),
      about: "select, and see why (also k j)",
      hint: "select",
    },
    {
      ...pair("PgUp PgDn", ["pageup"], ["pagedown"], (view, sign) => view.moveSelection(sign * view.pageRows)),
      about: "a page up or down",
    },
    {
      ...pair("g G", ["home", "g"], ["end", "G"], (view, sign) => view.moveSelection(sign * Infinity)),
      about: "first or last row",
    },
    {
      keys: TABLE_NAMES.map((_, index) => String(index + 1)),
      label: "1-5",
      about: "a table, by its number",
      hint: "tables",
      run: (view, pressed) => focusOn(view, Number(pressed) - 1),
    },
    {
      ...pair("Tab", ["shift-tab"], ["tab"], (view, sign) => focusOn(view, TABLE_NAMES.indexOf(view.focus) + sign)),
      about: "the next table",
    },
    {
      ...key("e", "expand the table (also Enter)", (view) => toggleExpanded(view, "table"), "expand"),
      keys: ["e", "enter"],
    },
    key("6", "expand the map", (view) => toggleExpanded(view, "map"), "map"),
    key("v", "alignment view of a link", inScene(ask.askAlignment), "align"),
    key("/", "filter the table", (view) => view.open({ kind: "filter" }), "filter"),
    key("o", "order rows with trouble first", (view) => view.toggle("troubleFirst")),
    key("O", "sort by a column", ask.askSort),
    key("d", "show or hide detail events", (view) => view.toggle("showDetails")),
    key("w", "graphs over 5 min, 1 h or 24 h", nextSpan),
    key("escape", "back", goBack),
  ],
};

/** The footer always has room for these. */
export const generalKeys: KeyGroup = {
  title: "General",
  bindings: [
    key("?", "this help", (view) => view.open({ kind: "help", top: 0 }), "help"),
    key("q", "quit (also Ctrl-C)", (view) => view.wish({ type: "quit" }), "quit"),
  ],
};

export const GROUPS = [replayKeys, operatingKeys, worldKeys, lookingKeys, generalKeys];

export const groupsFor = (view: View): KeyGroup[] => GROUPS.filter((group) => group.unavailable?.(view) === undefined);
