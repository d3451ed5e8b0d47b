/** An operator's `home`: the way back into use for a gimbal that does not know where it is. */
import type { Outcome } from "../operator.js";
import type { ControllerState } from "../state.js";
import { refused } from "./manual.js";

export function home({ fleet, linkManager }: ControllerState, name: string): Outcome {
  const terminal = fleet.terminals.find((each) => each.name === name);
  if (!terminal) return refused(`there is no terminal "${name}". Names look like ${fleet.terminals.at(-1)?.name}`);
  const { gimbal, position } = terminal;
  if (!gimbal.ready) return refused(`${gimbal.spec.name} is ${gimbal.state}`);
  if (position.doubt === undefined) return refused(`${gimbal.spec.name} knows where it is`);
  if (gimbal.status?.relative) {
    return refused(`${gimbal.spec.name} has no home to find. Teach it again with fso calibrate --teach`);
  }
  const link = linkManager.of(terminal);
  if (link) linkManager.close(link);
  if (gimbal.status?.unhomed) {
    terminal.turnByHand(terminal.middle);
    return { ok: true, message: `${gimbal.spec.name} is sent to find its home, with its beam off.` };
  }
  position.accept();
  return {
    ok: true,
    message: `On your word that it has been homed, the count of ${gimbal.spec.name} is believed again.`,
  };
}
