/** One terminal's beam, its gimbal's backlash and its receiver's field of view, while its peer holds still. */
import type { Script } from "../../controller/pointing/script.js";
import { EDGE_LOSS_DB } from "../../core/model/loss.js";
import { type BeamPoint, fitProfile, fitTop, type Profile, type ProfileFit, type Top } from "./beam-profile.js";
import { type Bench, type Experiment, shutText } from "./experiment.js";
import { Scanner } from "./scanner.js";

/** Null is a figure that could not be had, and `notes` then says why. */
export interface BeamResult {
  /** The full angle, at 1/e² of the peak. */
  readonly divergenceMrad: number | null;
  /** 95%, from the scatter of the readings. */
  readonly divergenceIntervalMrad: readonly [number, number] | null;
  readonly peakDbm: number | null;
  /** 2 is a Gaussian, and 8 nearly a flat top. */
  readonly order: number | null;
  readonly residualDb: number | null;
  /** Off its axis, to where the receiver has lost 8.7 dB. */
  readonly fieldOfViewMrad: number | null;
  /** `doubt` is the half width of the 95% interval of each. */
  readonly backlashUrad: { readonly azimuth: number; readonly elevation: number; readonly doubt: number } | null;
  readonly points: readonly BeamPoint[];
  readonly notes: readonly string[];
}

const RING_DB = 4;
const RING_POINTS = 24;
/** A fit that is this far from the readings, beyond their noise, is of a beam that is not round or not steady. */
const POOR_FIT_DB = 1;

export class BeamExperiment implements Experiment<BeamResult> {
  readonly #points: BeamPoint[] = [];
  readonly #notes: string[] = [];
  #backlashUrad: BeamResult["backlashUrad"] = null;
  #viewUrad: number | undefined;

  /** The raster has `side` points each way. */
  constructor(private readonly side: number) {}

  get profile(): ProfileFit | undefined {
    return fitProfile(this.#points);
  }

  get result(): BeamResult {
    const { profile } = this;
    const mrad = profile && profile.halfWidthUrad / 500;
    const isPoor = profile && profile.residualDb > POOR_FIT_DB;
    return {
      divergenceMrad: mrad ?? null,
      divergenceIntervalMrad:
        profile && mrad ? [mrad * (1 - 1.96 * profile.widthDoubt), mrad * (1 + 1.96 * profile.widthDoubt)] : null,
      peakDbm: profile?.peakDbm ?? null,
      order: profile?.order ?? null,
      residualDb: profile?.residualDb ?? null,
      fieldOfViewMrad: this.#viewUrad === undefined ? null : this.#viewUrad / 1000,
      backlashUrad: this.#backlashUrad,
      points: this.#points,
      notes: [
        ...(isPoor ? ["The fit is poor: the beam is not round, or the light or the mast was not steady."] : []),
        ...this.#notes,
      ],
    };
  }

  *run(bench: Bench): Script<string | undefined> {
    const [{ terminal, peer }] = bench.ends;
    if (terminal.transceiver.hello?.mirror) {
      return `${terminal.name} has a steering mirror, which undoes the gimbal's moves. Switch it off first`;
    }
    const scanner = new Scanner(bench);
    yield* this.#raster(bench, scanner, yield* scanner.reachUrad());
    const { profile } = this;
    if (scanner.barred) this.#notes.push(`Some aims were left out: ${scanner.barred}.`);
    if (!profile) return "the light was not seen to fall off on every side of one top, so no beam can be fitted";
    this.#backlashUrad = yield* this.#backlash(bench, scanner, profile);
    if (!this.#backlashUrad)
      this.#notes.push(
        "The backlash is not known: the top was not found from both sides. Try a larger control.backlashUrad.",
      );
    bench.onProgress(0.85);
    yield* scanner.goHome();
    if (!peer.lit) return shutText(peer);
    const view = yield* scanner.viewUrad(profile.halfWidthUrad);
    if (typeof view === "number") this.#viewUrad = view;
    else this.#notes.push(`The field of view is not known: ${view}.`);
    return undefined;
  }

  /** To and fro, so that each aim is near one at which light has just passed. */
  *#raster(bench: Bench, scanner: Scanner, reachUrad: number): Script {
    const { side } = this;
    const at = (index: number): number => reachUrad * ((2 * index) / (side - 1) - 1);
    for (let row = 0; row < side; row++) {
      for (let step = 0; step < side; step++) {
        const point = yield* scanner.read(at(row % 2 === 0 ? step : side - 1 - step), at(row));
        if (point) this.#points.push(point);
        bench.onProgress((0.7 * (row * side + step + 1)) / side ** 2);
      }
    }
  }

  /** The top seems to lie lower by the backlash when each aim is come to from above. */
  *#backlash({ ends, network }: Bench, scanner: Scanner, profile: Profile): Script<BeamResult["backlashUrad"]> {
    const [{ terminal }] = ends;
    const roughUrad = terminal.learnt.backlashUrad ?? network.testbed.control.backlashUrad;
    const ringUrad = profile.halfWidthUrad * (RING_DB / EDGE_LOSS_DB) ** (1 / profile.order);
    const tops: (Top | undefined)[] = [];
    for (const [takeUpUrad, shiftUrad] of [
      [scanner.takeUpUrad, 0],
      [-scanner.takeUpUrad, -roughUrad],
    ]) {
      const centre = {
        ...profile,
        rightUrad: profile.rightUrad + shiftUrad * scanner.cosine,
        upUrad: profile.upUrad + shiftUrad,
      };
      const ring: BeamPoint[] = [];
      for (let index = 0; index < RING_POINTS; index++) {
        const angle = (2 * Math.PI * index) / RING_POINTS;
        const [right, up] = [centre.rightUrad + ringUrad * Math.cos(angle), centre.upUrad + ringUrad * Math.sin(angle)];
        const point = yield* scanner.read(right, up, takeUpUrad);
        if (point) ring.push(point);
      }
      tops.push(fitTop(centre, ring));
    }
    const [below, above] = tops;
    if (!below || !above) return null;
    const [azimuth, elevation] = [(below.rightUrad - above.rightUrad) / scanner.cosine, below.upUrad - above.upUrad];
    // Play that is as wide as the take-up has not been taken up.
    if (Math.max(azimuth, elevation) > 0.9 * scanner.takeUpUrad) return null;
    const doubt = 1.96 * Math.hypot(below.sigmaUrad, above.sigmaUrad);
    return { azimuth: Math.max(0, azimuth), elevation: Math.max(0, elevation), doubt };
  }
}
