/** All the terminals of a testbed: taking hold of them, stopping them, and letting them go. */
import type { Random } from "../../core/base/random.js";
import { terminalsOf } from "../../core/testbed/unit-names.js";
import { BEAT_MS, LEASE_MS, WRAP, wireText } from "../../protocol/messages.js";
import type { Transport } from "../../protocol/transport.js";
import type { Context } from "../context.js";
import { AimScatter } from "../pointing/aim-scatter.js";
import { StopLatch } from "../safety/stop-latch.js";
import { usableState } from "../safety/stored-state.js";
import { safetyWarnings } from "../safety/warnings.js";
import type { SavedState } from "../saved-state.js";
import { restoreTerminal, saveTerminal } from "./saved-terminal.js";
import { Terminal } from "./terminal.js";
import { ORDER_LIFE_MS, type Session, type UnitClient } from "./unit-client.js";

export interface FleetOptions {
  readonly transport: Transport;
  readonly random: Random;
  readonly holder: string;
  /** From an earlier run. */
  readonly savedState?: SavedState;
  onForeignStop(unit: string, token: number): void;
}

/** Long enough to hear whether another controller is at work. */
const LISTEN_MS = 250;
/** An Arduino takes two seconds to boot after its port is opened. */
const ROLL_CALL_MS = 3500;
/** A dead controller's lease has lapsed by now, even if its last order came as late as it could. */
const LIVE_HOLDER_MS = LEASE_MS + ORDER_LIFE_MS;
const RELEASE_TIMEOUT_MS = 2500;
const RELEASE_LOOK_MS = 10;

export class Fleet {
  readonly terminals: readonly Terminal[];
  /** By site. */
  readonly terminalsAt: readonly (readonly Terminal[])[];
  readonly units: readonly UnitClient[];
  readonly stop: StopLatch;
  /** The part of the saved state that holds for this testbed. */
  readonly usableState: SavedState;
  phase: "gathering" | "gathered" | "refused" = "gathering";
  /** When no unit at all could last be heard. */
  cutOffAtMs = 0;
  readonly #claimFromMs: number;
  #rollCallAtMs: number;

  constructor(
    private readonly context: Context,
    options: FleetOptions,
  ) {
    const { network, clock } = context;
    this.#claimFromMs = clock.nowMs() + LISTEN_MS;
    this.#rollCallAtMs = clock.nowMs() + ROLL_CALL_MS;
    this.stop = new StopLatch(options.random, options.savedState);
    const session: Session = {
      ...context,
      transport: options.transport,
      holder: wireText(options.holder, 32),
      stop: this.stop,
      drawToken: () => options.random.integer(1, WRAP - 1),
      mayClaim: () => this.#mayClaim(),
      onForeignStop: options.onForeignStop,
    };
    const { state, warnings } = usableState(network, options.savedState);
    const scatter = new AimScatter(network.testbed.control);
    this.usableState = state;
    this.terminals = terminalsOf(network.testbed).map(
      (spec) => new Terminal(spec, session, scatter, state.terminals[spec.name]),
    );
    for (const terminal of this.terminals)
      restoreTerminal(network, terminal, state.terminals[terminal.name] ?? {}, clock.nowMs());
    for (const warning of [...warnings, ...safetyWarnings(network, state)])
      context.emit("notice", "warning", "", warning);
    this.terminalsAt = network.sites.map((_, site) => this.terminals.filter((terminal) => terminal.site === site));
    this.units = this.terminals.flatMap((terminal) => [terminal.transceiver, terminal.gimbal]);
  }

  /** Notices silent units, and repeats whatever has not been confirmed. */
  check(): void {
    for (const unit of this.units) unit.check();
    for (const terminal of this.terminals) terminal.drive();
    if (!this.units.some((unit) => unit.leased)) this.cutOffAtMs = this.context.clock.nowMs();
    if (this.phase === "gathering") this.#gather();
  }

  /**
   * Shuts every beam and gives up every lease. A unit that has not been heard may still be lit from an earlier run, so
   * it is waited for too. Gives the units that did not confirm, which are left to their watchdogs.
   */
  release(): Promise<string[]> {
    const { clock } = this.context;
    const startMs = clock.nowMs();
    const timeoutMs = ({ state }: UnitClient): number => {
      if (state === "missing") return Math.max(2 * BEAT_MS, this.#rollCallAtMs - startMs);
      return state === "lost" || state === "wrong" ? RELEASE_TIMEOUT_MS : LIVE_HOLDER_MS + 2 * BEAT_MS;
    };
    return new Promise((resolve) => {
      const look = (): void => {
        const waiting = this.phase === "refused" ? [] : this.units.filter((unit) => !unit.released);
        if (waiting.some((unit) => clock.nowMs() - startMs < timeoutMs(unit))) return;
        timer.cancel();
        resolve(waiting.map(({ spec }) => spec.name));
      };
      const timer = clock.every(RELEASE_LOOK_MS, look);
      if (this.phase !== "refused") for (const unit of this.units) unit.release();
    });
  }

  saveTerminals(earlier: SavedState | undefined): SavedState["terminals"] {
    const terminals = { ...earlier?.terminals };
    for (const terminal of this.terminals) {
      terminals[terminal.name] = saveTerminal(this.context.network, terminal, terminals[terminal.name]);
    }
    return terminals;
  }

  async close(): Promise<void> {
    await Promise.all(this.units.map((unit) => unit.close()));
  }

  #mayClaim(): boolean {
    if (this.phase !== "gathering") return this.phase === "gathered";
    return this.context.clock.nowMs() >= this.#claimFromMs && this.units.every((unit) => unit.state !== "held");
  }

  #gather(): void {
    const nowMs = this.context.clock.nowMs();
    const held = this.units.filter((unit) => unit.state === "held");
    const taken = held.find((unit) => unit.heldForMs > LIVE_HOLDER_MS);
    if (taken) this.#refuse(taken);
    else if (held.length > 0) this.#rollCallAtMs = Math.max(this.#rollCallAtMs, nowMs + 4 * BEAT_MS);
    else if (nowMs >= this.#rollCallAtMs || this.units.every((unit) => unit.leased)) {
      this.phase = "gathered";
      for (const unit of this.units) if (unit.state === "missing") unit.reportMissing();
    }
  }

  #refuse({ spec, hello }: UnitClient): void {
    this.phase = "refused";
    // Two controllers that start together may each have won some units.
    for (const unit of this.units) if (unit.leased) unit.release();
    const message = `Another controller is at work: ${hello?.holder} holds the lease on ${spec.name}. Quit it first.`;
    this.context.emit("lease-refused", "error", spec.name, message);
  }
}
