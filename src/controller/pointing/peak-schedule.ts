/** When each end of a link is due to be peaked, and what that may cost. */

import { clamp } from "../../core/base/clamp.js";
import { gainDb, topSensitivityDbm } from "../../core/testbed/network.js";
import type { Context } from "../context.js";
import type { Link } from "../links/link.js";
import { lossDbAt, radiusUradAt } from "./beam-shape.js";
import { GOOD_ENOUGH_DB, type PeakPlan, type PeakResult } from "./peak.js";
import { hasSensor } from "./sensor/steer.js";
import { slackStepUrad } from "./slack.js";
import type { End } from "./steps.js";

/** At this many times the loss at which a peak is due, it is made even if it costs service. */
const OVERDUE = 5;
/** A loss under this part of a reading's noise is not worth a dither. */
const DUE_NOISES = 0.3;
/** A dither that cost a link its lock makes the next ones of that terminal leave this much more in hand. */
const CAUTION_DB = 0.5;
/** A change in the balance of the two directions that is more than noise. Weather takes the same from both. */
const LOPSIDED_DB = 0.35;
/** One that is worth a dither at the cost of service is this large, or has lasted this long. */
const SURE_SHIFT_DB = 2;
const SURE_SHIFT_MS = 10_000;
/** What a dither may cost, in the meter's noise: enough to stand out of it, and no more than is useful. */
const [MIN_DITHER, FORCED_DITHER, FULL_DITHER] = [1.2, 4, 12];
const WIDE_DITHER_DB = 6;
/** Light that is this far under what is expected shows a poor aim. */
const SHORT_DB = 2.5;
/** With this much over its rate's needs all the same, a beam of known shape goes into service first, and is peaked there. */
const LOCK_FIRST_DB = 2;
const WIDE_ROUNDS = 10;
/** A survey in service needs about this much margin. */
const SURVEY_MARGIN_DB = 9;
/** Peaks that still find this many large errors in a row are misled, as by backlash that nobody has told of. */
const MAX_FIRST_PEAKS = 3;
const MIN_SURVEY_DB = 1.5;
const MAX_SURVEYS = 2;
/** The filters need this long after a peak, to say how the two directions stand. */
const SETTLE_MS = 3000;
const BREATHER_MS = 1000;
/** Of light without a lock. */
const LAST_RESORT_MS = 60_000;
/** A difference that good optics can have, beyond the errors of the two meters. */
const PLAUSIBLE_BALANCE_DB = 6;

class EndState {
  nextAtMs = 0;
  fruitless = 0;
  surveys = 0;
  /** In a row, that moved far or found no top. */
  peaks = 0;
  /** Whether it has found its top since the link was last seen to turn lopsided. */
  checked = false;
  thorough = false;
  /** What its aim is expected to lose, and the loss at which a peak is due. */
  lossDb = 0;
  dueDb = 0;

  constructor(private readonly end: End) {}

  /** Its own mirror keeps it on its top. */
  get held(): boolean {
    return this.end.terminal.transceiver.status?.hold === 1;
  }

  weigh(): void {
    const { terminal, peer } = this.end;
    const { shape } = terminal.learnt;
    this.lossDb = this.held ? 0 : lossDbAt(shape, Math.SQRT2 * terminal.sigmaUrad(peer));
    // A coarse gimbal, a swaying mast or a noisy meter cannot be held as finely as others.
    const coarseDb = lossDbAt(shape, Math.max(terminal.motion.stepUrad, shape.jitterUrad));
    // A beam that is off its top flickers more than the other, which is no reason to leave it there.
    const noiseDb = Math.min(terminal.powerFilter.noiseDb, peer.powerFilter.noiseDb);
    this.dueDb = Math.max(GOOD_ENOUGH_DB, coarseDb, DUE_NOISES * noiseDb);
  }
}

export class PeakSchedule {
  readonly #states: readonly EndState[];
  readonly #startedAtMs: number;
  #peakedAtMs = -Infinity;
  #lockIsLate = false;
  #lastShiftDb = 0;
  #balancedAtMs = -Infinity;

