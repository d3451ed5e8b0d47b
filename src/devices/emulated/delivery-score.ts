/** Which nodes truly get their share to the backbone, and what that adds up to. */

import { NO_PARENT } from "../../core/solver/problem.js";
import { BACKBONE, type Network } from "../../core/testbed/network.js";
import type { EmulatedTerminal } from "./parts/terminal.js";
import type { Weather } from "./weather.js";

export interface Totals {
  gigabits: number;
  nodeSeconds: number;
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
}

export class DeliveryScore {
  /** By site. */
  readonly branches: readonly Branch[];
  repoints = 0;
  capacityGbps = 0;
  served = 0;
  readonly #totals: Totals = { gigabits: 0, nodeSeconds: 0 };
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
    return { ...this.#totals };
  }

  /** Takes in the state of the terminals from now on. */
  update(nowMs: number): void {
    this.#addUp(nowMs);
    this.#findUplinks();
    this.#loadLinks();
    const scored = nowMs >= this.weather.startMs && nowMs < this.weather.endMs;
    this.capacityGbps = this.served = 0;
    for (let site = 1; site < this.branches.length; site++) {
      const branch = this.branches[site];
      branch.deliveredGbps = this.#reachesBackbone(site) ? branch.shareGbps : 0;
      if (branch.deliveredGbps === 0) continue;
      this.capacityGbps += branch.deliveredGbps;
      this.served++;
      if (scored && branch.lastServedParent !== NO_PARENT && branch.lastServedParent !== branch.parent) this.repoints++;
      branch.lastServedParent = branch.parent;
    }
  }

  #addUp(nowMs: number): void {
    const seconds = this.weather.scoredMs(this.#addedToMs, nowMs) / 1000;
    this.#totals.gigabits += this.capacityGbps * seconds;
    this.#totals.nodeSeconds += this.served * seconds;
    this.#addedToMs = nowMs;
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
