/** The questions that the dashboard asks. None takes a space, so the stop key works in all of them. */

import type { TerminalView } from "../../../controller/snapshot.js";
import { clockTime } from "../../../core/base/text.js";
import { SCHEMES, type Scheme } from "../../../core/solver/problem.js";
import { Network } from "../../../core/testbed/network.js";
import { plainName } from "../../../core/testbed/path-names.js";
import { FAULTS, type FaultInput, type FaultKind, targetsFor } from "../../../harness/faults/kinds.js";
import { parseClockTime } from "../../text/figures.js";
import { linkName, type Scene } from "../run.js";
import { TABLES } from "../tables/index.js";
import { linkOf } from "../tables/terminals.js";
import type { View } from "../view.js";
import type { Choice, Menu } from "./dialog.js";

export const JOG_STEPS_URAD = [10, 50, 100, 500, 1000, 5000];

const SCHEME_NOTES: Record<Scheme, string> = {
  lmmf: "fairest: raise the lowest rate first",
  lmmcf: "the most capacity, then the fairest",
};
const RAIN_NOTES = { 0: "clear air", 2: "light", 7: "moderate", 15: "heavy", 30: "very heavy", 80: "a cloudburst" };
const FOG_NOTES = { 10: "haze", 4: "thick haze", 2: "mist", 1: "light fog", 0.5: "fog" };

function menu(title: string, choices: Choice[], cursor = 0): Menu {
  const matching = (typed: string): Choice[] =>
    choices.filter(({ label }) => label.toLowerCase().includes(typed.toLowerCase()));
  return { kind: "menu", title, prompt: "type to narrow", choices: matching, typed: "", cursor: Math.max(0, cursor) };
}

/** Offers usual amounts, and takes any other that is typed. */
function amountMenu(title: string, unit: string, notes: object, none: string, set: (to: number | null) => void): Menu {
  const choice = (amount: number, note?: string): Choice => ({
    label: `${amount} ${unit}`,
    note,
    choose: () => set(amount),
  });
  const presets = Object.entries(notes)
    .toSorted(([a], [b]) => Number(a) - Number(b))
    .map(([amount, note]) => choice(Number(amount), note));
  const choices = (typed: string): Choice[] => {
    if (typed === "") return [...presets, { label: none, choose: () => set(null) }];
    return /^(\d+[.,]?\d*|\.\d+)$/.test(typed) ? [choice(Number(typed.replace(",", ".")))] : [];
  };
  return { ...menu(title, []), prompt: `or type ${unit}`, choices };
}

export function askResume(view: View, { snapshot }: Scene): void {
  const question = "Lasers will light and gimbals will move. Is every beam path clear of people?";
  if (snapshot.mode !== "stopped") view.say("The testbed is not stopped.", false);
  else view.dialog = { kind: "confirm", title: "Resume", question, confirm: () => view.send({ do: "resume" }) };
}

export function askScheme(view: View, { snapshot }: Scene): void {
  const choices = SCHEMES.map(
    (scheme): Choice => ({
      label: scheme,
      note: SCHEME_NOTES[scheme],
      choose: () => view.send({ do: "scheme", scheme }),
    }),
  );
  view.dialog = menu("Scheme", choices, SCHEMES.indexOf(snapshot.scheme));
}

export function askRain(view: View): void {
  const set = (mmPerHour: number | null): void => view.send({ do: "rain", mmPerHour });
  view.dialog = amountMenu("Rain", "mm/h", RAIN_NOTES, "follow the record", set);
}

export function askFog(view: View): void {
  const set = (visibilityKm: number | null): void => view.send({ do: "fog", visibilityKm });
  view.dialog = amountMenu("Fog: visibility", "km", FOG_NOTES, "no fog", set);
}

export function askFault(view: View, { header }: Scene): void {
  const network = new Network(header.testbed);
  const siteIds = network.sites.map(({ id }) => id);
  const site = view.selected?.place().sites?.at(-1);
  const inject = (fault: object): void => view.send({ do: "fault", fault: fault as FaultInput });
  const askTarget = (kind: FaultKind, title: string, then: (target: string) => void): void => {
    const { aim } = FAULTS[kind];
    const targets = targetsFor(network, kind);
    const all = aim === "path" || kind === "swap" ? targets : [...targets, "all"];
    const choices = all.map((label): Choice => ({ label: plainName(siteIds, label), choose: () => then(label) }));
    const nearSelection = all.findIndex((name) => name.split(/[/–]/).includes(site ?? ""));
    view.dialog = menu(title, choices, nearSelection);
  };
  const choose = (kind: FaultKind): void => {
    const aimed = (target: string): void => {
      if (kind !== "swap") inject({ kind, target });
      else askTarget(kind, `Swap ${target} with`, (other) => inject({ kind, target, with: other }));
    };
    if (FAULTS[kind].aim === "nothing") inject({ kind });
    else askTarget(kind, `Fault: ${kind}`, aimed);
  };
  const kinds = Object.keys(FAULTS) as FaultKind[];
  view.dialog = menu(
    "Fault",
    kinds.map((kind) => ({ label: kind, note: FAULTS[kind].about, choose: () => choose(kind) })),
  );
}

