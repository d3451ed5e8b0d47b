/** Holds a plan to the rules in docs/model.md. It imports no code: even the link model is written out again. */
import type { Plan } from "../../../src/core/planning/plan.js";
import type { Testbed } from "../../../src/core/testbed/testbed.js";

const LOG10_TOLERANCE = 1e-6;

function log10Sum(log10s: readonly number[]): number {
  const top = log10s.reduce((a, b) => Math.max(a, b));
  return top + Math.log10(log10s.reduce((sum, log10) => sum + 10 ** (log10 - top), 0));
}

const log10Factorials = [0];

/** Of a Poisson count from `first` to `last`. */
function log10Poisson(mean: number, first: number, last: number): number {
  for (let n = log10Factorials.length; n <= last; n++) log10Factorials.push(log10Factorials[n - 1] + Math.log10(n));
  const term = (count: number): number => count * Math.log10(mean) - mean * Math.LOG10E - log10Factorials[count];
  return log10Sum(Array.from({ length: last - first + 1 }, (_, index) => term(first + index)));
}

type Optics = Testbed["link"];

/** Of the light that one site sends to another. */
function opticsOf({ link, backbone, nodes }: Testbed, ends: readonly string[]): Optics {
  const [from, to] = ends.map((id) => ({ ...link, ...[backbone, ...nodes].find((site) => site.id === id)?.link }));
  const ratesGbps = from.ratesGbps.filter((rate) => to.ratesGbps.includes(rate));
  return {
    ...from,
    ratesGbps,
    rxApertureMm: to.rxApertureMm,
    backgroundDbm: to.backgroundDbm,
    sensitivityDbm: to.sensitivityDbm,
  };
}

/** Of a normal distribution, by the midpoint rule. */
function log10Tail(q: number): number {
  const [count, width] = [20_000, 40 / (q + 4)];
  let sum = 0;
  for (let step = 0.5; step < count; step++)
    sum += Math.exp(-q * ((step * width) / count) - ((step * width) / count) ** 2 / 2);
  return Math.log10((sum * width) / count / Math.sqrt(2 * Math.PI)) - (q * q * Math.LOG10E) / 2;
}

/** The Q factor that gives each `maxBer` of the random networks, from tables. */
const Q_FACTORS = { 0.01: 2.3263478740408408, 0.0001: 3.7190164854556804, 1e-9: 5.997807015007686 };

function log10BerOf(link: Optics, lossDb: number, rateGbps: number): number {
  const [, measuredDbm] =
    Object.entries(link.sensitivityDbm ?? {}).find(([rate]) => valueOfRate(rate) === rateGbps) ?? [];
  if (measuredDbm !== undefined)
    return log10Tail(Q_FACTORS[link.maxBer] * 10 ** ((link.txPowerDbm - lossDb - measuredDbm) / 10));
  const joulesPerPhoton = (6.62607015e-34 * 299792458) / (link.wavelengthNm * 1e-9);
  const photons = (dbm: number): number => (1e-3 * 10 ** (dbm / 10)) / joulesPerPhoton / (rateGbps * 1e9);
  const [signal, background] = [photons(link.txPowerDbm - lossDb), photons(link.backgroundDbm)];
  const threshold = Math.floor(signal / Math.log(1 + signal / background));
  // Terms further than this from the threshold are far below a double's precision.
  const reach = 400;
  const missed = log10Poisson(signal + background, Math.max(0, threshold - reach), threshold);
  return Math.log10(0.5) + log10Sum([missed, log10Poisson(background, threshold + 1, threshold + reach)]);
}

function lossDbOf(testbed: Testbed, ends: readonly string[], rainMmPerHour: number): number {
  const [{ backbone, nodes, paths }, link] = [testbed, opticsOf(testbed, ends)];
  const [a, b] = [backbone, ...nodes].filter(({ id }) => ends.includes(id));
  const metres = Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);
  const listed = paths.find(({ between }) => between.every((id) => ends.includes(id)));
  if (listed?.blocked) return Infinity;
  const dbPerKm = link.rainModel === "japan" ? 1.58 * rainMmPerHour ** 0.63 : 1.076 * rainMmPerHour ** 0.67;
  const spreadDb = 20 * Math.log10((link.txApertureMm + metres * link.divergenceMrad) / link.rxApertureMm);
  return (dbPerKm * metres) / 1000 + Math.max(0, spreadDb) + (listed?.extraLossDb ?? 0);
}

function valueOfRate(rate: string): number {
  const [above, below = 1] = rate.split("/").map(Number);
  return above / below;
}

