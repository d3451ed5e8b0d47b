/** Two terminals that face each other: what they measure, and where they stand on their way to carrying traffic. */
import { type Level, NO_LEVEL } from "../../core/model/ladder.js";
import { gainDb, type Path } from "../../core/testbed/network.js";
import type { Context } from "../context.js";
import type { PowerFilter } from "../estimation/power-filter.js";
import { type End, vouchIfLinked } from "../pointing/steps.js";
import type { LinkView } from "../snapshot.js";
import type { Terminal } from "../units/terminal.js";

/** A link that loses its lock keeps its place in the plan for as long as a lock takes, and this more: a bird passes. */
const BLINK_MS = 2000;
export const ASSUMED_LOCK_MS = 1000;

export class Link {
  readonly ends: readonly [End, End];
  /** The levels that both transceivers offer, ascending. */
  readonly levels: readonly Level[];
  phase: LinkView["phase"] = "slewing";
  level: Level = NO_LEVEL;
  /** Whether an operator has set the level. */
  pinned = false;
  lockedAtMs = -Infinity;
  /** When it first came up. */
  upSinceMs = Infinity;
  /** While set, the beams are off their aim on purpose, and the readings say nothing about the air. */
  dithering = false;
  /** While set, its lock comes and goes with wide moves, and plans may not count on it. */
  withheld = false;
  /** Whether both beams are known to be centred, so that what they lose is the air's doing. */
  peaked = false;
  /** Called whenever something has happened that the link's script may be waiting for. */
  wake: () => void = () => {};

  constructor(
    private readonly context: Context,
    readonly path: Path,
    readonly terminals: readonly [Terminal, Terminal],
    readonly channel: number,
  ) {
    const [a, b] = terminals;
    this.ends = [
      { terminal: a, peer: b },
      { terminal: b, peer: a },
    ];
    this.levels = [...context.network.ladder.kbps.keys()].filter((level) => a.offers(level) && b.offers(level));
    this.setLevel(this.levels[0]);
    for (const terminal of terminals) {
      terminal.wanted.channel = channel;
      terminal.powerFilter.reset();
      terminal.onStatus = (unit) => {
        if (unit === terminal.transceiver) this.measure(terminal);
        this.wake();
      };
    }
  }

  /** A transceiver that cannot be heard is taken at its peer's word. */
  get locked(): boolean {
    const { terminal: a, peer: b } = this.ends[0];
    return (a.locked || b.locked) && a.locked === a.transceiver.ready && b.locked === b.transceiver.ready;
  }

  /** Whether plans may count on it now. */
  get up(): boolean {
    return this.context.clock.nowMs() - this.lockedAtMs < this.graceMs;
  }

  /** The levels that it can take now. It keeps its own if an operator has set it, or if one end cannot be told. */
  get usableLevels(): readonly Level[] {
    const [a, b] = this.terminals;
    return this.pinned || !a.transceiver.ready || !b.transceiver.ready ? [this.level] : this.levels;
  }

  /** Of those, the ones that it can go to at this moment. A dither was sized for the present level's margin. */
  get openLevels(): readonly Level[] {
    return this.dithering ? this.usableLevels.filter((level) => level <= this.level) : this.usableLevels;
  }

  setLevel(level: Level): void {
    this.level = level;
    for (const terminal of this.terminals) terminal.wanted.rateKbps = this.context.network.ladder.kbps[level];
  }

  /** The filters that have measured lately and can be believed. */
  powerFilters(): PowerFilter[] {
    const nowMs = this.context.clock.nowMs();
    const fresh = this.terminals
      .map((terminal) => terminal.powerFilter)
      .filter((powerFilter) => powerFilter.fresh(nowMs));
    const lively = fresh.filter((powerFilter) => !powerFilter.frozen);
    return lively.length > 0 ? lively : fresh;
  }

  /** The power of the worse direction, less some standard errors; undefined if neither is measured. */
  powerDbm(aheadMs = 0, sigmas = 0): number | undefined {
    const nowMs = this.context.clock.nowMs();
    let worstDbm = Infinity;
    for (const { site, powerFilter } of this.terminals) {
      if (!powerFilter.fresh(nowMs)) continue;
      worstDbm = Math.min(worstDbm, powerFilter.trend.leastDb(nowMs, aheadMs, sigmas) - gainDb(this.path, site));
    }
    return worstDbm === Infinity ? undefined : worstDbm;
  }

  get flickerDb(): number {
    return (this.terminals[0].powerFilter.flicker.db + this.terminals[1].powerFilter.flicker.db) / 2;
  }

  /** How much more the first end's meter reads than the second's, beyond what their optics explain. Undefined unless both can be believed. */
  get balanceDb(): number | undefined {
    const [a, b] = this.powerFilters();
    const nowMs = this.context.clock.nowMs();
    const opticsDb = gainDb(this.path, this.terminals[0].site) - gainDb(this.path, this.terminals[1].site);
    return a && b ? a.trend.at(nowMs) + a.errorDb - b.trend.at(nowMs) - b.errorDb - opticsDb : undefined;
  }

  /** From good light to a lock, at the slower end. Undefined until that has been seen. */
  get lockMs(): number | undefined {
    const { terminal, peer } = this.ends[0];
    const slowestMs = Math.max(terminal.learnt.lockMs ?? -1, peer.learnt.lockMs ?? -1);
    return slowestMs < 0 ? undefined : slowestMs;
  }

  /** For how long it may be without a lock and still count. */
  get graceMs(): number {
    return BLINK_MS + Math.max(ASSUMED_LOCK_MS, this.lockMs ?? 0);
  }

  /** A lock may have begun before it was waited for, so a short time says less than a long one. */
  noteLockTime(tookMs: number): void {
    for (const { learnt } of this.terminals) {
      const knownMs = learnt.lockMs ?? tookMs;
      learnt.lockMs = knownMs + (tookMs - knownMs) * (tookMs > knownMs ? 0.6 : 0.2);
    }
  }

  noteLock(): void {
    this.lockedAtMs = this.context.clock.nowMs();
    this.upSinceMs = Math.min(this.upSinceMs, this.lockedAtMs);
  }

  measure(terminal: Terminal): void {
    const nowMs = this.context.clock.nowMs();
    const light = terminal.transceiver.status;
    if (light?.ch !== this.channel || this.phase === "slewing" || this.phase === "searching") return;
    const { locked } = this;
    if (locked && !this.withheld) this.noteLock();
    if (locked && !(this.terminals[0].ready && this.terminals[1].ready))
      for (const end of this.terminals) end.vouchSeen();
    else vouchIfLinked(this.ends);
    if (this.dithering) terminal.powerFilter.interrupt(nowMs);
    else terminal.powerFilter.sample(light, this.context.network.ladder.kbps.indexOf(light.rate), nowMs, this.peaked);
  }

  /** Lets go of the terminals, and leaves them as they are. */
  detach(): void {
    this.wake = () => {};
    for (const terminal of this.terminals) terminal.onStatus = () => {};
  }
}
