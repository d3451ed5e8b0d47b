/** A driver behind a unit server, which gives it the lease, the watchdog and the limits. */

import type { Clock } from "../../core/base/clock.js";
import type { Random } from "../../core/base/random.js";
import { WRAP } from "../../protocol/messages.js";
import { portToController } from "../../protocol/port.js";
import type { Transport } from "../../protocol/transport.js";
import type { Driver } from "../drivers/base/driver.js";
import type { Hardware } from "../hardware.js";
import { roleOf } from "../roles.js";
import { UnitServer } from "../unit-server.js";

export interface DrivenUnitOptions {
  name: string;
  driver: Driver & Hardware;
  clock: Clock;
  /** The unit's side. */
  transport: Transport;
  /** Draws the boot ids. */
  random: Random;
  /** The protocol has only a flag for a fault. This gives the reason, each time that it changes. */
  onProblem(problem: string): void;
}

export class DrivenUnit {
  #server: UnitServer | undefined;
  #identity = "";
  #problem: string | undefined;
  #closing = false;

  constructor(private readonly options: DrivenUnitOptions) {
    options.driver.start(() => this.#review());
  }

  /** Shuts the beam and brakes, and waits for the device to confirm it. */
  async close(): Promise<void> {
    this.#closing = true;
    await this.#server?.close();
    await this.options.driver.close();
  }

  /** A hello tells what the device can do, so the unit boots once that is known, and again if another device answers. */
  #review(): void {
    const { name, driver, clock, transport, random, onProblem } = this.options;
    if (driver.problem !== this.#problem && driver.problem) onProblem(driver.problem);
    this.#problem = driver.problem;
    if (!driver.known || this.#closing) return;
    const identity = JSON.stringify([driver.model, roleOf(driver).abilities]);
    if (identity === this.#identity) return;
    this.#identity = identity;
    void this.#server?.close();
    const [openPort, bootId] = [portToController(transport, name), random.integer(1, WRAP - 1)];
    this.#server = new UnitServer({ name, hardware: driver, clock, openPort, bootId });
  }
}
