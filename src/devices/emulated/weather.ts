/** The air of the emulated world: rain, fog, turbulence and whatever stands in a path. */

import type { Random } from "../../core/base/random.js";
import { fogDbPerKm, measuredAirDbPerKm, scintillationIndex } from "../../core/model/atmosphere.js";
import { rainDbPerKm } from "../../core/model/loss.js";
import { BACKBONE, type Network, type Path } from "../../core/testbed/network.js";
import { type AirRecord, sampleAt } from "../../core/weather/air-record.js";
import { RainFront, type Wind } from "../../core/weather/rain-front.js";
import type { RainSeries } from "../../core/weather/rain-series.js";

export const DEFAULT_LEAD_IN_SECONDS = 60;

export interface WeatherPlan {
  /** Without it the air stays clear, and the weather never ends. */
  readonly rain?: RainSeries;
  /** Visibility and turbulence, played alongside the rain. */
  readonly air?: AirRecord;
  /** Clear air before the weather starts. It is not scored. */
  readonly leadInSeconds?: number;
  /** How much faster than the clock the rain record is played. */
  readonly speed?: number;
  /** Without it the same rain falls everywhere. */
  readonly wind?: Wind;
}

/** For a test, which may make its own rain from the start: only a record is waited for. */
export function leadInOf({ rain, leadInSeconds }: WeatherPlan): number {
  return leadInSeconds ?? (rain ? DEFAULT_LEAD_IN_SECONDS : 0);
}

/** When the weather of a plan starts and ends, if its lead-in starts now. */
export function weatherSpanMs(plan: WeatherPlan, nowMs: number): { startMs: number; endMs: number } {
  const startMs = nowMs + (plan.leadInSeconds ?? DEFAULT_LEAD_IN_SECONDS) * 1000;
  return { startMs, endMs: startMs + ((plan.rain?.seconds ?? Infinity) * 1000) / (plan.speed ?? 1) };
}

const DB_PER_NEPER = 10 / Math.LN10;

export class Weather {
  /** The span of the clock that is scored. */
  readonly startMs: number;
  readonly endMs: number;
  /** At the backbone. */
  rainMmPerHour = 0;
  /** Of rain and fog together. Meant only while the air is `uniform`. */
  dbPerKm = 0;
  /** Rises whenever something enters or leaves a path. */
  obstructionChanges = 0;
  #recordSeconds = -1;
  #setRain: { fromMmPerHour: number; toMmPerHour: number; fromMs: number; rampMs: number } | undefined;
  #setFogDbPerKm: number | undefined;
  #fogDbPerKm = 0;
  /** By the record of visibility, which has seen the record's rain too: so the greater of the two counts. */
  #measuredDbPerKm = 0;
  #cn2 = 0;
  readonly #fileFogDbPerKm: number;
  readonly #front: RainFront | undefined;
  readonly #attenuationsDb = new Map<Path, number>();
  readonly #obstructed = new Set<Path>();
  /** By path: the scintillation index for a Cn² of 1, and the fade of this moment, which is drawn when it is first needed. */
  readonly #turbulence: { indexes: number[]; fadesDb: Float64Array } | undefined;

  constructor(
    private readonly network: Network,
    private readonly plan: WeatherPlan,
    nowMs: number,
    private readonly random: Random,
    /** By path: as they truly are. */
    private readonly paths: readonly Pick<Path, "lengthM" | "clearLossDb">[] = network.paths,
  ) {
    const { link, emulation } = network.testbed;
    const { fogVisibilityKm, scintillationCn2 } = emulation.weather;
    ({ startMs: this.startMs, endMs: this.endMs } = weatherSpanMs(plan, nowMs));
    this.#fileFogDbPerKm = fogVisibilityKm === undefined ? 0 : fogDbPerKm(link, fogVisibilityKm);
    if (plan.wind) this.#front = new RainFront(network, plan.wind, (at) => rainDbPerKm(link, this.#recorded(at)));
    if (scintillationCn2 > 0 || plan.air?.cn2) {
      const indexes = network.paths.map((path) => scintillationIndex(path.optics, 1, path.lengthM));
      this.#turbulence = { indexes, fadesDb: new Float64Array(indexes.length) };
    }
    this.advance(nowMs);
  }

  /** Whether every path has the same attenuation, fades aside. */
  get uniform(): boolean {
    return this.#obstructed.size === 0 && !this.#movingFront();
  }

  get turbulent(): boolean {
    return this.#turbulence !== undefined;
  }

  /** How much of a span of the clock is scored. */
  scoredMs(fromMs: number, toMs: number): number {
    return Math.max(0, Math.min(toMs, this.endMs) - Math.max(fromMs, this.startMs));
  }

