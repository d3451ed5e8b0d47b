/** Holds a running testbed against the conditions of a scenario. */
import type { TestbedEvent } from "../../controller/events.js";
import type { Snapshot } from "../../controller/snapshot.js";
import { pathNamed } from "../../core/testbed/path-names.js";
import { isReal } from "../../core/testbed/reach.js";
import { terminalsOf } from "../../core/testbed/unit-names.js";
import type { World } from "../../devices/emulated/world.js";
import { trueLight } from "../emulator/truth.js";
import { unitsNamed } from "../faults/kinds.js";
import { type Bounds, boundsText, isWithin } from "./bounds.js";
import type { Conditions, EventPattern, RouteWish } from "./schema.js";
import type { Stage } from "./stage.js";
import { subjectNamed } from "./steps.js";

/** One condition at one moment. */
export interface Finding {
  /** Such as `routes.n9`. */
  readonly about: string;
  readonly expected: string;
  readonly actual: string;
  readonly holds: boolean;
}

interface NodeService {
  readonly id: string;
  readonly rateGbps: number;
  readonly route: readonly string[];
}

const EVENTS_KEPT = 12;
const UNKNOWN = "not known";

function figureText(value: number): string {
  if (value === -Infinity) return "no light";
  return value !== 0 && Math.abs(value) < 0.001 ? value.toExponential(2) : String(Number(value.toFixed(4)));
}

function figure(about: string, bounds: Bounds | undefined, read: () => number | null | undefined): Finding[] {
  if (bounds === undefined) return [];
  const value = read() ?? Number.NaN;
  const known = value < Infinity;
  return [
    {
      about,
      expected: boundsText(bounds),
      actual: known ? figureText(value) : UNKNOWN,
      holds: known && isWithin(value, bounds),
    },
  ];
}

function word(about: string, expected: string, actual = UNKNOWN): Finding {
  return { about, expected, actual, holds: actual === expected };
}

function routeFinding({ id, route }: NodeService, wish: RouteWish): Finding {
  const listed = (sites: readonly string[]): string => `[${sites.join(", ")}]`;
  const kind = ["dropped", "direct"][route.length] ?? "relayed";
  const finding = word(
    `routes.${id}`,
    typeof wish === "string" ? wish : listed(wish),
    route.length > 0 ? listed(route) : kind,
  );
  return { ...finding, holds: finding.holds || wish === kind || (wish === "served" && route.length > 0) };
}

export class ConditionChecker {
  /** Undefined where light is real. What is served is then as the controller reports it, and there is no score. */
  readonly world: World | undefined;
  /** How many events there have been. */
  events = 0;
  /** The last few, without details. */
  readonly lastEvents: TestbedEvent[] = [];
  /** The first breach of a safety rule, or refusal of the lease. Either fails any scenario. */
  alarm: TestbedEvent | undefined;
  readonly #patterns = new Map<EventPattern, { subject?: string; last?: TestbedEvent; number: number }>();

  /** It must be told of each event, and beforehand of each pattern that it will be asked about. */
  constructor(
    private readonly rig: Stage,
    patterns: readonly EventPattern[],
  ) {
    const { network, emulation } = rig;
    const realLight = terminalsOf(network.testbed).some(({ units }) => isReal(network.testbed, units.transceiver));
    this.world = realLight ? undefined : emulation?.world;
    for (const pattern of patterns) {
      this.#patterns.set(pattern, { subject: pattern.subject && subjectNamed(network, pattern.subject), number: 0 });
    }
  }

  hear(event: TestbedEvent): void {
    this.events++;
    if (event.severity !== "detail" && this.lastEvents.push(event) > EVENTS_KEPT) this.lastEvents.shift();
    if (event.kind === "violation" || event.kind === "lease-refused") this.alarm ??= event;
    for (const [{ kind = event.kind, severity = event.severity, says = "" }, match] of this.#patterns) {
      if (kind !== event.kind || severity !== event.severity || (match.subject ?? event.subject) !== event.subject)
        continue;
      if (event.message.toLowerCase().includes(says.toLowerCase()))
        Object.assign(match, { last: event, number: this.events });
    }
  }

