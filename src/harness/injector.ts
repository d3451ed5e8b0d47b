/** Throws faults at a running testbed, and heals each when its time is up. */
import type { Emit } from "../controller/events.js";
import { InputError } from "../core/errors.js";
import type { Network } from "../core/network.js";
import type { UnitSpec } from "../core/units.js";
import type { Clock, Timer } from "../protocol/clock.js";
import type { Emulation } from "./emulation.js";
import { FAULTS, type Fault, pathNamed, unitsHitBy } from "./faults.js";
import type { FaultyTransport } from "./faulty-transport.js";

export interface InjectorOptions {
  network: Network;
  clock: Clock;
  wire: FaultyTransport;
  emulation: Emulation | undefined;
  setControllerKilled(killed: boolean): void;
  emit: Emit;
}

/** Turns one effect of a fault on or off. */
type Switch = (on: boolean) => void;

interface Active {
  readonly fault: Fault;
  readonly switches: readonly Switch[];
  /** The units that a stop may fail to reach because of it. */
  readonly cutsOff: readonly string[];
  timer?: Timer;
}

/** These leave a unit's line and firmware working. */
const HARDWARE_FAULTS: readonly Fault["kind"][] = ["stall", "knock", "dead-laser", "stuck-reading", "wild-reading"];
/** A burst of noise takes this long to leave a line, and spoils the frame that it meets. */
const NOISE_MS = 100;

function subjectOf(fault: Fault): string {
  if (fault.kind === "swap") return `${fault.target} and ${fault.with}`;
  return "target" in fault ? fault.target : "";
}

function wordsFor(fault: Fault): string {
  const subject = subjectOf(fault);
  const degree =
    "fraction" in fault
      ? ` (${+(100 * fault.fraction).toFixed(3)}%)`
      : "delayMs" in fault
        ? ` (${fault.delayMs} ms)`
        : "";
  return `${subject && ` at ${subject}`}: ${FAULTS[fault.kind].about}${degree}`;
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
    const switches = this.#switchesFor(fault, units);
    const cutsOff = HARDWARE_FAULTS.includes(fault.kind) ? [] : units.map(({ name }) => name);
    const active: Active = { fault, switches, cutsOff };
    const momentary = fault.kind === "knock" || fault.kind === "boot-noise";
    const seconds = momentary ? undefined : fault.seconds;
    const lasting = momentary ? "" : seconds === undefined ? ", until it is healed" : `, for ${+seconds.toFixed(2)} s`;
    const message = `Fault${wordsFor(fault)}${lasting}.`;
    this.count++;
    this.#active.add(active);
    emit("fault", "warning", subjectOf(fault), message, seconds === undefined ? undefined : { seconds });
    for (const set of switches) set(true);
    if (momentary) active.timer = clock.after(NOISE_MS, () => this.#active.delete(active));
    else if (seconds !== undefined) active.timer = clock.after(seconds * 1000, () => this.#end(active));
    return message;
  }

  /** Ends every fault that can end, and says how many there were. */
  heal(): number {
    const lasting = [...this.#active].filter(({ fault }) => fault.kind !== "knock" && fault.kind !== "boot-noise");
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
    const { fault, switches, timer } = active;
    timer?.cancel();
    this.#active.delete(active);
    const subject = subjectOf(fault);
    this.options.emit("fault", "info", subject, `The ${fault.kind} fault${subject && ` at ${subject}`} is over.`);
    for (const set of switches) set(false);
  }

  #switchesFor(fault: Fault, units: readonly UnitSpec[]): Switch[] {
    const { network, wire, emulation, setControllerKilled } = this.options;
    switch (fault.kind) {
      case "loss":
      case "corruption":
      case "duplication":
      case "delay":
      case "split-frames":
      case "half-frames":
      case "unplug": {
        const own = { ...fault };
        return units.map(
          ({ name }) =>
            (on) =>
              wire.setFault(name, own, on),
        );
      }
      case "boot-noise":
        return units.map(
          ({ name }) =>
            () =>
              wire.makeNoise(name),
        );
      case "swap": {
        const taken = units.find(({ name }) => wire.isSwapped(name));
        if (taken) throw new InputError(`The cable of ${taken.name} is swapped already. Heal that first.`);
        return [(on) => wire.setSwapped(units[0].name, units[1].name, on)];
      }
      case "broker-restart":
        return [this.#shared(fault.kind, (on) => wire.setDown(on))];
      case "kill-controller":
        return [this.#shared(fault.kind, setControllerKilled)];
      case "bird":
      case "crane": {
        const path = pathNamed(network, fault.target);
        return [this.#shared(path.name, (on) => emulation?.world.setObstructed(path, on))];
      }
      default:
        return units.flatMap((unit) => this.#unitSwitch(fault, unit) ?? []);
    }
  }

  /** Undefined for a real unit, which no fault can be put into. */
  #unitSwitch(fault: Fault, { name, terminal: spec }: UnitSpec): Switch | undefined {
    const { emulation } = this.options;
    const unit = emulation?.units.get(name);
    if (!emulation || !unit) return undefined;
    const terminal = emulation.world.terminal(spec.name);
    if (fault.kind === "knock") return () => emulation.world.knock(terminal, fault.mrad);
    return this.#shared(`${fault.kind} ${name}`, (on) => {
      if (fault.kind === "reboot") unit.setPowered(!on);
      else if (fault.kind === "hang") unit.setHung(on);
      else if (fault.kind === "stall") terminal.gimbal.setStalled(on);
      else if (fault.kind === "dead-laser") terminal.transceiver.setLaserDead(on);
      else if (fault.kind === "stuck-reading") terminal.transceiver.setReadingStuck(on);
      else terminal.transceiver.setReadingWild(on);
    });
  }

  #shared(key: string, set: Switch): Switch {
    return (on) => {
      const holds = (this.#holds.get(key) ?? 0) + (on ? 1 : -1);
      this.#holds.set(key, holds);
      if (holds === (on ? 1 : 0)) set(on);
    };
  }
}