  /** Moves on to a moment, and says whether any loss may have changed. */
  advance(nowMs: number): boolean {
    const [oldDbPerKm, oldRain, hadFront] = [this.dbPerKm, this.rainMmPerHour, this.#movingFront() !== undefined];
    const playing = nowMs >= this.startMs && nowMs < this.endMs;
    this.#recordSeconds = playing ? ((nowMs - this.startMs) / 1000) * (this.plan.speed ?? 1) : -1;
    this.#fogDbPerKm = this.#setFogDbPerKm ?? (playing ? this.#fileFogDbPerKm : 0);
    this.rainMmPerHour = this.#rainAtBackbone(nowMs);
    this.#playAir(playing ? this.plan.air : undefined);
    const ofRain = this.rainMmPerHour > 0 ? rainDbPerKm(this.network.testbed.link, this.rainMmPerHour) : 0;
    this.dbPerKm = this.#fogDbPerKm + Math.max(ofRain, this.#measuredDbPerKm);
    this.#turbulence?.fadesDb.fill(Number.NaN);
    const restless = hadFront || this.#turbulence !== undefined;
    return restless || this.dbPerKm !== oldDbPerKm || this.rainMmPerHour !== oldRain;
  }

  /** The same rain everywhere, in place of the record, until null hands the sky back. */
  setRain(mmPerHour: number | null, nowMs: number, rampMs: number): void {
    this.#setRain =
      mmPerHour === null
        ? undefined
        : { fromMmPerHour: this.rainMmPerHour, toMmPerHour: mmPerHour, fromMs: nowMs, rampMs };
  }

  /** Null lifts the fog. */
  setFog(visibilityKm: number | null): void {
    this.#setFogDbPerKm = visibilityKm === null ? 0 : fogDbPerKm(this.network.testbed.link, visibilityKm);
  }

  /** An attenuator in a path, for a measurement. The ideal knows nothing of it. */
  setAttenuation(path: Path, lossDb: number): void {
    this.#attenuationsDb.set(path, lossDb);
  }

  setObstructed(path: Path, obstructed: boolean): void {
    if (obstructed) this.#obstructed.add(path);
    else this.#obstructed.delete(path);
    this.obstructionChanges++;
  }

  /** The whole loss of a path with perfect pointing, if all of it had one attenuation. */
  uniformLossDb(path: Path, dbPerKm: number): number {
    const { clearLossDb, lengthM } = this.paths[path.index];
    return clearLossDb + (dbPerKm * lengthM) / 1000;
  }

  /** The whole loss of a path with perfect pointing, without the fades of turbulence. */
  meanLossDb(path: Path): number {
    return this.paths[path.index].clearLossDb + this.#meanAirDb(path);
  }

  lossDb(path: Path): number {
    return this.paths[path.index].clearLossDb + this.airLossDb(path);
  }

  /** What the air alone takes at this moment. Infinite while something stands in the path. */
  airLossDb(path: Path): number {
    if (!this.#turbulence) return this.#meanAirDb(path);
    const { indexes, fadesDb } = this.#turbulence;
    if (Number.isNaN(fadesDb[path.index])) {
      // Log-normal, with a mean power of one.
      const sigma = Math.sqrt(Math.log1p(indexes[path.index] * this.#cn2));
      fadesDb[path.index] = DB_PER_NEPER * (sigma ** 2 / 2 + sigma * this.random.normal());
    }
    return this.#meanAirDb(path) + fadesDb[path.index];
  }

  #playAir(air: AirRecord | undefined): void {
    const [{ link, emulation }, seconds] = [this.network.testbed, this.#recordSeconds];
    this.#cn2 = air?.cn2 ? sampleAt(air.cn2, seconds) : emulation.weather.scintillationCn2;
    this.#measuredDbPerKm = 0;
    // Fog that is set or lifted by hand takes the record's place.
    if (!air?.perVisibilityKm || this.#setFogDbPerKm !== undefined) return;
    const precipitating = air.precipitating ? sampleAt(air.precipitating, seconds) : 0;
    this.#measuredDbPerKm = measuredAirDbPerKm(link, 1 / sampleAt(air.perVisibilityKm, seconds), precipitating);
  }

  #meanAirDb(path: Path): number {
    if (this.#obstructed.size > 0 && this.#obstructed.has(path)) return Infinity;
    const front = this.#movingFront();
    const dbPerKm = front
      ? this.#fogDbPerKm + Math.max(front.dbPerKm(path, this.#recordSeconds), this.#measuredDbPerKm)
      : this.dbPerKm;
    const setDb = this.#attenuationsDb.size > 0 ? (this.#attenuationsDb.get(path) ?? 0) : 0;
    return setDb + (dbPerKm * this.paths[path.index].lengthM) / 1000;
  }

  #movingFront(): RainFront | undefined {
    return this.#setRain || this.#recordSeconds < 0 ? undefined : this.#front;
  }

  #recorded(seconds: number): number {
    return seconds < 0 ? 0 : (this.plan.rain?.at(seconds) ?? 0);
  }

  #rainAtBackbone(nowMs: number): number {
    if (!this.#setRain)
      return this.#recorded(this.#front?.secondsAt(BACKBONE, this.#recordSeconds) ?? this.#recordSeconds);
    const { fromMmPerHour, toMmPerHour, fromMs, rampMs } = this.#setRain;
    if (nowMs >= fromMs + rampMs) return toMmPerHour;
    return fromMmPerHour + ((toMmPerHour - fromMmPerHour) * (nowMs - fromMs)) / rampMs;
  }
}
