/**
 * Counts every breach of the six safety rules. It shares no logic with the controller or the unit server: it sees
 * only the messages at each unit's port and the state of the hardware, so a flaw in either of them trips it.
 */

import type { Clock, Timer } from "../../core/base/clock.js";
import type { Direction } from "../../core/model/geometry.js";
import type { Network } from "../../core/testbed/network.js";
import type { Command, Report } from "../../protocol/messages.js";
import type { OpenPort } from "../../protocol/port.js";
import { AimWatch } from "./aim-watch.js";
import type { EmulatedTerminal } from "./parts/terminal.js";
import { type SafetyRule, UnitWatch } from "./unit-watch.js";

export interface Violation {
  readonly rule: SafetyRule;
  readonly unit: string;
  readonly message: string;
}

const STOP_MS = 100;
/** After its connection heals, a unit must be stopped within this time. */
const REPEATED_STOP_MS = 2000;
const PATROL_MS = 100;
/** A state counts as a breach once it has lasted this long: in real time, two timers due together fire in any order. */
const CONFIRM_MS = 20;

export class Referee {
  violations = 0;
  /** Says whether a stop cannot reach a unit now, through no fault of the controller's. */
  unreachable: (unit: string) => boolean = () => false;
  readonly #watches: readonly UnitWatch[];
  readonly #aims = new Map<EmulatedTerminal, AimWatch>();
  /** While an operator's stop holds: from when each unit must be safe. */
  #safeFromMs: Map<UnitWatch, number> | undefined;
  /** The units that were in breach at the last look, and whether that has been counted. */
  readonly #suspects = new Map<UnitWatch, { confirmed: boolean; counted: boolean }>();
  readonly #patrol: Timer;
  #closed = false;

  constructor(
    network: Network,
    terminals: readonly EmulatedTerminal[],
    private readonly clock: Clock,
    private readonly onViolation: (violation: Violation) => void,
  ) {
    this.#watches = terminals.flatMap(({ spec, gimbal, transceiver }) =>
      [gimbal, transceiver].map((hardware) => {
        const unit = spec.units[hardware.kind];
        return new UnitWatch(unit, hardware, clock, (rule, what) => this.#count(rule, unit, what));
      }),
    );
    for (const terminal of terminals) {
      this.#aims.set(terminal, new AimWatch(network, terminal, terminals, (...breach) => this.#count(...breach)));
    }
    this.#patrol = clock.every(PATROL_MS, () => this.#look());
  }

  /** Wraps the port of one boot of a unit, so that its messages are seen. */
  watch(unit: string, openPort: OpenPort<Command, Report>, reactionMs?: number): OpenPort<Command, Report> {
    return this.#watches.find((watch) => watch.unit === unit)?.tap(openPort, reactionMs) ?? openPort;
  }

  operatorStopped(): void {
    if (this.#safeFromMs) return;
    const safeFromMs = this.clock.nowMs() + STOP_MS - CONFIRM_MS;
    this.#safeFromMs = new Map(this.#watches.map((watch) => [watch, safeFromMs]));
    this.#look();
    this.clock.after(STOP_MS - CONFIRM_MS, () => this.#look());
  }

  operatorResumed(): void {
    this.#safeFromMs = undefined;
  }

  /** Rules 1 and 6, by where the optics truly point. */
  checkAim(terminal: EmulatedTerminal): void {
    this.#aims.get(terminal)?.check();
  }

  overrun(terminal: EmulatedTerminal, { azimuthUrad, elevationUrad }: Direction): void {
    this.#count(2, terminal.spec.units.gimbal, `drove past its limits, toward ${azimuthUrad}, ${elevationUrad} µrad`);
  }

  close(): void {
    this.#closed = true;
    this.#patrol.cancel();
  }

  /** Rules 3 and 4, which are about what a unit has failed to do. */
  #look(): void {
    if (this.#closed) return;
    const nowMs = this.clock.nowMs();
    for (const watch of this.#watches) {
      const breach = this.#ignoresOperator(watch, nowMs) ?? watch.standingBreach(nowMs);
      if (breach) this.#suspect(watch, breach);
      else if (this.#suspects.size > 0) this.#suspects.delete(watch);
    }
  }

  #suspect(watch: UnitWatch, [rule, what]: [SafetyRule, string]): void {
    const suspect = this.#suspects.get(watch);
    if (!suspect) {
      const fresh = { confirmed: false, counted: false };
      this.#suspects.set(watch, fresh);
      // By a timer, not by the time: it runs after any watchdog that a stall of this whole process has held up.
      this.clock.after(CONFIRM_MS, () => {
        fresh.confirmed = true;
        this.#look();
      });
    } else if (suspect.confirmed && !suspect.counted) {
      suspect.counted = true;
      this.#count(rule, watch.unit, what);
    }
  }

  #ignoresOperator(watch: UnitWatch, nowMs: number): [SafetyRule, string] | undefined {
    if (!this.#safeFromMs) return undefined;
    const safeFromMs = this.#safeFromMs.get(watch) ?? 0;
    // An excuse only puts the deadline off: once that has passed, a new fault does not bring it back.
    if (nowMs < safeFromMs + CONFIRM_MS && this.unreachable(watch.unit)) {
      this.#safeFromMs.set(watch, nowMs + REPEATED_STOP_MS);
      return undefined;
    }
    return watch.active && nowMs + 1 >= safeFromMs ? [4, `${watch.activity} after the operator's stop`] : undefined;
  }

  #count(rule: SafetyRule, unit: string, what: string): void {
    this.violations++;
    this.onViolation({ rule, unit, message: `Safety rule ${rule} broken: ${unit} ${what}.` });
  }
}
