/** One router under lease: the table that it should have, and the traffic that it counts. */
import type { RouterSpec } from "../../core/testbed/unit-names.js";
import { type MessageOf, wrappedSince } from "../../protocol/messages.js";
import { parseFlows, type Route, routePages, tableToken } from "../../protocol/routes.js";
import { type Session, UnitClient } from "../units/unit-client.js";

interface Count {
  readonly kilobits: number;
  /** On the router's clock. */
  readonly atMs: number;
  /** Since the count before. */
  readonly gbps?: number;
}

const RETRY_MS = 240;
const MILLION = 1e6;

export class RouterClient {
  readonly unit: UnitClient<MessageOf<"flow">, RouterSpec>;
  /** Undefined until there is a plan. Until then the router keeps whatever an earlier controller gave it. */
  #wanted: { pages: string[]; token: number } | undefined;
  #sentAtMs = -Infinity;
  #boot: number | undefined;
  /** By site. */
  readonly #counts = new Map<number, Count>();

  constructor(
    readonly spec: RouterSpec,
    private readonly session: Session,
  ) {
    this.unit = new UnitClient(spec, session, () => {
      this.#count();
      this.drive();
    });
  }

  /** What real rates are, as a part of the plan's. */
  get scale(): number {
    return (this.unit.hello?.ppm ?? MILLION) / MILLION;
  }

  /** Whether it has confirmed the routes of the plan. */
  get current(): boolean {
    return this.#counting && this.unit.status?.table === this.#wanted?.token;
  }

  want(routes: readonly Route[]): void {
    const pages = routePages(routes);
    const token = tableToken(pages);
    if (token === this.#wanted?.token) return;
    // An order for other routes may be on its way, whatever the status says.
    const overtakes = this.#wanted !== undefined;
    this.#wanted = { pages, token };
    for (const site of this.#counts.keys()) {
      if (site !== this.spec.site && !routes.some((route) => route.via === site)) this.#counts.delete(site);
    }
    this.drive(overtakes);
  }

  /** Called again and again, this survives any loss, and a restart of the router. */
  drive(atOnce = false): void {
    const [wanted, nowMs] = [this.#wanted, this.session.clock.nowMs()];
    if (!wanted || !this.unit.leased) return;
    if (!atOnce && (this.unit.status?.table === wanted.token || nowMs - this.#sentAtMs < RETRY_MS)) return;
    this.#sentAtMs = nowMs;
    for (const [index, routes] of wanted.pages.entries()) {
      this.unit.order({ t: "route", table: wanted.token, page: index + 1, pages: wanted.pages.length, routes });
    }
  }

  /** Its own node's traffic toward the backbone, or that toward a neighbour, in the plan's terms. Null if not known. */
  gbps(site: number): number | null {
    return (this.#counting ? this.#counts.get(site)?.gbps : undefined) ?? null;
  }

  get #counting(): boolean {
    return this.unit.leased && !this.unit.status?.fault;
  }

  #count(): void {
    const { hello, status } = this.unit;
    if (!status) return;
    if (hello?.boot !== this.#boot) this.#counts.clear();
    this.#boot = hello?.boot;
    const atMs = status.counted;
    for (const [site, kilobits] of parseFlows(status.flows)) {
      const last = this.#counts.get(site);
      if (last?.atMs === atMs) continue;
      // A kilobit in a millisecond is a thousandth of a Gbps.
      const gbps = last && wrappedSince(kilobits, last.kilobits) / wrappedSince(atMs, last.atMs) / 1000 / this.scale;
      this.#counts.set(site, { kilobits, atMs, gbps });
    }
  }
}
