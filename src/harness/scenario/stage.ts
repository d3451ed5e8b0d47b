/** What a scenario is played on: a rig, or an emulator whose controller is another program. */
import type { CheckedCommand } from "../commands.js";
import type { Rig } from "../rig.js";
import type { Conditions } from "./schema.js";

export interface Stage
  extends Pick<Rig, "network" | "clock" | "emulation" | "controller" | "onEvent" | "pass" | "perform">,
    Partial<Pick<Rig, "traffic">> {
  /** Why a command cannot be carried out here, if it cannot. */
  whyNotDone(command: CheckedCommand): string | undefined;
  /** Why conditions cannot be told true or false here, if they cannot. */
  whyNotJudged?(conditions: Conditions): string | undefined;
}
