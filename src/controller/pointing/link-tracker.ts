/** The life of one link: slew, search, peak, lock, hold it on peak, and find it again when it goes dark. */

import { gainDb } from "../../core/testbed/network.js";
import type { Context } from "../context.js";
import type { Link } from "../links/link.js";
import type { Terminal } from "../units/terminal.js";
import { type Activity, FlickerWarning, isBlind, ProgressReport, tellOfDown, whyNotFound } from "./link-news.js";
import { type PeakPlan, peak } from "./peak.js";
import { PeakSchedule } from "./peak-schedule.js";
import { pause, type Script, until } from "./script.js";
import { Search } from "./search/search.js";
import { SpotFollower } from "./sensor/spot-follower.js";
import { isOffCentre, seesBeacon, steerOnto } from "./sensor/steer.js";
import { aim, blink, bothSeeLight, type End, look, lookDark, setBeams, Unresponsive } from "./steps.js";

/** What a tracker needs to know from, and tell to, the rest of the controller. */
export interface TrackerContext extends Context {
  /** The power that the link should see, going by the other links. Undefined if nothing is known of the weather. */
  expectedDbm(link: Link): number | undefined;
  clearAirDbm(link: Link): number;
  /** Whether its path has failed before, or the air is so clear that only a bad aim can explain darkness. */
  worthSearchingEverywhere(link: Link): boolean;
  carriesTraffic(link: Link): boolean;
  onUp(link: Link): void;
  /** The tracker goes on trying for as long as the link exists. `culprit` is the terminal at fault, if one is. */
  onTrouble(link: Link, reason: string, culprit?: Terminal): void;
}

/** With less than this over what a meter can see, darkness is no surprise and a search has little chance. */
const HEADROOM_DB = 4;
/** The steps of a search are sized for the light. With this many times the headroom, it is quicker to begin anew. */
const CLEARED_FACTOR = 2;
/** For a receiver that has never been seen to lock. */
const FIRST_LOCK_TIMEOUT_MS = 20_000;
/** A link that goes dark from within this of what its meters can see has faded out. */
const FADED_DB = 8;
const FADED_WAIT_MS = 900_000;
const START_MS = 300;
const RETRY_SEARCH_MS = 10_000;
/** The dark is measured anew this often, since the light of a room changes. */
const DARK_LIFE_MS = 600_000;

export class LinkTracker {
  readonly #followers: readonly SpotFollower[];
  readonly #progress: ProgressReport;
  readonly #flicker: FlickerWarning;
  #search: Search | undefined;
  #holding = false;
  #wasUp = false;
  #waitingForWeather = false;
  #retryNow = false;
  /** Light has passed for so long without a lock that nothing that the meters say of it is taken on trust. */
  #stuck = false;
  #peakedAtMs = -Infinity;
  /** When it last went dark little by little, as under weather. */
  #fadedAtMs = -Infinity;

  constructor(
    private readonly context: TrackerContext,
    private readonly link: Link,
  ) {
    this.#followers = link.ends.map((end) => new SpotFollower(context, end));
    this.#progress = new ProgressReport(context, link);
    this.#flicker = new FlickerWarning(context, link);
  }

