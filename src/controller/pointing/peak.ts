/**
 * Centres one end of a link while the other holds still. It looks to each side, fits a beam to all that it has seen,
 * moves to the top, and repeats until that stays put. Then it checks that it has gained, and goes back if not.
 */
import { apartUrad, type Direction, shifted } from "../../core/model/geometry.js";
import type { Context } from "../context.js";
import { type BeamFit, type BeamSample, fitBeam } from "./beam-fit.js";
import { type BeamShape, lossDbAt, radiusUradAt } from "./beam-shape.js";
import type { Script } from "./script.js";
import { takeUpByWalking } from "./slack.js";
import { aim, type End, look } from "./steps.js";

export interface PeakPlan {
  /** What a look to one side may cost. */
  readonly ditherDb: number;
  readonly maxRounds: number;
  /** How far off the top may be, if that is more than the pointing model believes. */
  readonly doubtUrad?: number;
  /** Whether to measure the beam's shape and the gimbal's backlash too. */
  readonly survey?: boolean;
  /** Whether to stop as soon as the top is near, because a lock is waiting. */
  readonly quick?: boolean;
  /** Whether this comes before service even if the link has its lock. */
  readonly beforeService?: boolean;
  /** Whether it was sized to leave the link's traffic unharmed. */
  readonly withinMargin?: boolean;
  /** Whether to go by a meter that is doubted. A beam that shakes on its flank makes it so, and only a peak can end that. */
  readonly lastResort?: boolean;
}

export interface PeakResult {
  readonly movedUrad: number;
  readonly gainDb: number;
  /** The readings fell off to every side of one place, and the end now points there. */
  readonly onTop: boolean;
  readonly lostLock: boolean;
}

interface Reading {
  readonly offset: Direction;
  readonly atMs: number;
  readonly peerDbm: number | undefined;
  readonly ownDbm: number | undefined;
}

const CROSS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
] as const;
/** An aim that is known to cost no more than this is good enough. */
export const GOOD_ENOUGH_DB = 0.03;
const MAX_MISFIT = 5;

/** Whether what an end receives rises and falls with what it sends, as it does through a fibre. */
function isCoupled(readings: readonly Reading[]): boolean {
  const pairs = readings.flatMap(({ peerDbm, ownDbm }) =>
    peerDbm === undefined || ownDbm === undefined ? [] : [[peerDbm, ownDbm]],
  );
  const means = [0, 1].map((side) => pairs.reduce((sum, pair) => sum + pair[side], 0) / pairs.length);
  const moment = (a: number, b: number): number =>
    pairs.reduce((sum, pair) => sum + (pair[a] - means[a]) * (pair[b] - means[b]), 0) / pairs.length;
  const [sent, own, both] = [moment(0, 0), moment(1, 1), moment(0, 1)];
  return pairs.length >= 6 && sent > 0.2 && own > 0.4 && both > 0.85 * Math.sqrt(sent * own) && both > 0.25 * sent;
}

/** One walk up a beam, always coming to each place from the same side. */
class Climb {
  top: Direction;
  fit: BeamFit | undefined;
  shape: BeamShape;
  converged = false;
  alwaysLocked = true;
  #lastResort = false;
  readonly #readings: Reading[] = [];
  readonly #startMs: number;
  readonly #weatherDbPerS: number;
  /** An azimuth moves the beam by this much of itself. */
  readonly #cosine: number;

  constructor(
    private readonly context: Context,
    private readonly ends: readonly End[],
    private readonly end: End,
    private readonly start: Direction,
    private readonly prior: { shape: BeamShape; sigmaUrad: number; learn: boolean; takeUpUrad: number | undefined },
  ) {
    const { terminal, peer } = end;
    this.top = start;
    this.shape = prior.shape;
    this.#startMs = context.clock.nowMs();
    this.#weatherDbPerS = peer.powerFilter.fresh(this.#startMs) ? peer.powerFilter.trend.slopeDbPerS : 0;
    this.#cosine = Math.cos((terminal.sightline(peer)?.bearing.elevationUrad ?? 0) / 1e6);
  }