/** The BER of a link's worse direction, and the loss of each. Undefined at a rate that either end lacks. */
export function linkOf(testbed: Testbed, ends: readonly string[], rainMmPerHour: number, rateGbps: number) {
  if (!opticsOf(testbed, ends).ratesGbps.map(valueOfRate).includes(rateGbps)) return undefined;
  const ways = [ends, ends.toReversed()];
  const lossesDb = ways.map((way) => lossDbOf(testbed, way, rainMmPerHour));
  const log10Bers = ways.map((way, index) =>
    lossesDb[index] === Infinity ? 0 : log10BerOf(opticsOf(testbed, way), lossesDb[index], rateGbps),
  );
  return { lossesDb, log10Ber: Math.max(...log10Bers) };
}

/** Every way in which a plan without halfway relays breaks the rules, or misreports itself. */
export function faultsOf(testbed: Testbed, rainMmPerHour: number, plan: Plan): string[] {
  const faults: string[] = [];
  const require = (holds: boolean, fault: string): void => {
    if (!holds) faults.push(fault);
  };
  const near = (a: number | null, b: number): boolean =>
    a !== null && Math.abs(a - b) <= LOG10_TOLERANCE * Math.max(1, Math.abs(b) / 1000);
  const ladder = testbed.link.ratesGbps.map(valueOfRate).sort((a, b) => a - b);
  const served = plan.nodes.filter(({ parent }) => parent !== null);
  require(String(plan.nodes.map(({ id }) => id)) === String(testbed.nodes.map(({ id }) => id)), "wrong list of nodes");
  require(plan.links.length === served.length, "not one link for each served node");
  for (const { id, rateGbps, parent, log10Ber } of plan.nodes) {
    if (parent === null) require(rateGbps === 0 && log10Ber === null, `${id} is dropped, but has a rate or a BER`);
    else require(ladder.includes(rateGbps), `${id} has a rate that is not on the ladder`);
  }
  for (const { id, transceivers } of [testbed.backbone, ...testbed.nodes]) {
    const links = served.filter((node) => node.id === id || node.parent === id).length;
    require(links <= transceivers, `${id} has more links than transceivers`);
  }

  const routes = new Map<string, string[]>();
  for (const { id } of served) {
    const route: string[] = [];
    let at: string | null | undefined = id;
    for (
      ;
      at && at !== testbed.backbone.id && !route.includes(at);
      at = served.find((node) => node.id === at)?.parent
    ) {
      route.push(at);
    }
    if (at !== testbed.backbone.id) return [...faults, `${id} has no way to the backbone`];
    routes.set(id, route);
  }

  const uplinkBers = new Map<string, number>();
  for (const { id, parent } of served) {
    const load = served.reduce((sum, node) => sum + (routes.get(node.id)?.includes(id) ? node.rateGbps : 0), 0);
    const at = (rate: number) => linkOf(testbed, [id, parent ?? ""], rainMmPerHour, rate);
    const rateGbps = ladder.find((rate) => rate >= load - 1e-12 && at(rate));
    if (rateGbps === undefined) return [...faults, `the uplink of ${id} is overloaded`];
    const { lossesDb, log10Ber } = at(rateGbps);
    if (lossesDb.includes(Infinity)) return [...faults, `the uplink of ${id} is blocked`];
    uplinkBers.set(id, log10Ber);
    const link = plan.links.find(({ between }) => between[0] === parent && between[1] === id);
    const right =
      link?.rateGbps === rateGbps &&
      lossesDb.some((lossDb) => near(link.lossDb, lossDb)) &&
      near(link.log10Ber, log10Ber);
    require(right, `the uplink of ${id} is misreported`);
  }
  for (const { id, log10Ber: reported } of served) {
    const log10Ber = log10Sum((routes.get(id) ?? []).map((hop) => uplinkBers.get(hop) ?? 0));
    require(log10Ber <= Math.log10(testbed.link.maxBer) + 1e-8, `${id} has too many errors`);
    require(near(reported, log10Ber), `the BER of ${id} is misreported`);
  }

  const capacity = served.reduce((sum, { rateGbps }) => sum + rateGbps, 0);
  const squares = served.reduce((sum, { rateGbps }) => sum + rateGbps ** 2, 0);
  require(near(plan.capacityGbps, capacity), "wrong capacity");
  require(near(plan.fairness, capacity && capacity ** 2 / (plan.nodes.length * squares)), "wrong fairness");
  require(plan.dropped === plan.nodes.length - served.length, "wrong count of dropped nodes");
  return faults;
}
