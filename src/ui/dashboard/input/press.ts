/** Finds what a key does, here and now. */

import { STOP_KEY } from "../messages.js";
import type { View } from "../view.js";
import type { Binding } from "./binding.js";
import { dialogKeys } from "./dialog-keys.js";
import { GROUPS, groupsFor } from "./keys.js";

export function press(view: View, pressed: string): void {
  const bound = ({ keys }: Binding): boolean =>
    keys.includes(pressed) || (keys.includes("typed") && [...pressed].length === 1);
  // Nothing is operated blind.
  if (view.isCramped && pressed !== STOP_KEY && pressed !== "q") return;
  if (view.isCramped || pressed === STOP_KEY) view.dialog = undefined;
  view.dismissMessage();
  const bindings = view.dialog ? dialogKeys(view.dialog) : groupsFor(view).flatMap((group) => group.bindings);
  const binding = bindings.find(bound);
  const why = GROUPS.map((group) => group.bindings.some(bound) && group.unavailable?.(view)).find(Boolean);
  if (binding) binding.run(view, pressed);
  else if (why && !view.dialog) view.say(why, false);
}
