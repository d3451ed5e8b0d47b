/** The keys of each dialog, which take the place of the usual ones while it is open. */
import { clamp } from "../../../core/base/clamp.js";
import { linkOf } from "../tables/terminals.js";
import type { View } from "../view.js";
import { helpOverflow } from "../widgets/help.js";
import { type Binding, key, pair } from "./binding.js";
import type { Alignment, Dialog, Menu } from "./dialog.js";
import { JOG_STEPS_URAD } from "./dialogs.js";

const MAX_TYPED = 40;
const MENU_PAGE = 10;

function close(view: View): void {
  view.dialog = undefined;
}

const closing = (hint: string, ...others: string[]): Binding => ({
  ...key("escape", hint, close, hint),
  keys: ["escape", ...others],
});

/** Edits a text, which `change` is given the means to change. */
function typing(change: (view: View, edit: (text: string) => string) => void): Binding {
  const edit = (pressed: string) => (text: string) => {
    if (pressed === "ctrl-u") return "";
    return pressed === "backspace" ? [...text].slice(0, -1).join("") : (text + pressed).slice(0, MAX_TYPED);
  };
  return { keys: ["typed", "backspace", "ctrl-u"], label: "", run: (view, pressed) => change(view, edit(pressed)) };
}

function menuKeys(menu: Menu): Binding[] {
  const choices = menu.choices(menu.typed);
  const move = (rows: number): void => {
    menu.cursor = clamp(menu.cursor + rows, 0, choices.length - 1);
  };
  const choose = (view: View): void => {
    if (choices.length === 0) return;
    close(view);
    choices[menu.cursor].choose();
  };
  return [
    { ...pair("↑↓", ["up", "shift-tab"], ["down", "tab"], (_, sign) => move(sign)), hint: "move" },
    pair("", ["pageup"], ["pagedown"], (_, sign) => move(sign * MENU_PAGE)),
    pair("", ["home"], ["end"], (_, sign) => move(sign * Infinity)),
    key("enter", "choose", choose, "choose"),
    closing("cancel"),
    typing((_, edit) => Object.assign(menu, { typed: edit(menu.typed), cursor: 0 })),
  ];
}

function alignmentKeys(dialog: Alignment): Binding[] {
  const jog = (view: View, right: number, up: number): void => {
    if (!view.mayJog) {
      view.say(view.mayOperate ? "Jogging needs manual mode. Press m." : "This view can only watch.", false);
      return;
    }
    const stepUrad = JOG_STEPS_URAD[dialog.step];
    view.send({ do: "jog", terminal: dialog.terminal, azimuthUrad: right * stepUrad, elevationUrad: up * stepUrad });
  };
  const changeStep = (_: View, sign: number): void => {
    dialog.step = clamp(dialog.step + sign, 0, JOG_STEPS_URAD.length - 1);
  };
  const ends = ({ scene }: View): readonly string[] =>
    (scene && linkOf(dialog.terminal, scene)?.terminals) ?? [dialog.terminal];
  const otherEnd = (view: View): void => {
    dialog.terminal = ends(view).find((name) => name !== dialog.terminal) ?? dialog.terminal;
  };
  const forgetBest = (view: View): void => {
    for (const [name, reception] of view.run?.receptions ?? []) if (ends(view).includes(name)) reception.bestDbm = null;
  };
  const jogging = (hint: string) => (view: View) => view.mayJog && hint;
  const switchMode = (view: View): void => {
    if (view.mayOperate) view.send({ do: view.mayJog ? "automatic" : "manual" });
    else view.say("This view can only watch.", false);
  };
  return [
    { ...pair("←→", ["left", "h"], ["right", "l"], (view, sign) => jog(view, sign, 0)), hint: jogging("az") },
    { ...pair("↑↓", ["down", "j"], ["up", "k"], (view, sign) => jog(view, 0, sign)), hint: jogging("el") },
    { ...pair("- +", ["-"], ["+", "="], changeStep), hint: jogging("step") },
    { ...key("tab", "other end", otherEnd, jogging("end")), label: "Tab" },
    key("0", "reset best", forgetBest, "reset best"),
    key("m", "manual or automatic", switchMode, (view) => view.mayOperate && (view.mayJog ? "auto" : "manual, to jog")),
    closing("done", "enter", "q", "a", "v"),
  ];
}

function filterKeys(): Binding[] {
  const clear = (view: View): void => {
    view.filters.delete(view.focus);
    close(view);
  };
  return [
    key("enter", "keep", close, "keep"),
    key("escape", "clear", clear, "clear"),
    pair("", ["up"], ["down"], (view, sign) => view.moveSelection(sign)),
    typing(({ filters, focus }, edit) => filters.set(focus, edit(filters.get(focus) ?? ""))),
  ];
}

function helpKeys(dialog: Extract<Dialog, { kind: "help" }>): Binding[] {
  const scroll = (view: View, rows: number): void => {
    dialog.top = clamp(dialog.top + rows, 0, helpOverflow(view));
  };
  return [
    { ...pair("↑↓", ["up", "k"], ["down", "j"], scroll), hint: (view) => helpOverflow(view) > 0 && "scroll" },
    pair("", ["pageup"], ["pagedown"], (view, sign) => scroll(view, sign * MENU_PAGE)),
    closing("close", "?", "enter"),
    key("q", "quit", (view) => view.wish({ type: "quit" }), "quit"),
  ];
}

export function dialogKeys(dialog: Dialog): Binding[] {
  switch (dialog.kind) {
    case "menu":
      return menuKeys(dialog);
    case "confirm": {
      const confirm = (view: View): void => {
        close(view);
        dialog.confirm();
      };
      // Enter refuses, so that a second press of it, after a menu, lights nothing.
      const refuse = { ...closing("no", "typed", "enter"), label: "n" };
      return [{ ...key("y", "yes", confirm, "yes"), keys: ["y", "Y"] }, refuse];
    }
    case "align":
      return alignmentKeys(dialog);
    case "filter":
      return filterKeys();
    case "help":
      return helpKeys(dialog);
  }
}
