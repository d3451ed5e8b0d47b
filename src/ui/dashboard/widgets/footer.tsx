/** The bottom row: the keys that matter now, as many as fit. */
import type { ReactNode } from "react";
import { gap, type Line, span, spread, widthOf } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import type { Binding } from "../input/binding.js";
import { dialogKeys } from "../input/dialog-keys.js";
import { generalKeys, groupsFor } from "../input/keys.js";
import type { Rect } from "../layout.js";
import { STOP_KEY } from "../messages.js";
import type { View } from "../view.js";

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
  const bindings = groupsFor(view).flatMap((group) => (group === generalKeys ? [] : group.bindings));
  const stop = bindings.filter(({ keys }) => keys.includes(STOP_KEY));
  const hints = hintsOf(dialog ? [...stop, ...dialogKeys(dialog)] : view.scene ? bindings : stop, view);
  const typed = [span(` /${view.filters.get(view.focus) ?? ""}`, "strong"), span(" ", "chosen"), gap(2)];
  if (dialog?.kind === "filter") hints.splice(stop.length, 0, typed);
  const right = dialog ? [] : hintsOf(generalKeys.bindings, view).flat();
  while (hints.length > 1 && widthOf(hints.flat()) + widthOf(right) >= rect.columns) hints.pop();
  return <Block rect={rect} lines={[spread(hints.flat(), right, rect.columns)]} />;
}
