/** Which nodes truly get their share to the backbone, and what that adds up to. */

import { jainIndex } from "../../core/model/fairness.js";
import { NO_PARENT } from "../../core/solver/problem.js";
import { BACKBONE, type Network } from "../../core/testbed/network.js";
import type { EmulatedTerminal } from "./parts/terminal.js";
import type { Weather } from "./weather.js";

export interface Totals {
  gigabits: number;
  nodeSeconds: number;
  /** Jain's index over all nodes, as a mean over time. */
  fairness: number;
}

/** What one node was delivered, and for how long it was served. */
export interface NodeTotals {
  id: string;
  gigabits: number;
  seconds: number;
}

/** What the nodes get at one moment. */
export interface Service {
  readonly gbps: number;
  readonly served: number;
  readonly fairness: number;
}

/** Adds up service over time. */
export class Tally {
  #seconds = 0;
  #gigabits = 0;
  #nodeSeconds = 0;
  #fairSeconds = 0;

  get totals(): Totals {
    const fairness = this.#seconds > 0 ? this.#fairSeconds / this.#seconds : 0;
    return { gigabits: this.#gigabits, nodeSeconds: this.#nodeSeconds, fairness };
  }

  add({ gbps, served, fairness }: Service, seconds: number): void {
    this.#seconds += seconds;
    this.#gigabits += gbps * seconds;
    this.#nodeSeconds += served * seconds;
    this.#fairSeconds += fairness * seconds;
  }
}

/** One site's place in the tree that the uplinks form. */
class Branch {
  uplinks = 0;
  /** `NO_PARENT` unless it has exactly one uplink, which carries traffic. */
  parent = NO_PARENT;
  lastServedParent = NO_PARENT;
  /** Of its own share: 0 if that is not on the ladder. */
  shareGbps = 0;
  shareParts = 0;
  /** Of the link to its parent. */
  ber = 0;
  spareParts = 0;
  deliveredGbps = 0;
  gigabits = 0;
  servedSeconds = 0;
}

export class DeliveryScore {
  /** By site. */
  readonly branches: readonly Branch[];
  repoints = 0;
  capacityGbps = 0;
  served = 0;
  readonly #tally = new Tally();
  #addedToMs = 0;

  constructor(
    private readonly network: Network,
    private readonly terminals: readonly EmulatedTerminal[],
    private readonly weather: Weather,
  ) {
    this.branches = network.sites.map(() => new Branch());
  }

  totals(nowMs: number): Totals {
    this.#addUp(nowMs);
    return this.#tally.totals;
  }

  nodeTotals(nowMs: number): NodeTotals[] {
    this.#addUp(nowMs);
    return this.network.testbed.nodes.map(({ id }, index) => {
      const { gigabits, servedSeconds } = this.branches[index + 1];
      return { id, gigabits, seconds: servedSeconds };
    });
  }

  /** Takes in the state of the terminals from now on. */
  update(nowMs: number): void {
    this.#findUplinks();
    this.#loadLinks();
    const scored = nowMs >= this.weather.startMs && nowMs < this.weather.endMs;
    let [capacityGbps, served] = [0, 0];
    for (let site = 1; site < this.branches.length; site++) {
      const branch = this.branches[site];
      const gbps = this.#reachesBackbone(site) ? branch.shareGbps : 0;
      if (gbps !== branch.deliveredGbps) this.#addUp(nowMs);
      branch.deliveredGbps = gbps;
      if (gbps === 0) continue;
      capacityGbps += gbps;
      served++;
      if (scored && branch.lastServedParent !== NO_PARENT && branch.lastServedParent !== branch.parent) this.repoints++;
      branch.lastServedParent = branch.parent;
    }
    this.capacityGbps = capacityGbps;
    this.served = served;
  }

  #addUp(nowMs: number): void {
    const seconds = this.weather.scoredMs(this.#addedToMs, nowMs) / 1000;
    this.#addedToMs = nowMs;
    if (seconds === 0) return;
    const fairness = jainIndex(this.branches.slice(1).map(({ deliveredGbps }) => deliveredGbps));
    this.#tally.add({ gbps: this.capacityGbps, served: this.served, fairness }, seconds);
    for (const branch of this.branches) {
      branch.gigabits += branch.deliveredGbps * seconds;
      if (branch.deliveredGbps > 0) branch.servedSeconds += seconds;
    }
  }

  #findUplinks(): void {
    const { ladder } = this.network;
    for (const branch of this.branches) {
      branch.uplinks = 0;
      branch.parent = NO_PARENT;
    }
    for (const terminal of this.terminals) {
      const { site, transceiver } = terminal;
      if (transceiver.shareKbps === 0 || site === BACKBONE) continue;
      const [branch, peer] = [this.branches[site], terminal.peer];
      branch.uplinks++;
      branch.parent = peer && branch.uplinks === 1 ? peer.site : NO_PARENT;
      if (!peer) continue;
      const level = ladder.kbps.indexOf(transceiver.shareKbps);
      branch.shareGbps = level < 0 ? 0 : ladder.gbps[level];
      // A share that is off the ladder earns nothing, but still takes room on the way.
      branch.shareParts = level < 0 ? (transceiver.shareKbps / 1e6) * ladder.partsPerGbps : ladder.parts[level];
      branch.ber = Math.max(transceiver.ber, peer.transceiver.ber);
      branch.spareParts = ladder.parts[transceiver.level];
    }
  }

  /** The count of hops ends a walk round a loop of uplinks. */
  #loadLinks(): void {
    const { branches } = this;
    for (const sender of branches) {
      let branch = sender;
      for (let hops = 0; branch.parent !== NO_PARENT && hops < branches.length; hops++) {
        branch.spareParts -= sender.shareParts;
        branch = branches[branch.parent];
      }
    }
  }

  #reachesBackbone(from: number): boolean {
    let ber = 0;
    for (let site = from, hops = 0; site !== BACKBONE; hops++) {
      const branch = this.branches[site];
      if (branch.parent === NO_PARENT || branch.spareParts < 0 || hops === this.branches.length) return false;
      ber += branch.ber;
      site = branch.parent;
    }
    return ber <= this.network.testbed.link.maxBer;
  }
}
