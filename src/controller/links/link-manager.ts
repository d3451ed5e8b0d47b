/** Which terminals face each other: opens and closes links, and answers for those that fail. */
import { type Path, topSensitivityDbm } from "../../core/testbed/network.js";
import type { Context } from "../context.js";
import type { Estimator } from "../estimation/estimator.js";
import { LinkTracker, type TrackerContext } from "../pointing/link-tracker.js";
import { play } from "../pointing/script.js";
import type { Terminal } from "../units/terminal.js";
import { ASSUMED_LOCK_MS, Link } from "./link.js";
import type { Pair, UsablePaths } from "./usable-paths.js";

/** What it costs, in seconds, to use a terminal that has failed, and one whose mount must be searched for. */
const FAILURE_S = 10;
/** What a stronger laser is worth. */
const GAIN_S_PER_DB = 4;
/** The same on a path that is too weak for the top rate. */
const NEEDED_GAIN_S_PER_DB = 15;
const SEARCH_S = 4;
/** With the weather known this well, darkness is worth a search of every place where a mount could be. */
const SURE_DB = 2;
/** After about ten minutes of failures a path is most likely blocked, and most tries are one look. */
const LONG_BLOCK_FAILURES = 12;

/** A locked link of which neither end is heard is taken to carry on for this long, as it does when a bridge restarts. */
const UNHEARD_MS = 15_000;

/** An end that may be lit only on the other's word never is, if that is as far off or lost. Breaking a link costs less. */
const DEADLOCK_S = 150;
const VAIN_SEARCHES = 2;
const VAIN_S = 30;

export function isDeadlocked(pair: Pair): boolean {
  const isAstray = ({ isFarOff, learnt, locked }: Terminal): boolean =>
    !locked && (isFarOff || learnt.failedSearches > 0);
  return pair.some(({ isFarOff }) => isFarOff) && pair.every(isAstray);
}

/** Such ends may both be knocked. One that has never found its own aim is a poor help to a knocked one, so it gets one search. */
export function haveSearchedInVain(pair: Pair): boolean {
  const hasAim = ({ learnt }: Terminal): boolean => learnt.model.found;
  const allowed = (terminal: Terminal): number => (!hasAim(terminal) && pair.some(hasAim) ? 1 : VAIN_SEARCHES);
  return pair.every((terminal) => !terminal.locked && terminal.learnt.failedSearches >= allowed(terminal));
}

/** After searches in vain, other terminals take turns with those that have the link. */
function hopelessnessS(pair: Pair, link: Link | undefined): number {
  if (isDeadlocked(pair)) return DEADLOCK_S;
  if (!haveSearchedInVain(pair)) return 0;
  return link && pair.every((terminal) => link.terminals.includes(terminal)) ? 2 * VAIN_S : VAIN_S;
}

/** Roughly how long until a terminal is locked on a site. */
export function readyInS(terminal: Terminal, site: number): number {
  const { model, shape, lockMs = ASSUMED_LOCK_MS } = terminal.learnt;
  const mustSearch =
    !model.found || terminal.sigmaUrad(site) > shape.halfWidthUrad + (terminal.transceiver.hello?.view ?? 0);
  return terminal.secondsTo(site) + (mustSearch ? SEARCH_S : 0) + lockMs / 1000;
}

export class LinkManager {
  /** Replaced on every change. A path has one link at most. */
  links: readonly Link[] = [];
  readonly #byPath: (Link | undefined)[] = [];
  readonly #byTerminal = new Map<Terminal, Link>();
  readonly #troubled = new WeakSet<Link>();
  readonly #context: TrackerContext;
  readonly #trackers = new WeakMap<Link, LinkTracker>();
  #lastChannel = -1;

