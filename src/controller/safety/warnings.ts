/** Settings that are allowed, but of which a person should know before a beam is lit. */
import { listOf } from "../../core/base/spelling.js";
import type { Network } from "../../core/testbed/network.js";
import { hasRealLight, isOnBench, isReal, onBenchAsWritten } from "../../core/testbed/reach.js";
import { worstAimErrorMrad } from "../../core/testbed/settings/control.js";
import { terminalsOf } from "../../core/testbed/unit-names.js";
import type { SavedState } from "../saved-state.js";
import { coneHoldsAimError } from "./safe-cone.js";

/** `state` must be the usable part of what was saved. */
export function safetyWarnings({ testbed }: Network, state: SavedState): string[] {
  const { control } = testbed;
  const worstMrad = worstAimErrorMrad(control);
  const alongMap = terminalsOf(testbed).filter(({ name, units }) => {
    const { bearings = {}, mount } = state.terminals[name] ?? {};
    const turnsRealLight = hasRealLight(testbed, name) && isReal(testbed, units.gimbal);
    const unsaid = onBenchAsWritten(testbed, name) === undefined && !isOnBench(testbed, name);
    return turnsRealLight && unsaid && Object.keys(bearings).length === 0 && !mount;
  });
  const names = listOf(
    alongMap.map(({ name }) => name),
    "and",
  );
  return [
    worstMrad > control.knockMrad &&
      `control.knockMrad is ${control.knockMrad}, but control.mountErrorMrad lets even a new mount be ${worstMrad.toFixed(1)} mrad off. That is taken for both.`,
    !coneHoldsAimError(control) &&
      `An aim may be ${worstMrad.toFixed(1)} mrad off, which control.safeConeMrad (${control.safeConeMrad}) cannot hold. No beam is lit before light has been seen. Teach the bearings and lower the errors, or widen the cone.`,
    names &&
      `${names} will light real optics along the map's bearings, which nobody has confirmed. On a table, set terminals.NAME.onBench to true and teach them. If the map is true, set onBench to false.`,
  ].filter((warning): warning is string => Boolean(warning));
}
