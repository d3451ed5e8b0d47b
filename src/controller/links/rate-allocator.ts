/** Who is served, by which way and how fast, on the links that are up. Rates follow the measured power closely. */
import { clamp } from "../../core/base/clamp.js";
import { type Level, NO_LEVEL } from "../../core/model/ladder.js";
import { allocate } from "../../core/solver/allocate.js";
import { NO_PARENT, type Scheme, type Solution, type Tree } from "../../core/solver/problem.js";
import { BACKBONE, topSensitivityDbm } from "../../core/testbed/network.js";
import type { Context } from "../context.js";
import type { Estimator } from "../estimation/estimator.js";
import { isInTree } from "../planning/trees.js";
import type { Link } from "./link.js";
import type { LinkManager } from "./link-manager.js";
import type { UsablePaths } from "./usable-paths.js";

/** A rate must hold until the next reading has been acted on. */
const AHEAD_MS = 600;
const SIGMAS = 2;
/** The filters allow for weather that changes. Once it has held for this long, they are surer than they say. */
const STEADY_MS = 20_000;
const STEADY_SIGMAS = 1;
/** Under flicker, a faster rate is worth the fades that it loses only with this much in hand. */
const FADE_SIGMAS = 0.5;
/** A change of rate costs a tenth of a second, so a link speeds up only with this much more in hand. */
const SPEED_UP_DB = 0.06;
/** The same for taking a dropped node back, which costs nothing but a line in the log. */
const TAKE_BACK_DB = 0.02;
/** Rates are worked out anew when a power has moved this far, unless it is this far above the top rate's needs. */
const NOTICEABLE_DB = 0.03;
const PLENTY_DB = 1.5;

export interface Orders {
  readonly scheme: Scheme;
  readonly target: Tree;
  readonly dictated?: Solution;
  readonly askedLevels?: readonly (Level | undefined)[];
  /** Whether a node may take any link that is up, planned or not. */
  readonly anyLink: boolean;
  readonly stopped: boolean;
}

/** What a plan was worked out from. The lists go by link. */
interface Basis {
  readonly orders: Orders;
  readonly links: readonly Link[];
  /** How many levels it could take; 0 if it was down. */
  readonly choices: readonly number[];
  readonly powersDbm: readonly number[];
}

export class RateAllocator {
  /** What is served now. */
  plan: Solution;
  /** By site: the parent through which it was last served. */
  readonly lastParents: number[];
  #basis: Basis | undefined;

  constructor(
    private readonly context: Context,
    private readonly linkManager: LinkManager,
    private readonly estimator: Estimator,
    private readonly usablePaths: UsablePaths,
  ) {
    const none = context.network.sites.map(() => NO_LEVEL);
    this.lastParents = none.map(() => NO_PARENT);
    this.plan = { parents: [...this.lastParents], levels: none, linkLevels: none, proven: "rates" };
  }

  carries(link: Link | undefined): boolean {
    return !!link && isInTree(this.plan.parents, link.path);
  }

  /** As measured, or else as estimated. */
  powerDbm(link: Link, aheadMs = 0, sigmas = 0): number {
    return link.powerDbm(aheadMs, sigmas) ?? this.estimator.powerDbm(link.path);
  }

  update(orders: Orders, force = false): void {
    if (!this.#noticeChange(orders) && !force) return;
    const tree = this.#tree(orders);
    const before = this.plan;
    this.plan = orders.dictated ? this.#obey(orders.dictated, tree) : this.#allocate(tree, orders);
    for (const link of this.linkManager.links) this.#command(link);
    this.plan.parents.forEach((parent, site) => {
      if (parent !== NO_PARENT) this.lastParents[site] = parent;
      if (parent !== before.parents[site]) this.#announce(site, before.parents[site]);
    });
  }

  /** In still air, a rate that is a little too fast loses everything. Under flicker it loses only a few more fades. */
  #surePowerDbm(link: Link): number {
    const { flickerDb } = link;
    if (flickerDb === 0)
      return this.powerDbm(link, AHEAD_MS, this.estimator.steadyMs > STEADY_MS ? STEADY_SIGMAS : SIGMAS);
    return Math.min(this.powerDbm(link, AHEAD_MS, SIGMAS / 2), this.powerDbm(link, AHEAD_MS) - FADE_SIGMAS * flickerDb);
  }

