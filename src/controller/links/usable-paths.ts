/** Which paths and terminals a plan may count on, weather aside. */
import type { Level } from "../../core/model/ladder.js";
import type { Path } from "../../core/testbed/network.js";
import { cannotLink } from "../../core/testbed/reach.js";
import type { Context } from "../context.js";
import { Backoff } from "../units/backoff.js";
import type { Fleet } from "../units/fleet.js";
import type { Terminal } from "../units/terminal.js";

export type Pair = readonly [Terminal, Terminal];

const NO_LEVELS: readonly Level[] = [];

export class UsablePaths {
  /** By site: its usable terminals. */
  transceivers: readonly number[] = [];
  changedAtMs = 0;
  /** Of the paths that have failed since they last worked. */
  readonly failed = new Map<Path, Backoff>();
  /** As of the last refresh. The lists below go by this, or one made in a passing fault would outlive it. */
  #usable = new Set<Terminal>();
  #waitingPaths = 0;
  /** By path. */
  #pairs: (readonly Pair[] | undefined)[] = [];
  #levels: (readonly Level[] | undefined)[] = [];

  constructor(
    private readonly context: Context,
    private readonly fleet: Fleet,
  ) {}

  refresh(): void {
    const nowMs = this.context.clock.nowMs();
    const changed = this.fleet.terminals.some((terminal) => terminal.usable !== this.#usable.has(terminal));
    if (changed || this.transceivers.length === 0) {
      this.#usable = new Set(this.fleet.terminals.filter(({ usable }) => usable));
      this.transceivers = this.fleet.terminalsAt.map((all) => all.filter((terminal) => terminal.usable).length);
      this.#pairs = [];
      this.#levels = [];
    }
    let waitingPaths = 0;
    for (const backoff of this.failed.values()) waitingPaths += Number(backoff.waiting(nowMs));
    if (changed || waitingPaths !== this.#waitingPaths) this.changedAtMs = nowMs;
    this.#waitingPaths = waitingPaths;
  }

  /** Keeps a path out of the plans for a while, and returns for how many seconds. */
  fail(path: Path, reason: string): number {
    const backoff = this.failed.get(path) ?? new Backoff();
    this.failed.set(path, backoff);
    const nowMs = this.context.clock.nowMs();
    // A link that is left to search on must not put off for ever the turn of other terminals.
    if (backoff.waiting(nowMs)) return backoff.failAgain(nowMs, reason);
    this.changedAtMs = nowMs;
    return backoff.fail(nowMs, reason);
  }

  /** Gives a fresh start to the paths that have failed since a time. */
  forgive(sinceMs = -Infinity): void {
    for (const [path, backoff] of this.failed) if (backoff.failedAtMs >= sinceMs) this.failed.delete(path);
    this.changedAtMs = this.context.clock.nowMs();
  }

  /** The pairs of usable terminals that could make a path, free or not. None while the path is left alone. */
  pairs(path: Path): readonly Pair[] {
    if (path.blocked || this.#resting(path)) return [];
    const facing = (from: number, to: number): Terminal[] =>
      this.fleet.terminalsAt[from].filter((terminal) => this.#usable.has(terminal) && !terminal.cannotReach(to));
    let pairs = this.#pairs[path.index];
    if (!pairs) {
      const peers = facing(path.b, path.a);
      pairs = facing(path.a, path.b).flatMap((a) => peers.filter((b) => !this.#unfit(a, b)).map((b): Pair => [a, b]));
      this.#pairs[path.index] = pairs;
    }
    return pairs;
  }

  /** The levels at which a new link over a path could run, ascending. */
  levels(path: Path): readonly Level[] {
    if (path.blocked || this.#resting(path)) return NO_LEVELS;
    const levels =
      this.#levels[path.index] ??
      [...this.context.network.ladder.kbps.keys()].filter((level) =>
        this.pairs(path).some(([a, b]) => a.offers(level) && b.offers(level)),
      );
    this.#levels[path.index] = levels;
    return levels;
  }

  /** Of a new link over a path coming up: less the longer it has been failing, and more the longer ago that was. */
  chance(path: Path): number {
    return this.failed.get(path)?.chance(this.context.clock.nowMs()) ?? 1;
  }

  whyNot(path: Path): string | undefined {
    if (path.blocked) return path.ruledOut ?? "the testbed file blocks it";
    const backoff = this.#resting(path);
    if (backoff) {
      const waitS = Math.ceil((backoff.retryAtMs - this.context.clock.nowMs()) / 1000);
      return `${backoff.reason}; the next try is in ${waitS} s`;
    }
    if (this.pairs(path).length > 0) return undefined;
    const [a, b] = [path.a, path.b].map((site) => this.fleet.terminalsAt[site].find((terminal) => terminal.usable));
    if (!a || !b) return `${this.context.network.sites[a ? path.b : path.a].id} has no working terminal`;
    return a.cannotReach(path.b) ?? b.cannotReach(path.a) ?? this.#unfit(a, b);
  }

  #resting(path: Path): Backoff | undefined {
    const backoff = this.failed.size > 0 ? this.failed.get(path) : undefined;
    return backoff?.waiting(this.context.clock.nowMs()) ? backoff : undefined;
  }

  #unfit(a: Terminal, b: Terminal): string | undefined {
    const { testbed, ladder } = this.context.network;
    const unreachable = a.cannotReach(b) ?? b.cannotReach(a);
    if (unreachable) return unreachable;
    const shareRate = ladder.kbps.some((_, level) => a.offers(level) && b.offers(level));
    return cannotLink(testbed, a.name, b.name) ?? (shareRate ? undefined : `${a.name} and ${b.name} share no rate`);
  }
}