  constructor(
    private readonly context: Context,
    private readonly link: Link,
    /** `expectedDbm` is what the peer of an end should receive from it. */
    private readonly traffic: { carried(): boolean; clearAirDbm(): number; expectedDbm(end: End): number },
  ) {
    this.#states = link.ends.map((end) => new EndState(end));
    this.#startedAtMs = context.clock.nowMs();
  }

  /** Also keeps `link.peaked`, which says whether a loss may be laid to the air. */
  due(nowMs: number, unlockedMs: number): [End, PeakPlan] | undefined {
    const { link } = this;
    this.#lockIsLate = unlockedMs > link.graceMs;
    for (const state of this.#states) state.weigh();
    const shiftDb = this.#balanceShiftDb(nowMs);
    if (shiftDb === 0) {
      this.#balancedAtMs = nowMs;
      for (const state of this.#states) state.checked = false;
    }
    link.peaked =
      (link.peaked ||
        this.#states.every(({ lossDb, dueDb, fruitless }) => lossDb < OVERDUE * dueDb || fruitless > 0)) &&
      !(Math.abs(shiftDb) > 1 && link.ends.some(this.#isCoupled));
    if (!link.terminals.every(({ usable }) => usable)) return undefined;
    // Rates wait while a link dithers, and the next dither is sized by fresh readings.
    if (link.up && nowMs - this.#peakedAtMs < BREATHER_MS) return undefined;
    let best: { due: [End, PeakPlan]; urgency: number } | undefined;
    for (const end of link.ends) {
      const plan = nowMs >= this.#state(end).nextAtMs ? this.#planFor(end, nowMs, Math.abs(shiftDb)) : undefined;
      if (!plan) continue;
      // The direction that has weakened is that of the end to try first.
      const hasWeakened = shiftDb > 0 === (end === link.ends[0]);
      const lossDb = shiftDb === 0 ? Math.min(100, this.#state(end).lossDb) : Number(hasWeakened);
      const urgency = (plan.beforeService ? 1000 : 0) + lossDb;
      if (urgency >= (best?.urgency ?? 0)) best = { due: [end, plan], urgency };
    }
    if (!best) return undefined;
    const [end, plan] = best.due;
    return [end, { ...plan, lastResort: nowMs - Math.max(this.#startedAtMs, link.lockedAtMs) > LAST_RESORT_MS }];
  }

  /** A wide peak of each end whose peer has no lock, whatever margin the meters show. */
  lastResorts(): [End, PeakPlan][] {
    const { ends, terminals } = this.link;
    if (!terminals.every(({ usable }) => usable)) return [];
    const plan = { ditherDb: WIDE_DITHER_DB, maxRounds: WIDE_ROUNDS, lastResort: true };
    return ends.filter((end) => !end.peer.locked && !this.#state(end).held).map((end) => [end, plan]);
  }

  done(end: End, plan: PeakPlan, { gainDb, onTop, lostLock }: PeakResult, nowMs: number): void {
    const state = this.#state(end);
    const { learnt } = end.terminal;
    state.weigh();
    const fruitful = gainDb > state.dueDb;
    this.#peakedAtMs = nowMs;
    state.peaks = gainDb > 0.5 || (!onTop && plan.maxRounds > 1) ? state.peaks + 1 : 0;
    state.surveys += Number(plan.survey === true);
    state.checked = onTop && gainDb < LOPSIDED_DB;
    state.thorough = plan.maxRounds > 1;
    // Peaks that find nothing come ever less often, so a flat beam or a coarse gimbal is not shaken for ever.
    state.fruitless = fruitful ? 0 : Math.min(state.fruitless + 1, 7);
    state.nextAtMs = nowMs + (gainDb > 1 ? 0 : 1000 * 2 ** state.fruitless);
    if (onTop) learnt.sensor.noteTop();
    if (plan.withinMargin) learnt.cautionDb = lostLock ? learnt.cautionDb + CAUTION_DB : 0.97 * learnt.cautionDb;
    // An end that was surveyed while it saw little could not tell whether its own aim bears on that.
    const { shape } = end.peer.learnt;
    if (plan.survey && learnt.shape.coupled && !shape.coupled) end.peer.learnt.shape = { ...shape, measured: false };
  }

  #state(end: End): EndState {
    return this.#states[end === this.link.ends[0] ? 0 : 1];
  }

  readonly #isCoupled = ({ terminal }: End): boolean => terminal.learnt.shape.coupled;

  #planFor(end: End, nowMs: number, shiftDb: number): PeakPlan | undefined {
    const { link } = this;
    const { terminal, peer } = end;
    const { shape, sensor, cautionDb } = terminal.learnt;
    const state = this.#state(end);
    const steered = hasSensor(end, nowMs);
    const headroomDb = (peer.lightDbm ?? -Infinity) - peer.thresholdDbm;
    if (state.held || headroomDb === -Infinity) return undefined;

    const { optics, testbed } = this.context.network;
    const { lossDb, dueDb } = state;
    const lopsided = shiftDb > 0 && !state.checked;
    const needsSurvey = !shape.measured && !steered && state.surveys < MAX_SURVEYS;
    const needsZero = steered && !sensor.zero && !sensor.onTop;
    const isDue =
      lopsided || needsZero || (this.#lockIsLate && !steered) || (lossDb >= dueDb && !(steered && sensor.zero));
    if (!isDue && !needsSurvey) return undefined;

    const doubtUrad = lopsided ? radiusUradAt(shape, shiftDb) : undefined;
    const wide = { ditherDb: clamp(headroomDb / 2, 2, WIDE_DITHER_DB), maxRounds: WIDE_ROUNDS, doubtUrad };
    const isFree = !link.up || !this.traffic.carried();
    const noiseDb = Math.max(0.05, peer.powerFilter.noiseDb);
    const fullDb = Math.min(WIDE_DITHER_DB, Math.max(FULL_DITHER * noiseDb, lossDbAt(shape, 3 * shape.jitterUrad)));
    const readingsDbm = link.terminals.map(({ lightDbm = -Infinity, powerFilter }) => lightDbm - powerFilter.errorDb);
    const marginDb =
      (link.powerDbm(1500, 2) ??
        Math.min(...readingsDbm.map((dbm, index) => dbm - gainDb(link.path, link.terminals[index].site)))) -
      link.path.receiver.sensitivityDbm[link.level];
    const sentDbm = readingsDbm[link.terminals.indexOf(peer)];
    const shortDb = this.traffic.expectedDbm(end) - sentDbm;
    // A beam that is off centre, or shakes, loses more than the dither's own share on its far side.
    const offDb = Math.min(lossDb, Math.max(0, shortDb) + 0.5);
    const offUrad = radiusUradAt(shape, offDb) + 2.5 * shape.jitterUrad;
    const spareUrad = Math.max(0, radiusUradAt(shape, marginDb - 2 * link.flickerDb - cautionDb + offDb) - offUrad);

    const isOff = lossDb > 1 && shortDb > SHORT_DB && state.peaks < MAX_FIRST_PEAKS;
    if (isOff && !link.up && !(shape.measured && marginDb > LOCK_FIRST_DB))
      return { ...wide, quick: true, beforeService: true };
    if (needsSurvey) {
      // A survey is made in service where the margin allows. If it never will, or the receiver is narrow, it comes first.
      const isNarrow = testbed.control.fieldOfViewMrad < 2 * optics[terminal.site].divergenceMrad;
      const isTight = this.traffic.clearAirDbm() < topSensitivityDbm(link.path) + SURVEY_MARGIN_DB;
      const isStuck = this.#lockIsLate || state.peaks >= MAX_FIRST_PEAKS;
      const isCentred = this.#states.every((each) => each.lossDb < 1);
      if (isStuck || (isFree && (isNarrow || isTight || (link.up && isCentred))))
        return { ...wide, survey: true, beforeService: true };
      const ditherDb = Math.min(wide.ditherDb, lossDbAt(shape, Math.max(0, spareUrad - 3 * slackStepUrad(end))));
      if (link.locked && isCentred && !isNarrow && ditherDb >= MIN_SURVEY_DB)
        return { ...wide, ditherDb, survey: true };
    }
    if (!isDue) return undefined;
    if (!link.locked && lossDb > 1) {
      // An aim that the model doubts may be good enough all the same. Then the lock comes first, and the peak after it.
      return this.#lockIsLate || (marginDb < 0 && shortDb > 1) ? { ...wide, quick: true } : undefined;
    }
    if (!link.locked && marginDb < 0) return lopsided ? wide : { ditherDb: fullDb, maxRounds: 1 };
    // With margin to spare, a peak can as well be made in service, and need not hold the rate down.
    if (!link.up && marginDb > SURVEY_MARGIN_DB / 2) return undefined;
    const spareDb = isFree ? fullDb : Math.min(fullDb, lossDbAt(shape, spareUrad));
    const leastDb = Math.max(MIN_DITHER * noiseDb, lossDbAt(shape, 2 * terminal.motion.stepUrad));
    if (spareDb >= leastDb)
      return { ditherDb: spareDb, maxRounds: spareDb < fullDb ? 1 : 4, doubtUrad, withinMargin: !isFree };
    const isSureShift = shiftDb > SURE_SHIFT_DB || nowMs - this.#balancedAtMs > SURE_SHIFT_MS;
    if (!(lopsided && isSureShift) && lossDb <= OVERDUE * dueDb) return undefined;
    return { ditherDb: Math.max(FORCED_DITHER * noiseDb, Math.min(shiftDb, fullDb)), maxRounds: 1, doubtUrad };
  }

  /**
   * How much more the first end reads than the second, beyond what it did with both on their tops; 0 if that is noise.
   * Once both have been found on their tops again, pointing is ruled out, and the new balance stands.
   */
  #balanceShiftDb(nowMs: number): number {
    const { link, context } = this;
    const { terminal: a, peer: b } = link.ends[0];
    const states = this.#states;
    const balanceDb = link.balanceDb;
    if (balanceDb === undefined || nowMs - this.#peakedAtMs < SETTLE_MS) return this.#lastShiftDb;
    const knownDb = a.learnt.balancesDb.get(b.name);
    const noiseDb =
      3 * Math.sqrt(a.powerFilter.trend.sigmaDb ** 2 + b.powerFilter.trend.sigmaDb ** 2) +
      Math.min(a.powerFilter.flicker.db, b.powerFilter.flicker.db);
    const plausibleDb = PLAUSIBLE_BALANCE_DB + 2 * context.network.testbed.control.readingErrorDb;
    const slackDb = Math.max(LOPSIDED_DB, noiseDb) + 2 * (Math.max(states[0].dueDb, states[1].dueDb) - GOOD_ENOUGH_DB);
    const shiftDb = balanceDb - (knownDb ?? 0);
    const isCentred = states.every(({ lossDb, dueDb }) => lossDb < 2 * dueDb);
    const ruledOut = states.every(({ checked, held }) => checked || held);
    const isFirst = knownDb === undefined && Math.abs(shiftDb) < plausibleDb;
    if (ruledOut || (isFirst && isCentred)) {
      const isSure = link.locked && states.every(({ thorough, held }) => thorough || held);
      const isWeak = Math.abs(shiftDb) > (knownDb === undefined ? plausibleDb : 2 + slackDb);
      if (isWeak && !isSure) {
        for (const state of states) state.checked &&= state.thorough;
        return this.#lastShiftDb;
      }
      if (isWeak) this.#reportWeakness(balanceDb, knownDb);
      if (Math.abs(shiftDb) > slackDb || knownDb === undefined) a.learnt.balancesDb.set(b.name, balanceDb);
    }
    this.#lastShiftDb = ruledOut || isFirst || Math.abs(shiftDb) < slackDb ? 0 : shiftDb;
    return this.#lastShiftDb;
  }

  #reportWeakness(balanceDb: number, knownDb = 0): void {
    // A unit that has recovered is no news.
    if (Math.abs(balanceDb) < Math.abs(knownDb)) return;
    const { terminal, peer } = this.link.ends[balanceDb > knownDb ? 0 : 1];
    const weakDb = Math.abs(balanceDb);
    const message = `Light from ${terminal.name} to ${peer.name} is ${weakDb.toFixed(1)} dB weaker than the other way, on peak: a laser, a window or a meter.`;
    this.context.emit("unit-faulty", "warning", terminal.name, message, { weakDb });
  }
}