  *run({ ditherDb, maxRounds, quick, survey, lastResort = false }: PeakPlan): Script {
    this.#lastResort = lastResort;
    const { learn } = this.prior;
    let nearRounds = 0;
    yield* this.#read(this.top);
    for (let round = 0; round < maxRounds && !this.converged; round++) {
      // Looks at two distances tell a flat top from a round one.
      const armUrad = this.#armUrad(learn && round % 2 === 0 ? ditherDb / 3 : ditherDb);
      const centre = this.top;
      for (const [right, up] of CROSS)
        yield* this.#read(shifted(centre, (right * armUrad) / this.#cosine, up * armUrad));
      if (!this.#refit(armUrad, learn && nearRounds > 0)) return;
      yield* this.#read(this.top);
      const { sigmaUrad = Infinity } = this.fit ?? {};
      const isNear = apartUrad(this.top, centre) < Math.max(armUrad / 2, 2 * sigmaUrad);
      nearRounds = isNear ? nearRounds + 1 : 0;
      if (quick && sigmaUrad < radiusUradAt(this.shape, 0.3) && apartUrad(this.top, centre) < 1.2 * armUrad) break;
      const sharpUrad = Math.max(radiusUradAt(this.shape, GOOD_ENOUGH_DB / 2), this.end.terminal.motion.stepUrad);
      // A beam that shakes, or is no plain Gaussian, shows its shape and its backlash only in more looks.
      const isPlain = this.shape.order === 2 && this.shape.jitterUrad === 0;
      const neededRounds = (learn ? 2 : 1) + (survey && !isPlain ? 3 : 0);
      this.converged = nearRounds >= neededRounds && sigmaUrad < Math.max(sharpUrad, this.shape.jitterUrad / 2.5);
    }
    this.converged ||= nearRounds > 0;
  }

  /** Whether the last place is clearly darker than the first. It looks again before it says so. */
  *hasLost(): Script<boolean> {
    const isDarker = (): boolean => {
      const samples = this.#samples();
      const [first, last] = [samples[0], samples[samples.length - 1]];
      const allowedDb = 3.5 * Math.hypot(first.sigmaDb, last.sigmaDb) + lossDbAt(this.shape, 2 * this.shape.jitterUrad);
      return !first.dark && (last.dark || last.db - this.#weatherDbPerS * last.seconds < first.db - allowedDb);
    };
    if (!isDarker()) return false;
    yield* this.#read(this.top);
    return isDarker();
  }

  #armUrad(ditherDb: number): number {
    const { terminal } = this.end;
    const { fieldOfViewMrad } = this.context.network.testbed.control;
    const minUrad = 2 * terminal.motion.stepUrad;
    // A receiver with a hard edge loses all at once, and with it the lock.
    const viewUrad = terminal.locked && terminal.learnt.shape.measured ? 600 * fieldOfViewMrad : Infinity;
    let armUrad = Math.max(minUrad, Math.min(viewUrad, radiusUradAt(this.shape, ditherDb)));
    const isBarred = ([right, up]: readonly number[]): boolean => {
      const offset = shifted(this.top, right * armUrad, up * armUrad);
      return (terminal.cannotLight(offset) ?? terminal.beyondTravel(offset)) !== undefined;
    };
    for (let tries = 0; tries < 6 && armUrad > minUrad && CROSS.some(isBarred); tries++) armUrad *= 0.7;
    return armUrad;
  }

  *#read(offset: Direction): Script {
    const { terminal, peer } = this.end;
    aim(this.end, offset, this.prior.takeUpUrad);
    yield* look(this.context.clock, this.ends);
    const atMs = this.context.clock.nowMs();
    this.alwaysLocked &&= peer.locked;
    const doubted = peer.powerFilter.doubted(atMs);
    if (!terminal.lit || (doubted && !this.#lastResort)) return;
    if (peer.seesLight && !doubted) terminal.vouchSeen();
    const ownDbm = peer.lit ? terminal.lightDbm : undefined;
    this.#readings.push({ offset: terminal.offsetFrom(peer) ?? offset, atMs, peerDbm: peer.lightDbm, ownDbm });
  }

  /** In both directions together, if the aim bears on both. */
  #samples(): BeamSample[] {
    const { terminal, peer } = this.end;
    const both = this.#isBoth();
    const noiseDb = (meter: typeof peer, dbm: number): number =>
      meter.powerFilter.noiseDb * meter.learnt.dark.noiseGain(dbm);
    return this.#readings.map(({ offset, atMs, peerDbm, ownDbm }) => {
      const [sentDbm, gotDbm] = [peerDbm ?? peer.thresholdDbm, ownDbm ?? terminal.thresholdDbm];
      return {
        rightUrad: (offset.azimuthUrad - this.start.azimuthUrad) * this.#cosine,
        upUrad: offset.elevationUrad - this.start.elevationUrad,
        seconds: (atMs - this.#startMs) / 1000,
        db: sentDbm + (both ? gotDbm : 0),
        dark: peerDbm === undefined || (both && ownDbm === undefined),
        sigmaDb: Math.hypot(noiseDb(peer, sentDbm), both ? noiseDb(terminal, gotDbm) : 0),
      };
    });
  }

