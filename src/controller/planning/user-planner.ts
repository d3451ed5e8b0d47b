/** Puts questions to a user's policy, checks its answers, and follows those that make a plan. It never waits for one. */
import { messageOf } from "../../core/base/errors.js";
import { listOf } from "../../core/base/spelling.js";
import { gbpsAt, type Level } from "../../core/model/ladder.js";
import { NO_PARENT, type Tree } from "../../core/solver/problem.js";
import { BACKBONE } from "../../core/testbed/network.js";
import { type ControllerState, levelsOn, type Planner, reroute } from "../state.js";
import { POLICY_SUBJECT, type Policy, type PolicyView } from "./policy.js";
import { degrees, pathsOf, routeOf } from "./trees.js";

const OVERDUE_MS = 5000;
/** So that 0.333 stands for a third. */
const RATE_TOLERANCE = 0.002;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export class UserPlanner implements Planner {
  readonly name: string;
  readonly #sites: ReadonlyMap<unknown, number>;
  /** Of the question that is open. */
  #askedAtMs: number | undefined;
  #lastComplaint = "";

  constructor(
    private readonly state: ControllerState,
    private readonly policy: Policy,
  ) {
    this.name = policy.name;
    this.#sites = new Map(state.network.sites.map(({ id }, site) => [id, site]));
  }

  plan(): void {
    const { clock } = this.state;
    if (this.#askedAtMs !== undefined) {
      if (clock.nowMs() - this.#askedAtMs >= OVERDUE_MS) this.#complain("it has yet to answer");
      return;
    }
    this.#askedAtMs = clock.nowMs();
    // Both kinds of answer take their turn on the clock, so that a policy scores the same whether it is async or not.
    const answered = (decision: unknown): unknown => clock.after(0, () => this.#follow(decision));
    const failed = (error: unknown): void => {
      this.#askedAtMs = undefined;
      this.#complain(messageOf(error));
    };
    try {
      const answer = this.policy.decide(this.#view());
      if (answer instanceof Promise) answer.then(answered, failed);
      else answered(answer);
    } catch (error) {
      failed(error);
    }
  }

  #view(): PolicyView {
    const { network, estimator, allocator, clock, scheme, target } = this.state;
    const { sites, ladder } = network;
    const byNode = <Value>(read: (site: number) => Value): Record<string, Value> =>
      Object.fromEntries(sites.map(({ id }, site) => [id, read(site)]).slice(1));
    return {
      atMs: clock.nowMs(),
      scheme,
      rainMmPerHour: estimator.rainMmPerHour,
      parents: byNode((site) => sites[target[site]]?.id ?? null),
      ratesGbps: byNode((site) => gbpsAt(ladder, allocator.plan.levels[site])),
      lossDb: (a, b) => {
        const path = a === b ? undefined : network.path(this.#siteNamed(a), this.#siteNamed(b));
        if (!path || levelsOn(this.state, path).length === 0) return Infinity;
        // As the loss that would leave the file's own optics the same margin.
        const [lowest] = path.levels;
        const dullerDb = path.receiver.sensitivityDbm[lowest] - network.receiver.sensitivityDbm[lowest];
        return network.testbed.link.txPowerDbm - estimator.powerDbm(path) + dullerDb;
      },
    };
  }

  #follow(decision: unknown): void {
    const { state } = this;
    this.#askedAtMs = undefined;
    try {
      const { tree, levels } = this.#read(decision ?? {});
      if (levels.some((level, site) => level !== state.askedLevels?.[site])) state.askedLevels = levels;
      reroute(state, [...tree.keys()], tree, `the policy "${this.name}" asks for it`);
      this.#lastComplaint = "";
    } catch (error) {
      this.#complain(messageOf(error));
    }
  }

  #read(decision: unknown): { tree: Tree; levels: (Level | undefined)[] } {
    if (!isRecord(decision) || decision instanceof Map)
      throw new Error("its answer is not an object with node ids as keys");
    const { network, target, askedLevels } = this.state;
    const { sites } = network;
    const [tree, levels] = [[...target], target.map((_, site) => askedLevels?.[site])];
    for (const [id, wish] of Object.entries(decision)) {
      const site = this.#siteNamed(id);
      const { parent, rateGbps } = isRecord(wish) ? wish : { parent: wish, rateGbps: undefined };
      if (parent === undefined) throw new Error(`it gives ${id} no parent`);
      tree[site] = parent === null ? NO_PARENT : this.#siteNamed(parent);
      levels[site] = rateGbps === undefined ? undefined : this.#levelOf(id, rateGbps);
    }
    const astray = tree.findIndex(
      (parent, site) => parent !== NO_PARENT && (site === BACKBONE || routeOf(tree, site).length === 0),
    );
    if (astray >= 0) throw new Error(`the way from ${sites[astray].id} does not lead to the backbone`);
    const crowded = degrees(network, pathsOf(network, tree)).findIndex(
      (links, site) => links > sites[site].transceivers,
    );
    if (crowded >= 0) throw new Error(`${sites[crowded].id} would have more links than transceivers`);
    return { tree, levels };
  }

  #siteNamed(id: unknown): number {
    const site = this.#sites.get(id);
    if (site === undefined) throw new Error(`there is no node ${JSON.stringify(id)}`);
    return site;
  }

  #levelOf(id: string, rateGbps: unknown): Level {
    const { gbps } = this.state.network.ladder;
    const errors = gbps.map((rung) => (typeof rateGbps === "number" ? Math.abs(rateGbps / rung - 1) : Infinity));
    const least = Math.min(...errors);
    if (least <= RATE_TOLERANCE) return errors.indexOf(least);
    const rungs = gbps.map((rung) => String(Number(rung.toPrecision(4))));
    throw new Error(`the rate of ${id} must be ${listOf(rungs, "or")}, not ${JSON.stringify(rateGbps)}`);
  }

  #complain(why: string): void {
    const complaint = `The policy "${this.name}" is not followed: ${why.replace(/\.$/, "")}.`;
    if (complaint !== this.#lastComplaint) this.state.emit("notice", "error", POLICY_SUBJECT, complaint);
    this.#lastComplaint = complaint;
  }
}