  #noticeChange(orders: Orders): boolean {
    const { links } = this.linkManager;
    const powersDbm = links.map((link) =>
      clamp(
        this.#surePowerDbm(link),
        link.path.receiver.sensitivityDbm[0] - PLENTY_DB,
        topSensitivityDbm(link.path) + PLENTY_DB,
      ),
    );
    const choices = links.map((link) => (link.up ? link.openLevels.length : 0));
    const last = this.#basis;
    const changed =
      links !== last?.links ||
      orders.target !== last.orders.target ||
      orders.scheme !== last.orders.scheme ||
      orders.dictated !== last.orders.dictated ||
      orders.askedLevels !== last.orders.askedLevels ||
      choices.some((count, index) => count !== last.choices[index]) ||
      powersDbm.some((dbm, index) => Math.abs(dbm - last.powersDbm[index]) > NOTICEABLE_DB);
    if (changed) this.#basis = { orders, links, choices, powersDbm };
    return changed;
  }

  #link(site: number, parent: number): Link | undefined {
    return parent === NO_PARENT ? undefined : this.linkManager.on(this.context.network.path(site, parent));
  }

  /** Grows from the backbone. A node takes its planned parent if it can, and until then keeps its old one. */
  #tree({ target, anyLink }: Orders): Tree {
    const tree = target.map(() => NO_PARENT);
    const attach = (site: number, parent: number): boolean => {
      if (site === BACKBONE || tree[site] !== NO_PARENT || parent === NO_PARENT) return false;
      if ((parent !== BACKBONE && tree[parent] === NO_PARENT) || !this.#link(site, parent)?.up) return false;
      tree[site] = parent;
      return true;
    };
    const attachAll = (parents: Tree): boolean => parents.filter((parent, site) => attach(site, parent)).length > 0;
    const attachAny = (): boolean => this.linkManager.links.some(({ path: { a, b } }) => attach(a, b) || attach(b, a));
    while (attachAll(target) || attachAll(this.lastParents) || (anyLink && attachAny()));
    return tree;
  }

  #allocate(tree: Tree, { scheme, askedLevels }: Orders): Solution {
    const { ladder, testbed, paths } = this.context.network;
    const log10Ber = (path: number, level: Level): number => {
      const link = this.linkManager.on(paths[path]);
      const offered = link?.openLevels.find((next) => next >= level);
      if (!link || offered === undefined) return 0;
      // At the lowest rate there is nothing to fall back on, so a margin would only drop the node sooner.
      const dbm =
        offered === link.levels[0]
          ? this.powerDbm(link) - (this.carries(link) ? 0 : TAKE_BACK_DB)
          : this.#surePowerDbm(link) - testbed.control.marginDb - (offered > link.level ? SPEED_UP_DB : 0);
      return link.path.receiver.quickLog10Ber(dbm, offered);
    };
    const problem = { ladder, log10MaxBer: Math.log10(testbed.link.maxBer), transceivers: [], log10Ber };
    return allocate(problem, tree, scheme, { present: this.plan.levels, asked: askedLevels });
  }

  /** The dictated rates, for the nodes whose dictated way is up. */
  #obey({ parents, levels, linkLevels, proven }: Solution, tree: Tree): Solution {
    const served = (site: number): boolean =>
      site === BACKBONE || (tree[site] !== NO_PARENT && tree[site] === parents[site] && served(tree[site]));
    const masked = (values: readonly number[], none: number): number[] =>
      values.map((value, site) => (served(site) ? value : none));
    return {
      parents: masked(parents, NO_PARENT),
      levels: masked(levels, NO_LEVEL),
      linkLevels: masked(linkLevels, NO_LEVEL),
      proven,
    };
  }

  #command(link: Link): void {
    const { ladder } = this.context.network;
    const { parents, levels, linkLevels } = this.plan;
    let needed: Level = 0;
    for (const { terminal, peer } of link.ends) {
      const isUplink = parents[terminal.site] === peer.site;
      terminal.wanted.shareKbps = isUplink ? ladder.kbps[levels[terminal.site]] : 0;
      if (isUplink) needed = linkLevels[terminal.site];
    }
    const level = link.usableLevels.find((next) => next >= needed) ?? link.level;
    if (level !== link.level) {
      const { name } = link.path;
      const powerDbm = this.powerDbm(link);
      const marginDb = powerDbm - link.path.receiver.sensitivityDbm[level];
      const change = `from ${ladder.labels[link.level]} to ${ladder.labels[level]} Gbps`;
      const message = `${name} goes ${change}: ${powerDbm.toFixed(2)} dBm leaves a margin of ${marginDb.toFixed(2)} dB.`;
      this.context.emit("link-rate", "detail", name, message, { rateGbps: ladder.gbps[level], powerDbm, marginDb });
      link.setLevel(level);
    }
    for (const terminal of link.terminals) terminal.drive();
  }

  #announce(site: number, oldParent: number): void {
    const { network, emit } = this.context;
    const { sites, ladder } = network;
    const { id } = sites[site];
    const [parent, level] = [this.plan.parents[site], this.plan.levels[site]];
    if (parent !== NO_PARENT) {
      const way = parent === BACKBONE ? "directly" : `through ${sites[parent].id}`;
      const message = `${id} is served ${way}, at ${ladder.labels[level]} Gbps.`;
      emit("node-served", "info", id, message, { rateGbps: ladder.gbps[level] });
      return;
    }
    const link = this.#link(site, oldParent);
    if (!link?.up) {
      const path = network.path(site, oldParent);
      const turning = !link && this.#basis?.orders.target[site] !== oldParent;
      const why = turning ? "while it changes its route" : `as ${path.name} is down`;
      const unusable = turning ? undefined : this.usablePaths.whyNot(path);
      const message = this.#basis?.orders.stopped ? "by the stop" : unusable ? `${why}: ${unusable}` : why;
      emit("node-dropped", turning ? "info" : "warning", id, `${id} is dropped ${message}.`);
      return;
    }
    const marginDb = this.powerDbm(link) - link.path.receiver.sensitivityDbm[link.levels[0]];
    const margin = `${link.path.name} has a margin of ${marginDb.toFixed(2)} dB at its lowest rate`;
    const relay = sites[oldParent].id;
    const hasRoute = oldParent === BACKBONE || this.plan.parents[oldParent] !== NO_PARENT;
    const lack = hasRoute ? `there is no room on the way through ${relay}` : `its relay ${relay} has no route`;
    const why = marginDb < 0 ? margin : `${margin}, but ${lack}`;
    emit("node-dropped", "warning", id, `${id} is dropped: ${why}.`, { marginDb });
  }
}
