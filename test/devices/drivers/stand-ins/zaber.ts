/** A daisy chain of two Zaber rotary stages, with checksums, alerts, info lines, rejections and the want of homing. */
import type { Clock } from "../../../../src/core/base/clock.js";
import { byTextLine, Motor, type StandIn } from "./device.js";

export const ZABER_URAD_PER_STEP = 4.0906;
const STEPS_PER_S = 100_000;
const LIMITS = [700_000, 60_000];

const checksum = (text: string): string =>
  ((256 - ([...text].reduce((sum, character) => sum + character.charCodeAt(0), 0) % 256)) % 256)
    .toString(16)
    .toUpperCase()
    .padStart(2, "0");

class Stage {
  readonly motor: Motor;
  /** Most urgent first. */
  latched: string[] = [];
  parked = false;
  wasBusy = false;
  /** Where homing ends. A rotary stage just under its sensor turns a whole circle to it. */
  sensorAt = 0;
  #reference: "none" | "seeking" | "found" = "none";
  #interrupted = false;

  constructor(
    clock: Clock,
    private readonly limit: number,
  ) {
    this.motor = new Motor(clock, STEPS_PER_S, 12_345);
  }

  get busy(): boolean {
    return this.motor.stopsLeft > 0;
  }

  get warnings(): string[] {
    if (this.#reference === "seeking" && !this.busy) this.#reference = "found";
    return [...this.latched, ...(this.#reference === "found" ? [] : ["WR"]), ...(this.#interrupted ? ["NI"] : [])];
  }

  losePower(): void {
    this.#reference = "none";
  }

  /** The data of its reply, or the reason for a rejection. */
  obey(words: string): string | { rejected: string } {
    const [homed, target] = [!this.warnings.includes("WR"), /^move abs (-?\d+)$/.exec(words)?.[1]];
    const settings: Record<string, number> = {
      "get pos": this.motor.shaft,
      "get limit.min": -this.limit,
      "get limit.max": this.limit,
      "get maxspeed": STEPS_PER_S * 1.6384,
      "get device.id": 50_000,
    };
    if (words in settings) return String(settings[words]);
    if (words === "warnings clear") {
      this.latched = [];
      return "00";
    }
    if (words === "warnings") return [String(this.warnings.length).padStart(2, "0"), ...this.warnings].join(" ");
    if (target === undefined && words !== "home" && words !== "stop") return { rejected: "BADCOMMAND" };
    if (this.parked && words !== "stop") return { rejected: "PARKED" };
    if (target !== undefined && (!homed || Math.abs(Number(target)) > this.limit)) return { rejected: "BADDATA" };
    this.#interrupted = this.busy;
    if (words === "home") this.#reference = "seeking";
    else if (!homed) this.#reference = "none";
    this.motor.run(...(words === "stop" ? [] : [Number(target ?? this.sensorAt)]));
    return "0";
  }
}

export class ZaberChain implements StandIn {
  readonly stages: Stage[];
  readonly heard: string[] = [];
  /** New stages all have the address 1. */
  addresses = [1, 2];
  powered = true;
  alerts = 0;
  /** Whether the stage at a place in the chain misses a command. */
  deaf = (_place: number, _words: string): boolean => false;

  constructor(clock: Clock) {
    this.stages = LIMITS.map((limit) => new Stage(clock, limit));
  }

  get pointing(): { azimuthUrad: number; elevationUrad: number } {
    const [azimuthUrad, elevationUrad] = this.stages.map(({ motor }) => motor.shaft * ZABER_URAD_PER_STEP);
    return { azimuthUrad, elevationUrad };
  }

  open(send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void {
    const say = (lead: string, text: string): void => send(Buffer.from(`${lead}${text}:${checksum(text)}\r\n`));
    return byTextLine((line) => {
      const [, body, device, axis, id, words, sum] = /^\/((\d+) (\d) (\d\d) ([^:]*))(?::(..))?$/.exec(line) ?? [];
      if (!this.powered || !body || line.length > 80 || (sum !== undefined && sum !== checksum(body))) return;
      for (const [place, stage] of this.stages.entries()) {
        if (![0, this.addresses[place]].includes(Number(device)) || this.deaf(place, words)) continue;
        this.heard.push(words);
        // An alert comes at the worst moment: between a command and its reply.
        for (const [index, each] of this.stages.entries()) {
          if (each.wasBusy && !each.busy && ++this.alerts) say("!", `0${index + 1} 1 IDLE ${each.warnings[0] ?? "--"}`);
        }
        const data = Number(axis) > 1 ? { rejected: "BADAXIS" } : stage.obey(words);
        for (const each of this.stages) each.wasBusy = each.busy;
        const [verdict, text] = typeof data === "string" ? ["OK", data] : ["RJ", data.rejected];
        const head = `0${this.addresses[place]} ${axis} ${id}`;
        say("@", `${head} ${verdict} ${stage.busy ? "BUSY" : "IDLE"} ${stage.warnings[0] ?? "--"} ${text}`);
        if (words === "get device.id") say("#", `${head} a line of information`);
      }
    });
  }
}
