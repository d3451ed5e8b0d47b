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

function log10BerOf({ link }: Testbed, lossDb: number, rateGbps: number): number {
  const joulesPerPhoton = (6.62607015e-34 * 299792458) / (link.wavelengthNm * 1e-9);
  const photons = (dbm: number): number => (1e-3 * 10 ** (dbm / 10)) / joulesPerPhoton / (rateGbps * 1e9);
  const [signal, background] = [photons(link.txPowerDbm - lossDb), photons(link.backgroundDbm)];
  const threshold = Math.floor(signal / Math.log(1 + signal / background));
  // Terms further than this from the threshold are far below a double's precision.
  const reach = 400;
  const missed = log10Poisson(signal + background, Math.max(0, threshold - reach), threshold);
  return Math.log10(0.5) + log10Sum([missed, log10Poisson(background, threshold + 1, threshold + reach)]);
}

function lossDbOf({ link, backbone, nodes, paths }: Testbed, ends: readonly string[], rainMmPerHour: number): number {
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
    const rateGbps = ladder.find((rate) => rate >= load - 1e-12);
    const lossDb = lossDbOf(testbed, [id, parent ?? ""], rainMmPerHour);
    if (rateGbps === undefined) return [...faults, `the uplink of ${id} is overloaded`];
    if (lossDb === Infinity) return [...faults, `the uplink of ${id} is blocked`];
    const log10Ber = log10BerOf(testbed, lossDb, rateGbps);
    uplinkBers.set(id, log10Ber);
    const link = plan.links.find(({ between }) => between[0] === parent && between[1] === id);
    const right = link?.rateGbps === rateGbps && near(link.lossDb, lossDb) && near(link.log10Ber, log10Ber);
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
