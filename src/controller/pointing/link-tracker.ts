/** The life of one link: slew, search, peak, lock, hold it on peak, and find it again when it goes dark. */
import { pointingLossDb } from "../../core/model/loss.js";
import type { Context } from "../context.js";
import { BLINK_MS, type Link } from "../links/link.js";
import type { Terminal } from "../units/terminal.js";
import { peak } from "./peak.js";
import { type Script, until } from "./script.js";
import { Search } from "./search.js";
import { aim, look, readingDbm, seesLight, Unresponsive } from "./steps.js";

/** What a tracker needs to know from, and tell to, the rest of the controller. */
export interface TrackerContext extends Context {
  /** The power that the link should see, going by the other links. Undefined if nothing is known of the weather. */
  expectedDbm(link: Link): number | undefined;
  /** Whether its path has failed before, or the air is so clear that only a bad aim can explain darkness. */
  worthSearchingEverywhere(link: Link): boolean;
  onUp(link: Link): void;
  /** The tracker goes on trying for as long as the link exists. `culprit` is the terminal at fault, if one is. */
  onTrouble(link: Link, reason: string, culprit?: Terminal): void;
}

/** With less than this above the floor, darkness is no surprise and a search has no chance. */
const HEADROOM_DB = 4;
const LOCK_TIMEOUT_MS = 5000;
const RETRY_SEARCH_MS = 30_000;
/** Peak when drift is expected to have cost this much and there is margin to spare; at some times that, regardless. */
const DUE_DB = 0.03;
const OVERDUE = 5;
const ASYMMETRY_DB = 0.32;
/** What a dither may cost: enough to stand out of the noise, and no more than is useful. */
const MIN_DITHER_DB = 0.12;
const FORCED_DITHER_DB = 0.4;
const FULL_DITHER_DB = 1.2;

export class LinkTracker {
  #nextPeakAtMs = 0;
  #fruitlessPeaks = 0;
  #lopsidedPeaks = 0;
  #waitingForWeather = false;
  /** Pointing loss is this times the square of the error. */
  readonly #dbPerUrad2: number;
  /** A narrow beam on a coarse gimbal cannot be held as finely, or dithered as gently, as the usual figures ask. */
  readonly #dueDb: number;
  readonly #leastDitherDb: number;
  readonly #lopsidedDb: number;

  constructor(
    private readonly context: TrackerContext,
    private readonly link: Link,
  ) {
    this.#dbPerUrad2 = pointingLossDb(context.network.testbed.link, 1);
    const finestDb = this.#dbPerUrad2 * Math.max(...link.terminals.map((end) => end.leastDitherUrad)) ** 2;
    this.#dueDb = Math.max(DUE_DB, finestDb / 6);
    this.#leastDitherDb = Math.max(MIN_DITHER_DB, finestDb);
    this.#lopsidedDb = ASYMMETRY_DB + this.#dueDb;
  }

  *run(): Script {
    const { link, context } = this;
    for (;;) {
      try {
        yield* this.#keep();
      } catch (error) {
        if (!(error instanceof Unresponsive)) throw error;
        link.dithering = false;
        context.onTrouble(link, error.message, error.terminal);
      }
      // A link that still has its lock carries on where it stands.
      yield () => link.terminals.every((terminal) => terminal.usable);
      link.phase = link.locked ? "up" : "slewing";
    }
  }

  *#keep(): Script {
    const { link, context } = this;
    for (const end of link.ends) {
      end.terminal.wanted.beam = true;
      aim(end);
    }
    if (link.phase === "slewing") yield* look(context.clock, link.ends);
    for (;;) {
      if (link.locked || this.#lit() || (yield* this.#search())) yield* this.#hold();
      else {
        link.phase = "down";
        yield* until(context.clock, RETRY_SEARCH_MS, () => this.#lit() || this.#newlyExpected());
      }
    }
  }

  #spendProofs(): void {
    for (const { mount } of this.link.terminals) mount.proven = false;
  }