  /** The first `eventsBefore` events do not count. */
  async examine(conditions: Conditions, eventsBefore: number): Promise<Finding[]> {
    const { mode, units = {}, estimatedRainMmPerHour, event, score, sentGbps, receivedGbps, reachable } = conditions;
    let snapshot: Snapshot | undefined;
    // A snapshot is costly, and most conditions need none.
    const belief = (): Snapshot | undefined => (snapshot ??= this.rig.controller?.snapshot());
    return [
      ...this.#delivery(conditions, belief),
      ...this.#links(conditions, belief),
      ...(mode ? [word("mode", mode, belief()?.mode)] : []),
      ...Object.entries(units).flatMap(([group, state]) =>
        // Attenuators are the weather's, so the controller knows nothing of them.
        unitsNamed(this.rig.network, group)
          .filter(({ name, kind }) => kind !== "attenuator" || name === group)
          .map(({ name }) => word(`units.${name}`, state, belief()?.units.find((unit) => unit.name === name)?.state)),
      ),
      ...figure("estimatedRainMmPerHour", estimatedRainMmPerHour, () => belief()?.rainMmPerHour),
      ...(sentGbps || receivedGbps || reachable ? await this.#traffic(conditions, belief) : []),
      ...(event ? [this.#event(event, eventsBefore)] : []),
      ...(score ? await this.#score(score) : []),
    ];
  }

  #delivery(conditions: Conditions, belief: () => Snapshot | undefined): Finding[] {
    const { served, capacityGbps, ratesGbps = {}, routes = {}, beams } = conditions;
    const { world } = this;
    const nodes: readonly NodeService[] = this.rig.network.testbed.nodes.map(({ id }, index) => {
      if (world) return { id, rateGbps: world.rateGbps(id), route: world.route(id) };
      return belief()?.nodes[index] ?? { id, rateGbps: 0, route: [] };
    });
    const forNodes = <T>(
      wishes: Record<string, T>,
      judge: (node: NodeService, wish: T) => Finding | Finding[],
    ): Finding[] =>
      nodes.flatMap((node) => {
        const wish = Object.hasOwn(wishes, node.id) ? wishes[node.id] : wishes.all;
        return wish === undefined ? [] : judge(node, wish);
      });
    const lasers = (): readonly { beam: boolean }[] | undefined =>
      world?.terminals.map(({ transceiver }) => transceiver) ?? belief()?.terminals;
    return [
      ...figure("served", served, () => nodes.filter(({ rateGbps }) => rateGbps > 0).length),
      ...figure("capacityGbps", capacityGbps, () => nodes.reduce((sum, { rateGbps }) => sum + rateGbps, 0)),
      ...forNodes(ratesGbps, ({ id, rateGbps }, bounds) => figure(`ratesGbps.${id}`, bounds, () => rateGbps)),
      ...forNodes(routes, routeFinding),
      ...figure("beams", beams, () => lasers()?.filter(({ beam }) => beam).length),
    ];
  }

  async #traffic(conditions: Conditions, belief: () => Snapshot | undefined): Promise<Finding[]> {
    const wishesOf = <T>(wishes: Record<string, T> = {}): { id: string; site: number; wish: T }[] =>
      this.rig.network.testbed.nodes
        .map(({ id }, index) => ({ id, site: index + 1, wish: Object.hasOwn(wishes, id) ? wishes[id] : wishes.all }))
        .filter(({ wish }) => wish !== undefined);
    const rates = (["sentGbps", "receivedGbps"] as const).flatMap((key) =>
      wishesOf(conditions[key]).flatMap(({ id, site, wish }) =>
        figure(`${key}.${id}`, wish, () => belief()?.nodes[site - 1][key]),
      ),
    );
    const asked = wishesOf(conditions.reachable);
    const answered = await this.rig.traffic?.reachable(asked.map(({ site }) => site));
    return [
      ...rates,
      ...asked.map(({ id, site, wish }) =>
        word(`reachable.${id}`, `${wish}`, answered && `${answered.includes(site)}`),
      ),
    ];
  }

  #links({ links = {} }: Conditions, belief: () => Snapshot | undefined): Finding[] {
    const { network } = this.rig;
    return Object.entries(links).flatMap(([name, wish]) => {
      const path = pathNamed(network, name);
      const believed = (): { powerDbm?: number | null; ber?: number } => {
        const ids = [path.a, path.b].map((site) => network.sites[site].id);
        const { powerDbm, log10Ber = null } =
          belief()?.links.find(({ between }) => ids.every((id) => between.includes(id))) ?? {};
        return { powerDbm, ber: log10Ber === null ? undefined : 10 ** log10Ber };
      };
      const light = this.world ? trueLight(this.world, path) : believed();
      return (["powerDbm", "ber"] as const).flatMap((key) =>
        figure(`links.${name}.${key}`, wish[key], () => light[key]),
      );
    });
  }

  #event(pattern: EventPattern, eventsBefore: number): Finding {
    const { last, number = 0 } = this.#patterns.get(pattern) ?? {};
    const holds = number > eventsBefore;
    const expected = Object.values(pattern).join(", ");
    return { about: "event", expected, actual: holds ? `"${last?.message}"` : "none such", holds };
  }

  async #score(wanted: NonNullable<Conditions["score"]>): Promise<Finding[]> {
    const score = await this.rig.emulation?.score();
    const figures = score && {
      ...score.delivered,
      gigabitsPercent: (100 * score.delivered.gigabits) / score.ideal.gigabits,
      nodeSecondsPercent: (100 * score.delivered.nodeSeconds) / score.ideal.nodeSeconds,
      repoints: score.repoints,
    };
    return Object.entries(wanted).flatMap(([key, bounds]) =>
      figure(`score.${key}`, bounds, () => figures?.[key as keyof typeof wanted]),
    );
  }
}
