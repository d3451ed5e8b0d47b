/** A plan for people to read: a map, each node's route, and each link's budget. */

import { textTable } from "../../core/base/text-table.js";
import { rateLabel } from "../../core/model/ladder.js";
import { geometricLossDb, rainDbPerKm } from "../../core/model/loss.js";
import type { Plan, PlanLink, PlanNode } from "../../core/planning/plan.js";
import type { Network } from "../../core/testbed/network.js";
import { drawMap, type MapScene, WEAK_MARGIN_DB } from "../charts/map-canvas.js";
import { ber, distance, fixed } from "./figures.js";
import type { Line } from "./styled.js";

/** Such as `2.5e-6`, also for values that no double can hold. */
export function powerOfTen(log10: number): string {
  const exponent = Math.floor(log10 + Math.log10(10 / 9.95));
  return `${(10 ** (log10 - exponent)).toFixed(1)}e${exponent}`;
}

export function planMap({ sites }: Network, plan: Plan, columns: number): Line[] {
  const dropped = new Set(plan.nodes.filter(({ parent }) => parent === null).map(({ id }) => id));
  const scene: MapScene = {
    sites: sites.map(({ id, x, y }, site) => ({
      ...{ id, x, y },
      state: site === 0 ? "backbone" : dropped.has(id) ? "dropped" : "served",
    })),
    links: plan.links.map(({ between, marginDb }) => ({
      between,
      health: marginDb < WEAK_MARGIN_DB ? "weak" : "good",
    })),
  };
  const rows = Math.min(40, Math.round(6 + 3 * Math.sqrt(sites.length)));
  return drawMap(scene, { columns: Math.min(columns, 3 * rows), rows });
}

export const MAP_KEY = `◆ backbone  ● served  ○ dropped  ! margin under ${WEAK_MARGIN_DB} dB`;

export function nodesText(network: Network, { nodes }: Plan): string {
  const parents = new Map(nodes.map(({ id, parent }) => [id, parent]));
  const routeFrom = (id: string | null | undefined): string[] => (id ? [id, ...routeFrom(parents.get(id))] : []);
  const row = ({ id, parent, rateGbps, log10Ber }: PlanNode): string[] =>
    log10Ber === null
      ? [id, "dropped", "0"]
      : [id, routeFrom(parent).join(" > "), rateLabel(network.ladder, rateGbps), ber(log10Ber)];
  return textTable([["node", "route", "Gbps", "model BER"], ...nodes.map(row)], 2);
}

export function linksText(network: Network, { links }: Plan, rainMmPerHour: number): string {
  const row = ({ between, relayed, rateGbps, lengthM, lossDb, powerDbm, marginDb, log10Ber }: PlanLink): string[] => {
    const settings = network.path(network.siteIndex(between[0]), network.siteIndex(between[1])).optics;
    const hopM = relayed ? lengthM / 2 : lengthM;
    const [spreadDb, rainDb] = [geometricLossDb(settings, hopM), (rainDbPerKm(settings, rainMmPerHour) * hopM) / 1000];
    const decibels = [spreadDb, rainDb, lossDb - spreadDb - rainDb, lossDb, powerDbm, powerDbm - marginDb, marginDb];
    return [
      between.join("–"),
      `${relayed ? "2 × " : ""}${distance(hopM)}`,
      rateLabel(network.ladder, rateGbps),
      ...decibels.map((value) => fixed(value, 1)),
      ber(log10Ber),
    ];
  };
  return textTable([
    ["link", "length", "rate", "spread", "rain", "extra", "loss", "power", "needs", "margin", "model"],
    ["", "", "Gbps", "dB", "dB", "dB", "dB", "dBm", "dBm", "dB", "BER"],
    ...links.map(row),
  ]);
}

export function totalsText({ nodes, dropped, capacityGbps, fairness }: Plan): string {
  const served = `${nodes.length - dropped} of ${nodes.length} nodes served`;
  return `${served}, capacity ${Number(capacityGbps.toPrecision(4))} Gbps, fairness ${fairness.toFixed(3)}`;
}

export function proofText({ proven, gap }: Plan): string {
  if (gap) {
    const [reached, bound] = [gap.reached, gap.bound].map((value) => Number(value.toPrecision(5)));
    return `Not proven best: the search reached a limit. It has ${reached} ${gap.goal}, and no plan has over ${bound}.`;
  }
  return proven === "all"
    ? "Proven best, in rates and in BER."
    : "The rates are proven best. Another plan with these rates may have lower BERs.";
}