  #isBoth(): boolean {
    return this.shape.coupled && this.#readings.some(({ ownDbm }) => ownDbm !== undefined);
  }

  /** Returns false if the readings show no beam. */
  #refit(armUrad: number, learnShape: boolean): boolean {
    const { prior, start } = this;
    if (prior.learn && !this.shape.coupled) this.shape = { ...this.shape, coupled: isCoupled(this.#readings) };
    const { coupled } = this.shape;
    const known = { ...prior.shape, coupled };
    const widthHolds = prior.shape.coupled === this.#isBoth();
    const samples = this.#samples();
    const fit = fitBeam(
      samples,
      {
        shape: widthHolds ? known : { ...known, widthDoubt: 1 },
        sigmaUrad: Math.max(3 * prior.sigmaUrad, armUrad),
        weatherDbPerS: this.#weatherDbPerS * (this.#isBoth() ? 2 : 1),
        weatherSigmaDbPerS: 0.02 + Math.abs(this.#weatherDbPerS) / 2,
      },
      learnShape,
    );
    this.fit = fit;
    if (!fit) return false;
    if (widthHolds || prior.learn) this.shape = fit.shape;
    const brightest = samples.filter(({ dark }) => !dark).reduce((a, b) => (b.db > a.db ? b : a));
    // A fit says little of places far from where it has looked.
    const [right, up] = [fit.rightUrad - brightest.rightUrad, fit.upUrad - brightest.upUrad];
    const trust = Math.min(1, (2 * armUrad) / Math.max(1, Math.hypot(right, up)));
    this.top = shifted(start, (brightest.rightUrad + trust * right) / this.#cosine, brightest.upUrad + trust * up);
    return true;
  }
}

/** The top seems to lie lower by the backlash when each place is come to from above. */
function* measureBacklash(
  context: Context,
  ends: readonly End[],
  end: End,
  upward: Climb,
  plan: PeakPlan,
  takeUpUrad: number,
): Script {
  const { top, shape, fit } = upward;
  const toldUrad = context.network.testbed.control.backlashUrad;
  const prior = { shape, sigmaUrad: takeUpUrad / 4, learn: false, takeUpUrad: -takeUpUrad };
  const downward = new Climb(context, ends, end, shifted(top, -toldUrad, -toldUrad), prior);
  yield* downward.run(plan);
  if (!fit || !downward.fit || !downward.converged) return;
  const [right, up] = [top.azimuthUrad - downward.top.azimuthUrad, top.elevationUrad - downward.top.elevationUrad];
  // The axes count as alike unless they clearly differ.
  const doubtUrad = Math.hypot(fit.sigmaUrad, downward.fit.sigmaUrad);
  end.terminal.learnt.backlashUrad = Math.max(
    0,
    Math.round(Math.max((right + up) / 2, Math.max(right, up) - 2 * doubtUrad)),
  );
}

export function* peak(context: Context, ends: readonly End[], end: End, plan: PeakPlan): Script<PeakResult> {
  const { clock } = context;
  const { terminal, peer } = end;
  const { learnt } = terminal;
  const { survey = false, doubtUrad = 0 } = plan;
  const [before, line] = [terminal.offset, terminal.sightline(peer)];
  const wasLocked = peer.locked;
  const needsBacklash = survey && learnt.backlashUrad === undefined;
  const walkedUrad = needsBacklash ? yield* takeUpByWalking(clock, ends, end) : undefined;
  const surveyTakeUpUrad = Math.max(walkedUrad ?? 0, learnt.takeUpUrad(terminal.motion.stepUrad));
  const start = walkedUrad === undefined ? before : terminal.offset;
  const climb = new Climb(context, ends, end, start, {
    shape: survey ? { ...learnt.shape, widthDoubt: 0.5 } : learnt.shape,
    sigmaUrad: Math.max(terminal.sigmaUrad(peer), doubtUrad, walkedUrad ?? 0),
    learn: survey,
    takeUpUrad: needsBacklash ? surveyTakeUpUrad : undefined,
  });
  yield* climb.run(plan);
  const { fit, top, shape, converged } = climb;
  const gained = !!line && !!fit && fit.misfit < MAX_MISFIT && !(yield* climb.hasLost());
  const isTop =
    gained && (walkedUrad !== undefined || !needsBacklash) && converged && fit.sigmaUrad < shape.halfWidthUrad / 2;
  if (gained) {
    const sigmaUrad = Math.hypot(
      fit.sigmaUrad,
      terminal.motion.stepUrad / 3,
      converged ? 0 : apartUrad(top, start) / 3,
    );
    if (doubtUrad > 0 || needsBacklash) learnt.model.relocate(line, top, sigmaUrad, clock.nowMs());
    else learnt.model.refine(line, top, sigmaUrad, clock.nowMs());
    if (isTop && (survey || shape.measured)) {
      learnt.shape = { ...shape, measured: true, widthDoubt: Math.max(0.04, shape.widthDoubt) };
    }
    if (isTop && needsBacklash) yield* measureBacklash(context, ends, end, climb, plan, surveyTakeUpUrad);
  }
  aim(end, gained ? undefined : start);
  yield* look(clock, ends);
  const movedUrad = apartUrad(terminal.offset, before);
  return {
    movedUrad,
    gainDb: lossDbAt(learnt.shape, movedUrad),
    onTop: isTop,
    lostLock: wasLocked && !climb.alwaysLocked,
  };
}
