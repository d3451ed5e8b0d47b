/** One axis of an emulated gimbal: a motor with a top speed and a constant acceleration, and a gear with play. */
import { clamp } from "../../../core/base/clamp.js";

export class Axis {
  /** When the present move ends. */
  restAtMs = 0;
  #startMs = 0;
  #startUrad = 0;
  #startUradPerMs = 0;
  #endUrad = 0;
  /** Signed. A move accelerates, cruises at its peak speed, and then slows at the same rate. */
  #uradPerMs2 = 0;
  #peakUradPerMs = 0;
  #cruiseFromMs = 0;
  #slowFromMs = 0;
  #outputUrad = 0;

  constructor(
    private readonly topUradPerMs: number,
    private readonly topUradPerMs2: number,
    private readonly backlashUrad: number,
  ) {}

  /** Where the motor is. */
  positionUrad(nowMs: number): number {
    if (nowMs >= this.restAtMs) return this.#endUrad;
    if (nowMs >= this.#slowFromMs) return this.#endUrad - (this.#uradPerMs2 * (this.restAtMs - nowMs) ** 2) / 2;
    const speedingMs = Math.min(nowMs, this.#cruiseFromMs) - this.#startMs;
    const speedingUrad = this.#startUradPerMs * speedingMs + (this.#uradPerMs2 * speedingMs ** 2) / 2;
    return this.#startUrad + speedingUrad + this.#peakUradPerMs * Math.max(0, nowMs - this.#cruiseFromMs);
  }

  /** Where the optics are: they follow the motor only once it has taken up the play. */
  outputUrad(nowMs: number): number {
    const motorUrad = this.positionUrad(nowMs);
    const playUrad = this.backlashUrad / 2;
    this.#outputUrad = clamp(this.#outputUrad, motorUrad - playUrad, motorUrad + playUrad);
    return this.#outputUrad;
  }

  /** Starts the quickest move to a target from the present position and speed. */
  moveTo(targetUrad: number, nowMs: number): void {
    const [fromUrad, speed] = [this.positionUrad(nowMs), this.#speedUradPerMs(nowMs)];
    const sign = targetUrad >= this.#brakingPointUrad(nowMs) ? 1 : -1;
    const rate = this.topUradPerMs2;
    const peakSquared = Math.max(0, rate * sign * (targetUrad - fromUrad) + speed ** 2 / 2);
    const peak = Math.min(this.topUradPerMs, Math.sqrt(peakSquared));
    const cruiseMs = peak < this.topUradPerMs ? 0 : (peakSquared - peak ** 2) / rate / peak;
    this.outputUrad(nowMs);
    this.#startMs = nowMs;
    this.#startUrad = fromUrad;
    this.#startUradPerMs = speed;
    this.#endUrad = targetUrad;
    this.#uradPerMs2 = sign * rate;
    this.#peakUradPerMs = sign * peak;
    this.#cruiseFromMs = nowMs + Math.max(0, peak - sign * speed) / rate;
    this.#slowFromMs = this.#cruiseFromMs + cruiseMs;
    this.restAtMs = this.#slowFromMs + peak / rate;
  }

  brake(nowMs: number): void {
    this.moveTo(this.#brakingPointUrad(nowMs), nowMs);
  }

  /** Stops dead. */
  jam(nowMs: number): void {
    this.#endUrad = this.positionUrad(nowMs);
    this.restAtMs = Math.min(this.restAtMs, nowMs);
  }

  #speedUradPerMs(nowMs: number): number {
    if (nowMs >= this.restAtMs) return 0;
    if (nowMs >= this.#slowFromMs) return this.#uradPerMs2 * (this.restAtMs - nowMs);
    return this.#startUradPerMs + this.#uradPerMs2 * (Math.min(nowMs, this.#cruiseFromMs) - this.#startMs);
  }

  #brakingPointUrad(nowMs: number): number {
    const speed = this.#speedUradPerMs(nowMs);
    return this.positionUrad(nowMs) + (speed * Math.abs(speed)) / (2 * this.topUradPerMs2);
  }
}
