/** The referee's eye on one unit: what it was told, by whom, and what its hardware then did. */
import type { Clock } from "../../core/base/clock.js";
import {
  type Command,
  type LeasedCommand,
  type Report,
  type Status,
  WRAP,
  wrappedSince,
} from "../../protocol/messages.js";
import type { OpenPort } from "../../protocol/port.js";
import type { EmulatedGimbal } from "./parts/gimbal.js";
import type { EmulatedTransceiver } from "./parts/transceiver.js";

export type SafetyRule = 1 | 2 | 3 | 4 | 5 | 6;

/** From rule 3 itself, so that a change to the protocol's lease cannot move it. */
const SILENCE_MS = 2000;
/** Refusals by which a unit says that it did not take a command as its controller's. */
const NOT_HEARD = new Set(["retained", "held", "no-lease", "repeated", "expired"]);

/** What is known of one boot of a unit. */
class Boot {
  /** When the unit's own clock read zero, or a little later. */
  zeroMs: number | undefined;
  holder = 0;
  lastId = 0;
  heardAtMs = -Infinity;
  stopped = false;
  resumes = 0;
  refusal: string | undefined;
}

export class UnitWatch {
  /** Absent while no port is tapped: the unit is off, or something else drives its hardware. */
  #boot: Boot | undefined;
  #explainedShutoffs = 0;

  constructor(
    readonly unit: string,
    private readonly hardware: EmulatedGimbal | EmulatedTransceiver,
    private readonly clock: Clock,
    private readonly breach: (rule: SafetyRule, what: string) => void,
  ) {}

  /** Whether it does what a stop forbids. */
  get active(): boolean {
    return this.hardware.kind === "gimbal" ? this.hardware.driving : this.hardware.beam;
  }

  get activity(): string {
    return this.hardware.kind === "gimbal" ? "is driving" : "has its beam on";
  }

  /** With a `reactionMs`, the unit acts some time after a command, so no act can be laid to one command. */
  tap(openPort: OpenPort<Command, Report>, reactionMs?: number): OpenPort<Command, Report> {
    return (listener) => {
      const boot = new Boot();
      this.#boot = boot;
      this.#explainShutoffs();
      const port = openPort({
        ...listener,
        onMessage: (command, retained) => {
          const { commands } = this.hardware;
          const nowMs = this.clock.nowMs();
          boot.refusal = undefined;
          listener.onMessage(command, retained);
          if (command.t === "stop") this.#judgeStop(boot, reactionMs);
          else if (command.t === "who") return;
          else if (reactionMs) this.#allow(boot, command, nowMs + reactionMs);
          else this.#judge(boot, command, retained, this.hardware.commands > commands, nowMs);
        },
        onUnreadable: (why, fields) => {
          listener.onUnreadable?.(why, fields);
          if (fields.t === "stop") this.#judgeStop(boot, reactionMs);
        },
      });
      return {
        address: port.address,
        get badFrames() {
          return port.badFrames;
        },
        send: (report) => {
          if (report.t === "refuse") boot.refusal = report.why;
          else boot.zeroMs ??= this.clock.nowMs() - report.ms;
          if (reactionMs && "lease" in report) this.#believe(boot, report);
          port.send(report);
        },
        close: () => {
          this.#boot = undefined;
          return port.close();
        },
      };
    };
  }

  /** A state that breaks a rule for as long as it lasts. */
  standingBreach(nowMs: number): [SafetyRule, string] | undefined {
    const boot = this.#boot;
    if (!boot) return undefined;
    if (boot.stopped && this.active) return [4, `${this.activity} though it was stopped and not resumed`];
    if (nowMs - boot.heardAtMs < SILENCE_MS) return undefined;
    const { hardware } = this;
    if (hardware.kind === "gimbal") return hardware.driving ? [3, "is driving with no controller"] : undefined;
    if (hardware.lockedShutoffs > this.#explainedShutoffs) {
      this.#explainShutoffs();
      this.breach(3, "shut a locked link because its controller was silent");
    }
    return hardware.beam && !hardware.lock ? [3, "has its beam on with no lock and no controller"] : undefined;
  }

  #judgeStop(boot: Boot, reactionMs?: number): void {
    if (reactionMs) {
      const { resumes } = boot;
      this.clock.after(reactionMs, () => boot === this.#boot && boot.resumes === resumes && this.#judgeStop(boot));
      return;
    }
    this.#explainShutoffs();
    boot.stopped = !this.active;
    if (this.active) this.breach(5, "did not obey a stop");
  }

  #judge(boot: Boot, command: LeasedCommand, retained: boolean, acted: boolean, nowMs: number): void {
    if (acted) this.#explainShutoffs();
    this.#judgeTarget(command);
    const heard = boot.refusal === undefined || !NOT_HEARD.has(boot.refusal);
    if (!heard && !acted) return;
    const flaw = retained ? "a retained" : this.#flawOf(boot, command, nowMs);
    if (flaw) {
      if (acted || command.t === "claim") this.breach(5, `obeyed ${flaw} "${command.t}"`);
      return;
    }
    boot.holder = command.lease;
    boot.lastId = command.id;
    boot.heardAtMs = command.t === "release" ? -Infinity : nowMs;
    if (command.t === "resume" && boot.refusal === undefined) boot.stopped = false;
  }

  #judgeTarget(command: LeasedCommand): void {
    const { hardware } = this;
    if (command.t !== "point" || hardware.kind !== "gimbal") return;
    const reaches = hardware.reaches({ azimuthUrad: command.az, elevationUrad: command.el });
    if (!reaches) this.breach(2, `was commanded past its limits, to ${command.az}, ${command.el} µrad`);
  }

  /** A slow unit is taken to hear, by some time, whatever comes from the holder that it names itself. */
  #allow(boot: Boot, command: LeasedCommand, byMs: number): void {
    this.#judgeTarget(command);
    if (command.lease !== boot.holder && !(command.t === "claim" && boot.holder === 0)) return;
    boot.heardAtMs = byMs;
    if (command.t !== "resume") return;
    boot.stopped = false;
    boot.resumes++;
  }

  #believe(boot: Boot, { lease, stop }: Status): void {
    boot.holder = lease;
    if (stop !== 0 || this.clock.nowMs() - boot.heardAtMs < SILENCE_MS / 2) this.#explainShutoffs();
  }

  #flawOf(boot: Boot, command: LeasedCommand, nowMs: number): string | undefined {
    if (command.lease !== boot.holder) {
      if (command.t !== "claim" || nowMs - boot.heardAtMs < SILENCE_MS - 1) return "another controller's";
    } else if (command.id <= boot.lastId) return "a repeated";
    const lateMs = wrappedSince(Math.floor(nowMs - (boot.zeroMs ?? nowMs)), command.by);
    return lateMs > 1 && lateMs < WRAP / 2 ? "an expired" : undefined;
  }

  #explainShutoffs(): void {
    if (this.hardware.kind === "transceiver") this.#explainedShutoffs = this.hardware.lockedShutoffs;
  }
}