  /** What goes on beside the script, whatever that is waiting for. */
  watch(): void {
    const { link, context } = this;
    const nowMs = context.clock.nowMs();
    const lit = this.#holding && (link.locked || bothSeeLight(link.ends));
    for (const follower of this.#followers) follower.hear(lit && !link.dithering);
    if (this.#holding) this.#announce();
    if (this.#progress.update(nowMs, this.#activity) === "lock") this.#stuck = true;
    this.#flicker.update(nowMs);
    for (const { terminal, peer } of link.ends) {
      const seen = lit || peer.locked || (link.dithering && peer.seesLight);
      terminal.shortLooks.update(nowMs, terminal.lit, seen || this.#weatherExplainsDark(), peer.lagMs);
    }
    const resting = link.terminals.some(({ shortLooks }) => shortLooks.resting);
    // Light is of no use while either end is on its way, so the little that is allowed is not spent then.
    const waiting =
      link.terminals.some(({ shortLooks }) => shortLooks.limited(nowMs)) &&
      !link.terminals.every(({ arrived }) => arrived);
    for (const terminal of link.terminals) {
      if (terminal.resting === resting && terminal.blanked === waiting) continue;
      [terminal.resting, terminal.blanked] = [resting, waiting];
      terminal.drive();
    }
  }

  /** Cuts short the wait between two searches. */
  retry(): void {
    this.#retryNow = true;
  }

  *run(): Script {
    const { link, context } = this;
    for (;;) {
      try {
        yield* this.#keep();
      } catch (error) {
        if (!(error instanceof Unresponsive)) throw error;
        link.dithering = link.withheld = this.#holding = false;
        context.onTrouble(link, error.message, error.terminal);
      }
      // A link that still has its lock carries on where it stands.
      yield () => link.terminals.every((terminal) => terminal.usable);
      link.phase = link.locked ? "up" : "slewing";
    }
  }

  *#keep(): Script {
    const { link, context } = this;
    const { clock } = context;
    const isNew = link.phase === "slewing";
    const darkIsOld = link.terminals.some(({ learnt }) => clock.nowMs() - learnt.dark.measuredAtMs > DARK_LIFE_MS);
    for (const end of link.ends) aim(end, isNew ? undefined : end.terminal.offsetFrom(end.peer), isNew ? undefined : 0);
    if (isNew && darkIsOld) yield* lookDark(clock, link.ends);
    setBeams(link.ends, true);
    if (isNew) yield* look(clock, link.ends);
    for (;;) {
      if (link.locked || bothSeeLight(link.ends) || (yield* this.#find())) yield* this.#hold();
      else {
        link.phase = "down";
        const glimpsed = link.ends.filter((end) => this.#glimpses(end));
        const isNews = (end: End): boolean => this.#glimpses(end) && !glimpsed.includes(end);
        this.#retryNow = false;
        yield* until(clock, RETRY_SEARCH_MS, () => this.#retryNow || link.ends.some(isNews) || this.#newlyExpected());
        yield* look(clock, link.ends);
      }
    }
  }

  #glimpses(end: End): boolean {
    return end.terminal.seesLight || seesBeacon(end, this.context.clock.nowMs());
  }

  #headroomDb(powerDbm: number): number {
    return powerDbm - Math.max(...this.link.terminals.map((terminal) => terminal.thresholdDbm));
  }

  #weatherExplainsDark(spareDb = 0): boolean {
    const expectedDbm = this.link.up ? undefined : this.context.expectedDbm(this.link);
    if (expectedDbm === undefined) return false;
    return (
      this.#headroomDb(expectedDbm) < HEADROOM_DB + spareDb && expectedDbm < this.context.clearAirDbm(this.link) - 1
    );
  }

  /** With no other link to go by, a link that faded out is waited for where it stands, while its aim holds. */
  #hasFaded(): boolean {
    const { link, context } = this;
    const isBright = link.terminals.some(
      ({ lightDbm = -Infinity, thresholdDbm }) => lightDbm > thresholdDbm + FADED_DB,
    );
    const expectedDbm = context.expectedDbm(link) ?? -Infinity;
    return (
      context.clock.nowMs() - this.#fadedAtMs < FADED_WAIT_MS && !isBright && this.#headroomDb(expectedDbm) < FADED_DB
    );
  }

  #newlyExpected(): boolean {
    return (
      this.#waitingForWeather &&
      this.context.expectedDbm(this.link) !== undefined &&
      !this.#weatherExplainsDark(2) &&
      !this.#hasFaded()
    );
  }

  /** Returns whether both ends have seen light. */
  *#find(): Script<boolean> {
    const { link, context } = this;
    this.#waitingForWeather = this.#weatherExplainsDark() || this.#hasFaded();
    if (this.#waitingForWeather) return false;
    const clearDbm = context.clearAirDbm(link);
    const weakestDbm = Math.min(clearDbm, link.path.receiver.sensitivityDbm[link.levels[0]]);
    const headroomDb = Math.max(
      HEADROOM_DB,
      this.#headroomDb(context.expectedDbm(link) ?? (clearDbm + weakestDbm) / 2),
    );
    const names = link.terminals.map(({ name }) => name).join(" and ");
    context.emit("link-searching", "detail", link.path.name, `${link.path.name}: searching with ${names}.`, {
      headroomDb,
    });
    link.phase = "searching";
    link.peaked = false;
    const hasCleared = (): boolean =>
      this.#headroomDb(context.expectedDbm(link) ?? -Infinity) > CLEARED_FACTOR * headroomDb;
    const search = new Search(context, link.ends, headroomDb, hasCleared);
    this.#search = search;
    let outcome = yield* search.nearby();
    if (!outcome.found && !outcome.mute && context.worthSearchingEverywhere(link)) {
      outcome = yield* search.everywhere(Math.min(...link.terminals.map(({ learnt }) => learnt.failedSearches)));
    }
    this.#search = undefined;
    if (!outcome.found && hasCleared()) return yield* this.#find();
    for (const terminal of link.terminals) {
      terminal.learnt.failedSearches = outcome.found ? 0 : terminal.learnt.failedSearches + 1;
      terminal.proven = false;
    }
    if (outcome.found) return true;
    for (const end of link.ends) aim(end);
    yield* look(context.clock, link.ends);
    if (bothSeeLight(link.ends)) return false;
    const clearHeadroomDb = this.#headroomDb(clearDbm);
    context.onTrouble(
      link,
      ...whyNotFound(link, outcome.mute, clearHeadroomDb < HEADROOM_DB ? clearHeadroomDb : undefined),
    );
    return false;
  }

  /** Returns once the link has been dark for longer than a blink. */
  *#hold(): Script {
    const { link, context } = this;
    const { clock } = context;
    const schedule = new PeakSchedule(context, link, {
      clearAirDbm: () => context.clearAirDbm(link),
      carried: () => context.carriesTraffic(link),
      expectedDbm({ terminal, peer }) {
        const weakerDbm = context.expectedDbm(link) ?? context.clearAirDbm(link);
        return (
          weakerDbm +
          gainDb(link.path, peer.site) +
          terminal.learnt.txGainDb -
          Math.min(...link.terminals.map(({ learnt }) => learnt.txGainDb))
        );
      },
    });
    let [litAtMs, hopefulSinceMs, provenAtMs] = [clock.nowMs(), clock.nowMs(), -Infinity];
    let [lockIsLate, steeredAtMs] = [false, -Infinity];
    const startMs = clock.nowMs();
    for (const terminal of link.terminals) terminal.proven = false;
    this.#holding = true;
    this.#stuck = false;
    this.#wasUp = link.phase === "up";
    for (let wasLocked = link.locked; ; ) {
      const nowMs = clock.nowMs();
      const { locked } = link;
      if (locked || bothSeeLight(link.ends)) litAtMs = nowMs;
      if (locked && !wasLocked && hopefulSinceMs >= this.#peakedAtMs && this.#shouldLock(1))
        link.noteLockTime(nowMs - hopefulSinceMs);
      if (locked || !this.#shouldLock()) [hopefulSinceMs, lockIsLate] = [nowMs, false];
      if (locked) provenAtMs = nowMs;
      link.phase = locked ? "up" : hopefulSinceMs === nowMs && !this.#shouldLock() ? "down" : "locking";
      wasLocked = locked;
      this.#announce();
      if (!link.up && !locked && nowMs - litAtMs >= link.graceMs) break;

      if (!link.up && nowMs - steeredAtMs > link.graceMs && link.ends.some((end) => isOffCentre(end, nowMs))) {
        yield* this.#undisturbed(steerOnto(context, link.ends));
        steeredAtMs = litAtMs = hopefulSinceMs = clock.nowMs();
        continue;
      }
      if (this.#stuck) {
        if (!(yield* this.#unstick(schedule))) break;
        [hopefulSinceMs, litAtMs, wasLocked] = [clock.nowMs(), clock.nowMs(), link.locked];
        continue;
      }
      const due =
        litAtMs === nowMs
          ? schedule.due(nowMs, locked ? 0 : nowMs - Math.max(startMs, link.lockedAtMs, this.#peakedAtMs))
          : undefined;
      if (locked && !link.up && !due?.[1].beforeService) {
        // Its rate is set before it dithers again.
        link.noteLock();
        this.#announce();
        yield* pause(clock, START_MS);
        continue;
      }
      const overdue: boolean =
        !lockIsLate &&
        nowMs - hopefulSinceMs > (link.lockMs === undefined ? FIRST_LOCK_TIMEOUT_MS : 2 * link.lockMs + 6000);
      if ((overdue || due?.[1].survey) && nowMs - provenAtMs > 60_000) {
        // Light that brings no lock may be the room's.
        if ((yield* this.#undisturbed(blink(clock, link.ends))).length < 2) break;
        provenAtMs = clock.nowMs();
      }
      if (overdue) context.onTrouble(link, "there is light enough, but no lock");
      lockIsLate ||= overdue;
      if (due) {
        yield* this.#peak(schedule, ...due);
        [hopefulSinceMs, litAtMs, wasLocked] = [clock.nowMs(), clock.nowMs(), link.locked];
      } else yield () => link.locked !== locked || clock.nowMs() >= nowMs + (locked ? 1000 : 200);
    }
    this.#holding = false;
    const wasFaint = link.terminals.every(
      ({ powerFilter: { trend } }) => this.#headroomDb(trend.levelDb) < FADED_DB && trend.atMs > -Infinity,
    );
    if (wasFaint && this.#headroomDb(context.clearAirDbm(link)) > FADED_DB) this.#fadedAtMs = clock.nowMs();
  }

  /** Peaks each end whose light brings no lock. Returns false if what the meters read then proves to be no beam. */
  *#unstick(schedule: PeakSchedule): Script<boolean> {
    const { link, context } = this;
    this.#stuck = false;
    for (const [end, plan] of schedule.lastResorts()) yield* this.#peak(schedule, end, plan);
    if (yield* until(context.clock, link.graceMs, () => link.locked)) return true;
    return (yield* this.#undisturbed(blink(context.clock, link.ends))).length === 2;
  }

  /** By readings that may be as far out as the testbed file allows. */
  #shouldLock(spareDb = 0): boolean {
    const { receivers, testbed } = this.context.network;
    const neededDbm = (site: number): number =>
      receivers[site].sensitivityDbm[this.link.level] + testbed.control.readingErrorDb + spareDb;
    return this.link.terminals.every(
      ({ site, ready, lightDbm = -Infinity, powerFilter }) => ready && lightDbm - powerFilter.errorDb > neededDbm(site),
    );
  }

  /** Runs something that takes the light off its aim or shuts it, so that the readings say nothing about the air. */
  *#undisturbed<T>(script: Script<T>): Script<T> {
    this.link.dithering = true;
    const result = yield* script;
    this.link.dithering = false;
    return result;
  }

  *#peak(schedule: PeakSchedule, end: End, plan: PeakPlan): Script {
    const { link, context } = this;
    if (!link.up) link.phase = "peaking";
    link.withheld = !link.up;
    const result = yield* this.#undisturbed(peak(context, link.ends, end, plan));
    const { movedUrad, gainDb } = result;
    this.#peakedAtMs = context.clock.nowMs();
    if (gainDb > 0.3) for (const terminal of link.terminals) terminal.powerFilter.reset();
    for (const terminal of link.terminals) link.measure(terminal);
    link.withheld = false;
    schedule.done(end, plan, result, context.clock.nowMs());
    const message = `${link.path.name}: ${end.terminal.name} peaked, moving ${movedUrad.toFixed(0)} µrad for ${gainDb.toFixed(2)} dB.`;
    context.emit("link-peaked", "detail", link.path.name, message, { movedUrad, gainDb, ditherDb: plan.ditherDb });
  }

  #announce(): void {
    const { link } = this;
    if (link.up === this.#wasUp || (link.up && !link.locked)) return;
    this.#wasUp = link.up;
    if (link.up) {
      link.phase = "up";
      this.context.onUp(link);
    } else this.#reportDown();
  }

  #reportDown(): void {
    const { link, context } = this;
    const expectedDbm = context.expectedDbm(link);
    const spareDb = (expectedDbm ?? -Infinity) - link.path.receiver.sensitivityDbm[link.level];
    tellOfDown(context, link, spareDb > HEADROOM_DB ? spareDb : undefined);
    if (isBlind(link) && expectedDbm !== undefined && this.#headroomDb(expectedDbm) > HEADROOM_DB) {
      context.onTrouble(link, `it went dark where ${expectedDbm.toFixed(1)} dBm is expected`);
    }
  }

  readonly #activity = (): Activity => {
    if (this.#search) return this.#search.progress;
    const hasFadedOut = this.#holding && this.link.upSinceMs < Infinity && !this.#shouldLock();
    if (this.#waitingForWeather || hasFadedOut) return "weather";
    return this.#holding ? "lock" : { retryMs: RETRY_SEARCH_MS };
  };
}
