/** The bottom row: the keys that matter now, as many as fit. */
import type { ReactNode } from "react";
import type { Binding } from "../dashboard/binding.js";
import { dialogKeys } from "../dashboard/dialog-keys.js";
import { generalKeys, groupsFor } from "../dashboard/keys.js";
import type { Rect } from "../dashboard/layout.js";
import { STOP_KEY } from "../dashboard/messages.js";
import type { View } from "../dashboard/view.js";
import { gap, type Line, span, spread, widthOf } from "../styled.js";
import { Block } from "./block.js";

function hintsOf(bindings: readonly Binding[], view: View): Line[] {
  return bindings.flatMap(({ keys, label, hint }) => {
    const text = typeof hint === "function" ? hint(view) : hint;
    if (!text) return [];
    if (keys.includes(STOP_KEY) && view.mayOperate) return [[span(` ${label} ${text} `, "alarm"), gap(1)]];
    return [[gap(1), span(label, "accent"), span(` ${text} `)]];
  });
}

export function Footer({ view, rect }: { view: View; rect: Rect }): ReactNode {
  const { dialog } = view;
  const usual = groupsFor(view).flatMap((group) => (group === generalKeys ? [] : group.bindings));
  const stop = usual.filter(({ keys }) => keys.includes(STOP_KEY));
  const hints = hintsOf(dialog ? [...stop, ...dialogKeys(dialog)] : view.scene ? usual : stop, view);
  const typed = [span(` /${view.filters.get(view.focus) ?? ""}`, "strong"), span(" ", "chosen"), gap(2)];
  if (dialog?.kind === "filter") hints.splice(stop.length, 0, typed);
  const right = dialog ? [] : hintsOf(generalKeys.bindings, view).flat();
  while (hints.length > 1 && widthOf(hints.flat()) + widthOf(right) >= rect.columns) hints.pop();
  return <Block rect={rect} lines={[spread(hints.flat(), right, rect.columns)]} />;
}
