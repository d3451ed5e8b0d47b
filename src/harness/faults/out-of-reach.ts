/** What a harness cannot do to a testbed, because that part of it is real. */

import type { Network } from "../../core/testbed/network.js";
import { pathNamed } from "../../core/testbed/path-names.js";
import { isReal } from "../../core/testbed/reach.js";
import { type TerminalSpec, terminalsOf } from "../../core/testbed/unit-names.js";
import type { CheckedCommand } from "../commands.js";
import { FAULTS, unitsHitBy } from "./kinds.js";

/** Why a command cannot be carried out on this testbed, if that is so. `emulated` says whether there is a world. */
export function outOfReach(network: Network, emulated: boolean, command: CheckedCommand): string | undefined {
  const { testbed } = network;
  const feelsTheAir = ({ units }: TerminalSpec): boolean =>
    !isReal(testbed, units.transceiver) || units.attenuator in testbed.hardware;
  const noWorld = emulated ? undefined : "This needs emulated units, and this run has none.";
  const realAir = (terminals: readonly TerminalSpec[]): string | undefined =>
    terminals.some(feelsTheAir) ? undefined : "The light here is real, and no attenuator stands in it.";
  if (command.do === "rain" || command.do === "fog") return noWorld ?? realAir(terminalsOf(testbed));
  if (command.do !== "fault") return undefined;
  const { fault } = command;
  if (fault.kind === "bird" || fault.kind === "crane") {
    const { a, b } = pathNamed(network, fault.target);
    return noWorld ?? realAir(terminalsOf(testbed).filter(({ site }) => site === a || site === b));
  }
  if (FAULTS[fault.kind].place !== "unit") return undefined;
  const units = unitsHitBy(network, fault);
  const names = units.length === 0 && "target" in fault ? [fault.target] : units.map(({ name }) => name);
  const allReal = names.every((name) => isReal(testbed, name));
  return noWorld ?? (allReal ? `${names[0]} is real, so no "${fault.kind}" can be put into it.` : undefined);
}
