/** Puts idle terminals to use: they learn their mounts, stand by where they will be needed, and probe the weather. */
import type { Path } from "../../core/testbed/network.js";
import { isDeadlocked } from "../links/link-manager.js";
import { radiusUradAt } from "../pointing/beam-shape.js";
import { type ControllerState, isIdle } from "../state.js";
import type { Terminal } from "../units/terminal.js";
import { upgradeLink } from "./upgrades.js";

/** An aim that is expected to lose this much loses more on its next link than a plan allows for. */
const STALE_DB = 0.13;
/** A link with this much over its lowest rate locks and peaks without trouble. */
const EASY_DB = 1;

const MEASURED_MS = 15_000;

function staleUrad({ learnt: { shape }, transceiver, motion }: Terminal): number {
  return Math.max(
    radiusUradAt(shape, STALE_DB),
    shape.jitterUrad,
    motion.stepUrad,
    (transceiver.hello?.mirror ?? 0) / 4,
  );
}

class Spares {
  readonly #idle: Set<Terminal>;

  constructor(
    private readonly state: ControllerState,
    promised: Terminal | undefined,
  ) {
    this.#idle = new Set(state.fleet.terminals.filter((terminal) => terminal !== promised && isIdle(state, terminal)));
  }

  /** A terminal that is new, has drifted or has failed gets a link, and keeps it until that has come up or failed. */
  calibrate(): void {
    const { linkManager, clock, estimator } = this.state;
    for (const terminal of this.#idle) {
      const { learnt, powerFilter, backoff } = terminal;
      const stale = !learnt.model.found || learnt.model.sigmaUrad(clock.nowMs()) > staleUrad(terminal);
      const unmetered = !powerFilter.calibrated && estimator.clearAir.clear;
      if (!stale && !unmetered && backoff.failures === 0) continue;
      const link = linkManager.of(terminal);
      if (link && !linkManager.failing(link) && this.#easy(link.path)) this.#take(link.terminals);
      else this.#pairOff(terminal, "to learn its aim");
    }
  }

  /** Where bases tilt or the map is off, each new peer shows more of that. A link is kept until it has been measured. */
  explore(): void {
    const { network, linkManager, clock, estimator } = this.state;
    if (!estimator.clearAir.clear) return;
    for (const link of linkManager.links) {
      if (!linkManager.failing(link) && clock.nowMs() - link.upSinceMs < MEASURED_MS) this.#take(link.terminals);
    }
    for (const terminal of this.#idle) {
      const isNew = (site: number): boolean =>
        !terminal.learnt.model.knows(terminal.sightline(site)?.peer ?? "") &&
        terminal.sigmaUrad(site) > 3 * staleUrad(terminal);
      [...new Set([...this.#idle].map(({ site }) => site))]
        .filter((site) => site !== terminal.site && isNew(site))
        .map((site) => network.path(terminal.site, site))
        .some(
          (path) => this.#easy(path) && !linkManager.on(path) && this.#open(path, "to learn its aim there", terminal),
        );
    }
  }

  standBy(path: Path): void {
    const { linkManager, usablePaths } = this.state;
    const link = linkManager.on(path);
    if (link && !linkManager.failing(link)) this.#take(link.terminals);
    else if (this.#hasIdleAt(path) && !this.#open(path, "to stand by")) {
      const ends = new Set(usablePaths.pairs(path).flat());
      const peerOf = ({ site }: Terminal): number => (site === path.a ? path.b : path.a);
      const [nearest] = [...this.#idle]
        .filter((terminal) => ends.has(terminal))
        .sort((a, b) => a.secondsTo(peerOf(a)) - b.secondsTo(peerOf(b)));
      if (!nearest || link) return;
      linkManager.park(nearest, peerOf(nearest));
      this.#take([nearest]);
    }
  }

  /** Whatever is left measures the weather, on the links that it has or on new ones. */
  probe(): void {
    const { linkManager } = this.state;
    for (const link of linkManager.links) if (!linkManager.failing(link)) this.#take(link.terminals);
    for (const terminal of this.#idle) this.#pairOff(terminal, "to probe the weather");
  }

  #hasIdleAt({ a, b }: Path): boolean {
    return [...this.#idle].some(({ site }) => site === a || site === b);
  }

  #take(terminals: readonly Terminal[]): void {
    for (const terminal of terminals) this.#idle.delete(terminal);
  }

  /** With no link to see the light return, the last estimate would stand for ever, so then any path is worth a look. */
  #easy(path: Path): boolean {
    const { estimator, linkManager } = this.state;
    if (!estimator.sighted && linkManager.links.every((link) => linkManager.failing(link))) return true;
    return estimator.powerDbm(path) > path.receiver.sensitivityDbm[0] + EASY_DB;
  }

  /** Links a terminal over the shortest path that leads to another idle one. */
  #pairOff(terminal: Terminal, purpose: string): void {
    const { network, linkManager } = this.state;
    [...new Set([...this.#idle].map(({ site }) => site))]
      .filter((site) => site !== terminal.site)
      .map((site) => network.path(terminal.site, site))
      .filter(
        (path) => this.#easy(path) && (!linkManager.on(path) || linkManager.on(path) === linkManager.of(terminal)),
      )
      .sort((a, b) => a.lengthM - b.lengthM)
      .some((path) => this.#open(path, purpose, terminal));
  }

  #open(path: Path, purpose: string, required?: Terminal): boolean {
    const { linkManager, emit } = this.state;
    const pair = linkManager.choose(path, (terminal) => {
      const allowed = terminal.site === required?.site ? terminal === required : this.#idle.has(terminal);
      return allowed ? Number(linkManager.of(terminal) !== undefined) : Infinity;
    });
    if (!pair || isDeadlocked(pair)) return false;
    emit("probe", "detail", path.name, `${pair[0].name} links to ${pair[1].name}, ${purpose}.`);
    linkManager.open(path, pair);
    this.#take(pair);
    return true;
  }
}

export function employSpares(state: ControllerState, standby: readonly Path[]): void {
  const spares = new Spares(state, upgradeLink(state));
  spares.calibrate();
  spares.explore();
  for (const path of standby) spares.standBy(path);
  spares.probe();
}
