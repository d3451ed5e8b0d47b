/** Moves the first end of a link about its top, where the guards allow it. */
import { radiusUradAt } from "../../controller/pointing/beam-shape.js";
import type { Script } from "../../controller/pointing/script.js";
import { aim, look } from "../../controller/pointing/steps.js";
import { apartUrad, type Direction, shifted } from "../../core/model/geometry.js";
import { EDGE_LOSS_DB } from "../../core/model/loss.js";
import { DRIFT_ALLOWANCE_MRAD } from "../../core/testbed/settings/control.js";
import type { BeamPoint } from "./beam-profile.js";
import { type Bench, lookOnTop } from "./experiment.js";

const SIDES = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;
/** The raster reaches to where the beam has fallen by this. */
const RASTER_DB = 13;
const MIN_TAKE_UP_URAD = 500;
const MAX_WALK = 60;
const MAX_VIEW_URAD = 100_000;
const HALVINGS = 8;
/** A receiver's edge can be told from the meter's floor only with this much between them. */
const CLEAR_DB = 1;

export class Scanner {
  /** Why an aim was first left out. */
  barred: string | undefined;
  /** An azimuth moves the beam by this much of itself. */
  readonly cosine: number;
  /** Ample, since the backlash is known only roughly. */
  readonly takeUpUrad: number;
  readonly #top: Direction;

  constructor(private readonly bench: Bench) {
    const [{ terminal, peer }] = bench.ends;
    const { stepUrad } = terminal.motion;
    this.#top = terminal.offset;
    this.cosine = Math.cos((terminal.sightline(peer)?.bearing.elevationUrad ?? 0) / 1e6);
    this.takeUpUrad = Math.max(MIN_TAKE_UP_URAD, 2 * terminal.learnt.takeUpUrad(stepUrad) + 2 * stepUrad);
  }

  /** What the peer receives. Undefined where the beam may not be lit. */
  *read(rightUrad: number, upUrad: number, takeUpUrad = this.takeUpUrad): Script<BeamPoint | undefined> {
    const { clock, ends } = this.bench;
    const [{ terminal, peer }] = ends;
    const offset = this.#offsetAt(rightUrad, upUrad);
    const why = terminal.beyondTravel(offset) ?? terminal.cannotLight(offset) ?? this.#tooFar(offset);
    this.barred ??= why;
    if (why) return undefined;
    aim(ends[0], offset, takeUpUrad);
    yield* look(clock, ends);
    if (peer.lit && terminal.seesLight) peer.vouchSeen();
    if (!terminal.lit) return undefined;
    const { azimuthUrad, elevationUrad } = terminal.offsetFrom(peer) ?? offset;
    const point = {
      rightUrad: (azimuthUrad - this.#top.azimuthUrad) * this.cosine,
      upUrad: elevationUrad - this.#top.elevationUrad,
      dbm: peer.lightDbm ?? null,
    };
    // Evidence lapses in the dark, and where it is needed it must be renewed on the top.
    if (point.dbm === null && (terminal.needsEvidence || peer.needsEvidence)) yield* this.goHome();
    return point;
  }

  *goHome(): Script {
    aim(this.bench.ends[0], this.#top, this.takeUpUrad);
    yield* lookOnTop(this.bench);
  }

  /** How far the raster should reach, by a walk down one side. It owes nothing to the divergence in the file. */
  *reachUrad(): Script<number> {
    const [{ terminal, peer }] = this.bench.ends;
    const topDbm = peer.lightDbm ?? peer.thresholdDbm;
    const { stepUrad } = terminal.motion;
    let urad = Math.max(stepUrad, radiusUradAt(terminal.learnt.shape, 1) / 2);
    for (let step = 0; step < MAX_WALK; step++, urad += Math.max(stepUrad, urad / 10)) {
      const point = yield* this.read(urad, 0);
      if (!point || point.dbm === null || point.dbm < topDbm - RASTER_DB) break;
    }
    yield* this.goHome();
    return urad;
  }

  /** Turns the receiver away with its own beam off, to each side in turn. Gives the reason if no edge is found. */
  *viewUrad(firstUrad: number): Script<number | string> {
    const { clock, ends, onProgress } = this.bench;
    const [{ terminal, peer }] = ends;
    const edgeDbm = (terminal.lightDbm ?? -Infinity) - EDGE_LOSS_DB;
    if (edgeDbm < terminal.thresholdDbm + CLEAR_DB)
      return `${terminal.name} has too little light above its meter's floor`;
    terminal.wanted.beam = false;
    const lookAt = function* (offset: Direction, takeUpUrad: number): Script<boolean> {
      aim(ends[0], offset, takeUpUrad);
      yield* look(clock, ends);
      if (peer.lit && terminal.seesLight) peer.vouchSeen();
      return (terminal.lightDbm ?? -Infinity) > edgeDbm;
    };
    let sumUrad = 0;
    for (const [index, [right, up]] of SIDES.entries()) {
      let [inside, outside] = [0, Infinity];
      for (let halvings = 0; halvings < HALVINGS; halvings += Number(outside < Infinity)) {
        const urad = outside < Infinity ? (inside + outside) / 2 : Math.max(firstUrad, 2 * inside);
        const offset = this.#offsetAt(right * urad, up * urad);
        const why = inside > MAX_VIEW_URAD ? `it is over ${MAX_VIEW_URAD / 1000} mrad` : terminal.beyondTravel(offset);
        if (why) return why;
        const sees = yield* lookAt(offset, this.takeUpUrad);
        // Darkness is the receiver's own only if the light is still there to come back to.
        if (!sees && !(yield* lookAt(this.#top, this.takeUpUrad))) return `the light from ${peer.name} was lost`;
        if (sees) inside = urad;
        else outside = urad;
      }
      sumUrad += (inside + outside) / 2;
      onProgress(0.85 + (0.15 * (index + 1)) / SIDES.length);
    }
    return sumUrad / SIDES.length;
  }

  /**
   * Light that passes counts as evidence of a good aim, and a wide beam's passes far off its top. So outside the disc
   * that is always safe, the scan keeps to half of the cone, and leaves the rest for a knock.
   */
  #tooFar(offset: Direction): string | undefined {
    const [[{ terminal }], { safeConeMrad }] = [this.bench.ends, this.bench.network.testbed.control];
    if (terminal.cone.allows([offset], Infinity, terminal.motion.stepUrad)) return undefined;
    const farthestUrad = apartUrad(offset, this.#top) + Math.SQRT2 * this.takeUpUrad;
    if (farthestUrad <= ((safeConeMrad - DRIFT_ALLOWANCE_MRAD) * 1000) / 2) return undefined;
    return `${terminal.name} could then be more than ${safeConeMrad} mrad from its peer`;
  }

  #offsetAt(rightUrad: number, upUrad: number): Direction {
    return shifted(this.#top, rightUrad / this.cosine, upUrad);
  }
}