  #lit(): boolean {
    return seesLight(this.link.terminals[0]) && seesLight(this.link.terminals[1]);
  }

  #headroomDb(powerDbm: number): number {
    return powerDbm - Math.max(...this.link.terminals.map((terminal) => terminal.floorDbm));
  }

  #newlyExpected(): boolean {
    if (!this.#waitingForWeather) return false;
    const expectedDbm = this.context.expectedDbm(this.link);
    return expectedDbm !== undefined && this.#headroomDb(expectedDbm) > HEADROOM_DB + 2;
  }

  /** Returns whether both ends have seen light. */
  *#search(): Script<boolean> {
    const { link, context } = this;
    const weakestDbm = context.network.receiver.sensitivityDbm[link.levels[0]];
    const headroomDb = this.#headroomDb(context.expectedDbm(link) ?? weakestDbm);
    this.#waitingForWeather = headroomDb < HEADROOM_DB;
    if (this.#waitingForWeather) return false;
    link.phase = "searching";
    link.peaked = false;
    // A search must not rest on a forecast that is a few dB out, so it counts on two thirds of the headroom.
    const search = new Search(context, link.ends, Math.sqrt((headroomDb * 2) / 3 / this.#dbPerUrad2));
    const message = `${link.path.name}: searching with ${search.unseen.map((end) => end.terminal.name).join(" and ")}.`;
    context.emit("link-searching", "detail", link.path.name, message, { headroomDb });
    yield* search.nearby();
    if (search.unseen.length === 1 || (search.unseen.length === 2 && context.worthSearchingEverywhere(link))) {
      yield* search.everywhere();
    }
    for (const end of link.ends) aim(end);
    yield* look(context.clock, link.ends);
    this.#spendProofs();
    // Light at the very edge of a beam comes and goes, and is no failure.
    if (this.#lit() || search.unseen.length === 0) return true;
    const [first, second] = search.unseen;
    if (first && !second) context.onTrouble(link, `no light comes from ${first.terminal.name}`, first.terminal);
    else context.onTrouble(link, "no light passes either way");
    return false;
  }

  /** Returns once the link has been dark for longer than a blink. */
  *#hold(): Script {
    const { link, context } = this;
    const { clock } = context;
    let [litAtMs, hopelessAtMs] = [clock.nowMs(), clock.nowMs()];
    this.#nextPeakAtMs = 0;
    this.#fruitlessPeaks = 0;
    this.#spendProofs();
    for (let wasUp = link.phase === "up"; ; ) {
      const nowMs = clock.nowMs();
      const { locked } = link;
      if (locked || this.#lit()) litAtMs = nowMs;
      if (locked || !this.#shouldLock()) hopelessAtMs = nowMs;
      link.phase = locked ? "up" : hopelessAtMs === nowMs ? "down" : "locking";
      if (locked && !wasUp) context.onUp(link);
      if (wasUp && !locked && !link.up) this.#reportDown();
      wasUp = locked || (wasUp && link.up);
      if (!wasUp && nowMs - litAtMs >= BLINK_MS) return;
      if (nowMs - hopelessAtMs > LOCK_TIMEOUT_MS) {
        context.onTrouble(link, "there is light enough, but no lock");
        hopelessAtMs = Infinity;
      }
      const ditherDb = litAtMs === nowMs ? this.#ditherDueDb(nowMs) : 0;
      if (ditherDb > 0) yield* this.#peak(ditherDb);
      yield () => link.locked !== locked || clock.nowMs() >= nowMs + (locked ? 1000 : 200);
    }
  }

  #shouldLock(): boolean {
    const sensitivityDbm = this.context.network.receiver.sensitivityDbm[this.link.level];
    return this.link.terminals.every(
      (terminal) => terminal.ready && (readingDbm(terminal) ?? -Infinity) > sensitivityDbm,
    );
  }

  #reportDown(): void {
    const { link, context } = this;
    const { name } = link.path;
    const expectedDbm = context.expectedDbm(link);
    const blind = link.terminals.every((terminal) => terminal.transceiver.ready && !seesLight(terminal));
    const why = this.#lit() ? "too little light for a lock" : blind ? "dark both ways" : "dark one way";
    context.emit("link-down", "info", name, `${name} is down: ${why}.`);
    if (blind && expectedDbm !== undefined && this.#headroomDb(expectedDbm) > HEADROOM_DB) {
      context.onTrouble(link, `it went dark where ${expectedDbm.toFixed(1)} dBm is expected`);
    }
  }

  /** How many dB to spend on a dither now; 0 if none is due, or if it would cost service and can wait. */
  #ditherDueDb(nowMs: number): number {
    const { link } = this;
    const [a, b] = link.terminals;
    if (nowMs < this.#nextPeakAtMs || !a.usable || !b.usable) return 0;
    const driftDb = 2 * this.#dbPerUrad2 * Math.max(a.mount.varianceUrad2(nowMs), b.mount.varianceUrad2(nowMs));
    const lopsided = link.asymmetryDb > link.weakDb + this.#lopsidedDb;
    link.peaked ||= driftDb < OVERDUE * this.#dueDb || this.#fruitlessPeaks > 0;
    if (driftDb < this.#dueDb && !lopsided) return 0;
    if (!link.locked) return FULL_DITHER_DB;
    const marginDb = (link.powerDbm(1500, 2) ?? -Infinity) - this.context.network.receiver.sensitivityDbm[link.level];
    // A beam that is already off centre loses more than the dither's own share on its far side.
    const spareDb = Math.max(0, Math.sqrt(Math.max(0, marginDb) + driftDb) - Math.sqrt(driftDb)) ** 2;
    if (spareDb >= this.#leastDitherDb) return Math.min(spareDb, FULL_DITHER_DB);
    return lopsided || driftDb > OVERDUE * this.#dueDb ? FORCED_DITHER_DB : 0;
  }

  *#peak(ditherDb: number): Script {
    const { link, context } = this;
    const { clock } = context;
    if (!link.locked) link.phase = "peaking";
    link.dithering = true;
    const movedUrad = yield* peak(context, link.ends, Math.sqrt(ditherDb / this.#dbPerUrad2));
    link.dithering = false;
    const gainDb = this.#dbPerUrad2 * movedUrad ** 2;
    if (gainDb > 0.3) for (const terminal of link.terminals) terminal.powerFilter.reset();
    // Peaks that find nothing come ever less often, so a flat beam or a coarse gimbal is not shaken for ever.
    this.#fruitlessPeaks = gainDb > this.#dueDb ? 0 : Math.min(this.#fruitlessPeaks + 1, 7);
    this.#nextPeakAtMs = clock.nowMs() + (gainDb > 1 ? 0 : 1000 * 2 ** this.#fruitlessPeaks);
    const message = `${link.path.name}: peaked, moving ${movedUrad.toFixed(0)} µrad for ${gainDb.toFixed(2)} dB.`;
    context.emit("link-peaked", "detail", link.path.name, message, { movedUrad, gainDb, ditherDb });
    this.#lopsidedPeaks = gainDb <= this.#dueDb && link.asymmetryDb > this.#lopsidedDb ? this.#lopsidedPeaks + 1 : 0;
    if (this.#lopsidedPeaks >= 2 || link.asymmetryDb < link.weakDb) this.#noteWeakness();
  }

  /** A lopsided link that peaking does not mend has a weak unit. */
  #noteWeakness(): void {
    const { link } = this;
    const weakDb = link.asymmetryDb > this.#lopsidedDb ? link.asymmetryDb : 0;
    if (weakDb > link.weakDb + 2) {
      const [dim] = link.ends.toSorted((x, y) => x.peer.powerFilter.trend.levelDb - y.peer.powerFilter.trend.levelDb);
      const { name } = dim.terminal;
      const message = `Light from ${name} to ${dim.peer.name} is ${weakDb.toFixed(1)} dB weaker than the other way, on peak.`;
      this.context.emit("unit-faulty", "warning", name, message, { weakDb });
    }
    link.weakDb = weakDb;
  }
}
