/** The routers of a testbed, kept in step with the plan that is served. Nothing else in the controller waits for them. */
import type { Random } from "../../core/base/random.js";
import { NO_PARENT, type Solution } from "../../core/solver/problem.js";
import { routersOf } from "../../core/testbed/unit-names.js";
import { WRAP, wireText } from "../../protocol/messages.js";
import type { Transport } from "../../protocol/transport.js";
import { unitView } from "../describe.js";
import { StopLatch } from "../safety/stop-latch.js";
import type { NodeView, Snapshot } from "../snapshot.js";
import type { ControllerState } from "../state.js";
import type { Session } from "../units/unit-client.js";
import { RouterClient } from "./router-client.js";
import { routingTables } from "./tables.js";

export interface RoutersOptions {
  readonly transport: Transport;
  readonly random: Random;
  readonly holder: string;
  /** Whether every site has a router, and not only those that the testbed file lists. */
  readonly routeAll?: boolean;
}

/** A router that needs a driver's process to start may take this long to be heard. */
const ROLL_CALL_MS = 5000;
/** Rates are given to the Mbps. */
const rounded = (gbps: number | null): number | null => gbps && Math.round(gbps * 1000) / 1000;

export class Routers {
  /** By site. */
  readonly #clients = new Map<number, RouterClient>();
  #rollCallAtMs: number;
  #plan: Solution | undefined;

  constructor(
    private readonly state: ControllerState,
    { transport, random, holder, routeAll }: RoutersOptions,
  ) {
    const { network, clock, emit, fleet } = state;
    this.#rollCallAtMs = clock.nowMs() + ROLL_CALL_MS;
    for (const spec of routersOf(network.testbed, routeAll)) {
      const session: Session = {
        ...{ network, clock, emit, transport, holder: wireText(holder, 32), stop: new StopLatch(random) },
        drawToken: () => random.integer(1, WRAP - 1),
        mayClaim: () => fleet.phase === "gathered",
        // A router makes no light, so a stop that it has heard means nothing once the beams may be lit.
        onForeignStop: (_, stop) => fleet.stop.engaged || client.unit.ensure({ t: "resume", stop }, 0, stop),
      };
      const client: RouterClient = new RouterClient(spec, session);
      this.#clients.set(spec.site, client);
    }
  }

  /** Notices silent routers, and repeats whatever has not been confirmed. */
  check(): void {
    const callsRoll = this.state.clock.nowMs() >= this.#rollCallAtMs;
    if (callsRoll) this.#rollCallAtMs = Infinity;
    for (const client of this.#clients.values()) {
      client.unit.check();
      client.drive();
      if (callsRoll && client.unit.state === "missing") client.unit.reportMissing();
    }
  }

  /** Passes the allocator's plan on, if it is a new one. */
  follow(): void {
    const { network, allocator, linkManager, fleet } = this.state;
    const { plan } = allocator;
    if (this.#clients.size === 0 || plan === this.#plan) return;
    this.#plan = plan;
    const sharesKbps = plan.levels.map((level) => network.ladder.kbps[level] ?? 0);
    const tables = routingTables(plan.parents, sharesKbps, (site, peer) => {
      const terminal = linkManager.on(network.path(site, peer))?.terminals.find((each) => each.site === site);
      return terminal && fleet.terminalsAt[site].indexOf(terminal) + 1;
    });
    for (const [site, client] of this.#clients) client.want(tables[site]);
  }

  /** Adds the routers, and the traffic that they count, if there are any. */
  describe(snapshot: Snapshot): Snapshot {
    if (this.#clients.size === 0) return snapshot;
    const routers = [...this.#clients.values()].map(({ unit, scale, current }) => ({
      ...unitView(this.state, unit),
      scale,
      current,
    }));
    return { ...snapshot, nodes: snapshot.nodes.map((node, index) => this.#withTraffic(node, index + 1)), routers };
  }

  /** Each keeps its routes. `release` lets the next controller claim them at once. */
  async close(release: boolean): Promise<void> {
    const units = [...this.#clients.values()].map(({ unit }) => unit);
    if (release) for (const unit of units) unit.release();
    await Promise.all(units.map((unit) => unit.close()));
  }

  #withTraffic(node: NodeView, site: number): NodeView {
    const [own, parent] = [this.#clients.get(site), this.state.allocator.plan.parents[site]];
    const toward = parent === NO_PARENT ? (own?.current ? 0 : null) : (this.#clients.get(parent)?.gbps(site) ?? null);
    return { ...node, sentGbps: rounded(own?.gbps(site) ?? null), receivedGbps: rounded(toward) };
  }
}
