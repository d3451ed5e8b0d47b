/** The attenuators of a bench, under lease. They belong to whoever makes the weather or measures the bench. */

import type { Timer } from "../../core/base/clock.js";
import type { Random } from "../../core/base/random.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { type MessageOf, WRAP, wireText } from "../../protocol/messages.js";
import type { Transport } from "../../protocol/transport.js";
import type { Context } from "../context.js";
import { StopLatch } from "../safety/stop-latch.js";
import { type Session, UnitClient } from "./unit-client.js";

const CHECK_MS = 250;
const ROLL_CALL_MS = 5000;
/** A smaller change is not worth an order, and an instrument may round by as much. */
const RESOLUTION_CDB = 5;

export class Attenuators {
  /** By the name of the terminal before whose receiver each stands. */
  readonly units = new Map<string, UnitClient<MessageOf<"loss">>>();
  readonly #wantedCdb = new Map<string, number>();
  readonly #warned = new Set<string>();
  readonly #timers: Timer[];

  constructor(
    private readonly context: Context,
    { transport, random, holder }: { transport: Transport; random: Random; holder: string },
  ) {
    const { network, clock } = context;
    const session: Session = {
      ...{ ...context, transport, holder: wireText(holder, 32), stop: new StopLatch(random) },
      drawToken: () => random.integer(1, WRAP - 1),
      mayClaim: () => true,
      onForeignStop: (unit) =>
        this.#warn(unit, `${unit} is stopped, and keeps its setting. \`fso send\` can resume it.`),
    };
    for (const spec of unitsOf(network.testbed).filter(({ kind }) => kind === "attenuator")) {
      this.units.set(spec.terminal.name, new UnitClient(spec, session, () => {}));
    }
    const all = [...this.units.values()];
    const callRoll = (): void => {
      for (const unit of all.filter(({ state }) => state === "missing")) unit.reportMissing();
      for (const { spec, problem } of all.filter(({ state }) => state === "held")) {
        this.#warn(spec.name, `${spec.name} cannot be set: it ${problem}.`);
      }
    };
    const check = (): void => {
      for (const unit of all) unit.check();
    };
    this.#timers = all.length === 0 ? [] : [clock.every(CHECK_MS, check), clock.after(ROLL_CALL_MS, callRoll)];
  }

  /** Called again and again, this survives any loss. Returns whether the attenuator has confirmed the setting. */
  set(terminal: string, lossDb: number): boolean {
    const unit = this.units.get(terminal);
    if (!unit?.ready || !unit.status) return false;
    const { name } = unit.spec;
    const cdbMax = unit.hello?.cdbMax ?? 0;
    if (Number.isFinite(lossDb) && lossDb * 100 > cdbMax) {
      this.#warn(name, `${name} goes only to ${cdbMax / 100} dB, and ${lossDb.toFixed(1)} dB is wanted.`);
    }
    const asked = Math.round(Math.min(Math.max(0, lossDb * 100), cdbMax));
    const last = this.#wantedCdb.get(terminal) ?? asked;
    const cdb = Math.abs(asked - last) < RESOLUTION_CDB ? last : asked;
    const reported = Math.abs(unit.status.cdb - cdb) <= RESOLUTION_CDB ? cdb : unit.status.cdb;
    this.#wantedCdb.set(terminal, cdb);
    unit.ensure({ t: "attenuate", cdb }, cdb, reported);
    return unit.holds("attenuate", cdb, reported);
  }

  /** Each keeps its setting. */
  async close(): Promise<void> {
    for (const timer of this.#timers) timer.cancel();
    for (const unit of this.units.values()) unit.release();
    await Promise.all([...this.units.values()].map((unit) => unit.close()));
  }

  /** Once for each unit and kind of trouble. */
  #warn(unit: string, message: string): void {
    const trouble = message.replace(/[\d.]+ dB/g, "");
    if (!this.#warned.has(trouble)) this.context.emit("notice", "warning", unit, message);
    this.#warned.add(trouble);
  }
}
