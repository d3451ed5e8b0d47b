/** Throws faults at a running testbed, and heals each when its time is up. */
import type { Emit } from "../../controller/events.js";
import type { Clock, Timer } from "../../core/base/clock.js";
import type { Network } from "../../core/testbed/network.js";
import { pathNamed } from "../../core/testbed/path-names.js";
import type { Emulation } from "../emulation.js";
import type { Traffic } from "../traffic/traffic.js";
import { EFFECTS, type Switch, switchesFor } from "./effects.js";
import type { FaultyTransport } from "./faulty-transport.js";
import { FAULTS, type Fault, unitsHitBy } from "./kinds.js";

export interface InjectorOptions {
  network: Network;
  clock: Clock;
  wire: FaultyTransport;
  emulation: Emulation | undefined;
  traffic?: Traffic;
  setControllerKilled(killed: boolean): void;
  emit: Emit;
}

interface Active {
  readonly fault: Fault;
  /** Of its events. A path has the name that the controller gives it, however it was typed. */
  readonly subject: string;
  readonly switches: readonly Switch[];
  /** The units that a stop may fail to reach because of it. */
  readonly cutsOff: readonly string[];
  timer?: Timer;
}

/** A burst of noise takes this long to leave a line, and spoils the frame that it meets. */
const NOISE_MS = 100;

function targetsOf(fault: Fault): string {
  if (fault.kind === "swap") return `${fault.target} and ${fault.with}`;
  return "target" in fault ? fault.target : "";
}

function wordsFor(fault: Fault): string {
  const targets = targetsOf(fault);
  const degree =
    "fraction" in fault
      ? ` (${+(100 * fault.fraction).toFixed(3)}%)`
      : "delayMs" in fault
        ? ` (${fault.delayMs} ms)`
        : "";
  return `${targets && ` at ${targets}`}: ${FAULTS[fault.kind].about}${degree}`;
}

export class Injector {
  /** How many faults have been thrown. */
  count = 0;
  readonly #active = new Set<Active>();
  /** By effect and target: how many faults hold it on. It ends with the last of them. */
  readonly #holds = new Map<string, number>();

  constructor(private readonly options: InjectorOptions) {}

  /** Says what it did. Throws `InputError` for a fault that cannot be thrown. */
  inject(fault: Fault): string {
    const { network, clock, emit } = this.options;
    const units = unitsHitBy(network, fault);
    const { momentary, ...effect } = EFFECTS[fault.kind];
    const shared = (key: string, set: Switch): Switch => this.#shared(key, set);
    const switches = switchesFor(fault.kind, fault, { ...this.options, units, shared });
    const cutsOff = effect.cutsOff ? units.map(({ name }) => name) : [];
    const subject = FAULTS[fault.kind].aim === "path" ? pathNamed(network, targetsOf(fault)).name : targetsOf(fault);
    const active: Active = { fault, subject, switches, cutsOff };
    const seconds = "seconds" in fault ? fault.seconds : undefined;
    const lasting = momentary ? "" : seconds === undefined ? ", until it is healed" : `, for ${+seconds.toFixed(2)} s`;
    const message = `Fault${wordsFor(fault)}${lasting}.`;
    this.count++;
    this.#active.add(active);
    emit("fault", "warning", subject, message, seconds === undefined ? undefined : { seconds });
    for (const set of switches) set(true);
    if (momentary) active.timer = clock.after(NOISE_MS, () => this.#active.delete(active));
    else if (seconds !== undefined) active.timer = clock.after(seconds * 1000, () => this.#end(active));
    return message;
  }

  /** Ends every fault that can end, and says how many there were. */
  heal(): number {
    const lasting = [...this.#active].filter(({ fault }) => !EFFECTS[fault.kind].momentary);
    for (const active of lasting) this.#end(active);
    return lasting.length;
  }

  /** Whether a fault stands between the controller and a unit. */
  cutsOff(unit: string): boolean {
    for (const { cutsOff } of this.#active) if (cutsOff.includes(unit)) return true;
    return false;
  }

  /** Leaves the faults as they are, and starts no healing later. */
  close(): void {
    for (const { timer } of this.#active) timer?.cancel();
  }

  #end(active: Active): void {
    const { fault, subject, switches, timer } = active;
    timer?.cancel();
    this.#active.delete(active);
    const targets = targetsOf(fault);
    this.options.emit("fault", "info", subject, `The ${fault.kind} fault${targets && ` at ${targets}`} is over.`);
    for (const set of switches) set(false);
  }

  #shared(key: string, set: Switch): Switch {
    return (on) => {
      const holds = (this.#holds.get(key) ?? 0) + (on ? 1 : -1);
      this.#holds.set(key, holds);
      if (holds === (on ? 1 : 0)) set(on);
    };
  }
}