  constructor(
    private readonly context: Context,
    private readonly usablePaths: UsablePaths,
    private readonly estimator: Estimator,
    { onUp, carriesTraffic }: { onUp(): void; carriesTraffic(link: Link): boolean },
  ) {
    this.#context = {
      ...context,
      expectedDbm: ({ path }) => (estimator.sighted ? estimator.powerDbm(path) : undefined),
      carriesTraffic,
      clearAirDbm: ({ path }) => estimator.clearDbm(path),
      worthSearchingEverywhere({ path }) {
        const { failures = 0 } = usablePaths.failed.get(path) ?? {};
        if (failures === 0) return estimator.sighted && estimator.doubtDb(path) < SURE_DB;
        return failures < LONG_BLOCK_FAILURES || failures % 4 === 0;
      },
      onUp: (link) => {
        this.#succeed(link);
        onUp();
      },
      onTrouble: (link, reason, culprit) => this.#fail(link, reason, culprit),
    };
  }

  on(path: Path): Link | undefined {
    return this.#byPath[path.index];
  }

  of(terminal: Terminal): Link | undefined {
    return this.#byTerminal.get(terminal);
  }

  /** Whether a link has failed and not come back. It stays, in case the light returns, until its terminals are needed. */
  failing(link: Link): boolean {
    return !link.up && this.#troubled.has(link);
  }

  /** The quickest pair for a path. `takingS` is what it costs to take a terminal from its link; Infinity forbids it. */
  choose(path: Path, takingS: (terminal: Terminal) => number): Pair | undefined {
    const gainSPerDb = this.estimator.powerDbm(path) < topSensitivityDbm(path) ? NEEDED_GAIN_S_PER_DB : GAIN_S_PER_DB;
    const costs = new Map<Terminal, number>();
    const costS = (terminal: Terminal, site: number): number => {
      const seconds =
        costs.get(terminal) ?? takingS(terminal) + readyInS(terminal, site) + FAILURE_S * terminal.backoff.failures;
      costs.set(terminal, seconds);
      return seconds;
    };
    let best: { pair?: Pair; seconds: number } = { seconds: Infinity };
    for (const pair of this.usablePaths.pairs(path)) {
      // The weaker direction sets the rate, so a stronger laser at the other end is better left for another link.
      const gainDb = Math.min(pair[0].learnt.txGainDb, pair[1].learnt.txGainDb);
      const seconds =
        costS(pair[0], path.b) + costS(pair[1], path.a) + hopelessnessS(pair, this.on(path)) - gainSPerDb * gainDb;
      if (seconds < best.seconds) best = { pair, seconds };
    }
    return best.pair;
  }

  /** Takes two terminals from whatever they were doing, and sets about linking them. */
  open(path: Path, pair: Pair): void {
    const same = this.on(path);
    if (same && pair.every((terminal) => same.terminals.includes(terminal))) {
      // Its search goes on where it is.
      this.#troubled.delete(same);
      this.#trackers.get(same)?.retry();
      return;
    }
    for (const old of [this.on(path), this.of(pair[0]), this.of(pair[1])]) if (old) this.close(old);
    this.keep(this.add(path, pair));
  }

  /** Takes a terminal from whatever it was doing, and turns it to a site with its beam off. */
  park(terminal: Terminal, site: number): void {
    const link = this.of(terminal);
    if (link) this.close(link);
    if (terminal.target !== site) terminal.pointAt(site);
  }

  /** Notes that two free terminals face each other, and leaves the pointing to the caller. */
  add(path: Path, pair: Pair, channel = this.#freeChannel(pair)): Link {
    const link = new Link(this.context, path, pair, channel);
    this.links = [...this.links, link];
    this.#byPath[path.index] = link;
    for (const terminal of pair) this.#byTerminal.set(terminal, link);
    return link;
  }

  /** Has a link found, peaked and held from now on. */
  keep(link: Link): void {
    const { clock } = this.context;
    const tracker = new LinkTracker(this.#context, link);
    const step = play(tracker.run(), (atMs) => clock.after(atMs - clock.nowMs(), () => link.wake()));
    this.#trackers.set(link, tracker);
    link.wake = () => {
      tracker.watch();
      step();
    };
    link.wake();
  }

  /** Forgets a link, and leaves its terminals as they are. */
  remove(link: Link): void {
    link.detach();
    this.links = this.links.filter((other) => other !== link);
    this.#byPath[link.path.index] = undefined;
    for (const terminal of link.terminals) this.#byTerminal.delete(terminal);
  }

  close(link: Link): void {
    if (this.on(link.path) !== link) return;
    this.remove(link);
    const { locked } = link;
    for (const terminal of link.terminals) {
      terminal.proven = locked;
      terminal.rest();
    }
  }

  /**
   * A link with a unit out of reach carries on while it has its lock and does no harm. `cutOffAtMs` is when no unit
   * at all could last be heard: that says nothing against any link.
   */
  closeOrphans(cutOffAtMs: number): void {
    const nowMs = this.context.clock.nowMs();
    for (const link of this.links) {
      const [a, b] = link.terminals;
      const heardAtMs = Math.max(a.transceiver.heardAtMs, b.transceiver.heardAtMs, cutOffAtMs);
      const unheard = !a.transceiver.leased && !b.transceiver.leased;
      if (unheard && link.up && nowMs - heardAtMs < UNHEARD_MS) link.lockedAtMs = nowMs;
      for (const { ready, transceiver, wanted } of link.terminals) {
        // A share that cannot be lowered would overload the way. The unit gives it up when it loses the lock.
        const stuckShare = !transceiver.ready && (transceiver.status?.share ?? 0) > wanted.shareKbps;
        if (stuckShare || (!ready && !link.up)) this.close(link);
      }
    }
  }

  /** The least used, and among those the longest unused, so that a beam that lingers disturbs nobody. */
  #freeChannel(pair: Pair): number {
    const count = Math.min(...pair.map(({ transceiver }) => transceiver.hello?.channels ?? 1));
    const tries = Array.from({ length: Math.min(count, this.links.length + 1) }, (_, step) => {
      const channel = (this.#lastChannel + 1 + step) % count;
      return { channel, users: this.links.filter((link) => link.channel === channel).length };
    });
    this.#lastChannel = tries.reduce((best, next) => (next.users < best.users ? next : best)).channel;
    return this.#lastChannel;
  }

  #succeed(link: Link): void {
    const { name } = link.path;
    this.#troubled.delete(link);
    this.usablePaths.failed.delete(link.path);
    for (const { backoff, learnt } of link.terminals) {
      backoff.succeed();
      learnt.failedSearches = 0;
    }
    const powerDbm = link.powerDbm();
    const at = powerDbm === undefined ? "" : `, at ${powerDbm.toFixed(1)} dBm`;
    const message = `${name} is up between ${link.terminals[0].name} and ${link.terminals[1].name}${at}.`;
    this.context.emit("link-up", "info", name, message, powerDbm === undefined ? undefined : { powerDbm });
  }

  #fail(link: Link, reason: string, culprit?: Terminal): void {
    const { path } = link;
    this.#troubled.add(link);
    const waitS = culprit?.backoff.fail(this.context.clock.nowMs(), reason) ?? this.usablePaths.fail(path, reason);
    const message = `${path.name} has failed: ${reason}. Plans avoid ${culprit?.name ?? "it"} for ${waitS} s.`;
    this.context.emit("link-failed", "warning", path.name, message, { waitS });
  }
}