export function askTime(view: View): void {
  const { startMs = 0, endMs = 0 } = view.playback ?? {};
  const choice = (toMs: number, note?: string): Choice => ({
    label: clockTime(toMs),
    note,
    choose: () => view.wish({ type: "move", move: { move: "seek", toMs } }),
  });
  const choices = (typed: string): Choice[] => {
    if (typed === "") return [choice(startMs, "the start"), choice((startMs + endMs) / 2), choice(endMs, "the end")];
    const atMs = parseClockTime(typed);
    return atMs === undefined ? [] : [choice(Math.min(atMs, endMs))];
  };
  view.dialog = { ...menu("Go to", []), prompt: "or type a time, such as 12:30", choices };
}

type TerminalAction = (view: View, scene: Scene, terminal: TerminalView) => void;

/** An action of manual mode, on the selected terminal, or else on one that is asked for. */
export function onTerminal(title: string, act: TerminalAction): (view: View, scene: Scene) => void {
  return (view, scene) => {
    const { mode } = scene.snapshot;
    if (mode === "stopped") return view.say("The testbed is stopped. Press r to resume.", false);
    if (mode !== "manual") return view.say("That needs manual mode. Press m.", false);
    withTerminal(title, act)(view, scene);
  };
}

/** The same, in any mode. */
export function withTerminal(title: string, act: TerminalAction): (view: View, scene: Scene) => void {
  return (view, scene) => {
    const { terminals } = scene.snapshot;
    const { selected } = view;
    const chosen = view.focus === "terminals" && terminals.find(({ name }) => name === selected?.key);
    if (chosen) return act(view, scene, chosen);
    const choices = terminals.map(
      (terminal): Choice => ({
        label: terminal.name,
        note: `${terminal.target === null ? "idle" : `at ${terminal.target}`}, beam ${terminal.beam ? "on" : "off"}`,
        choose: () => act(view, scene, terminal),
      }),
    );
    const nearSelection = terminals.findIndex(({ node }) => node === selected?.place().sites?.at(-1));
    view.dialog = menu(`${title}: which terminal?`, choices, nearSelection);
  };
}

export const askPoint: TerminalAction = (view, { header: { testbed } }, { name, node, target }) => {
  const ids = [testbed.backbone, ...testbed.nodes].map(({ id }) => id).filter((id) => id !== node);
  const choices = ids.map(
    (at): Choice => ({ label: at, choose: () => view.send({ do: "point", terminal: name, at }) }),
  );
  view.dialog = menu(`Point ${name} at`, choices, ids.indexOf(target ?? ""));
};

function openAlignment(view: View, terminal: string): void {
  view.dialog = { kind: "align", terminal, step: JOG_STEPS_URAD.indexOf(100) };
}

export const askJog: TerminalAction = (view, _, { name }) => openAlignment(view, name);

/** For the selected link, the uplink of the selected node, or the link of a terminal. */
export function askAlignment(view: View, scene: Scene): void {
  const names = view.focus === "terminals" ? [] : (view.selected?.place().links ?? []);
  const [link] = names.flatMap((name) => scene.snapshot.links.filter((each) => linkName(each) === name));
  if (link) openAlignment(view, link.terminals[1]);
  else withTerminal("Align", askJog)(view, scene);
}

export const askHome: TerminalAction = (view, _, { name }) => {
  const question = `The gimbal of ${name} may sweep its whole travel, with its beam off. If it cannot home itself, this says that you have set its count right. Go on?`;
  view.dialog = { kind: "confirm", title: "Home", question, confirm: () => view.send({ do: "home", terminal: name }) };
};

export function askSort(view: View): void {
  const { focus, sorts } = view;
  const { columns, isLog } = TABLES[focus];
  if (isLog) {
    view.say("The log stays in order of time.", false);
    return;
  }
  const now = sorts.get(focus);
  const choices = columns.flatMap(({ title, grows }, column): Choice[] => {
    const descending = now?.column === column && !now.descending;
    const choose = (): void => void sorts.set(focus, { column, descending });
    return grows ? [] : [{ label: title.trim(), note: descending ? "descending" : "", choose }];
  });
  view.dialog = menu("Sort by", [...choices, { label: "nothing", choose: () => sorts.delete(focus) }], now?.column);
}

export const askRate: TerminalAction = (view, scene, { name }) => {
  const { ladder } = scene;
  const choices = ladder.gbps.map(
    (rateGbps, level): Choice => ({
      label: `${ladder.labels[level]} Gbps`,
      choose: () => view.send({ do: "rate", terminal: name, rateGbps }),
    }),
  );
  const link = linkOf(name, scene);
  view.dialog = menu(`Rate of ${name}`, choices, ladder.gbps.indexOf(link?.rateGbps ?? 0));
};

/** Lighting a beam is confirmed. Shutting one never is. */
export const switchBeam: TerminalAction = (view, _, { name, beam }) => {
  const send = (): void => view.send({ do: "beam", terminal: name, on: !beam });
  if (beam) return send();
  const question = `The laser of ${name} will light. Is its path clear of people?`;
  view.dialog = { kind: "confirm", title: "Beam on", question, confirm: send };
};
