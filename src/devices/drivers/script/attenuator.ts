/** A script's `set_loss` and `loss`. */
import { z } from "zod";
import type { Clock } from "../../../core/base/clock.js";
import { AttenuatorDriver } from "../base/attenuator.js";
import type { ScriptProcess } from "./process.js";

const dbSchema = z.number().min(0).max(200);

export class ScriptAttenuator extends AttenuatorDriver {
  constructor(
    private readonly script: ScriptProcess,
    clock: Clock,
  ) {
    super(clock);
  }

  protected async connect(): Promise<string> {
    const said = await this.script.start("attenuator", ["set_loss", "loss"], z.object({ max_loss_db: dbSchema }));
    this.maxLossDb = said.max_loss_db;
    return said.model;
  }

  protected attenuate(lossDb: number): Promise<void> {
    return this.script.order("set_loss", lossDb);
  }

  protected measure(): Promise<number> {
    return this.script.call("loss", [], dbSchema);
  }

  protected hangUp(): Promise<void> {
    return this.script.stop();
  }
}
