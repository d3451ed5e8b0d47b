/** The schemes side by side over a rain record, node by node. */

import { meanOf } from "../../core/base/statistics.js";
import { textTable } from "../../core/base/text-table.js";
import type { NodeAvailability } from "../../core/planning/availability.js";
import type { PlanScheme } from "../../core/planning/plan.js";
import type { Upgrade } from "../../core/planning/upgrades.js";
import { csvOf } from "../../formats/csv.js";
import { fixed, flooredPercent } from "./figures.js";

export interface SchemeAvailability {
  readonly scheme: PlanScheme;
  readonly transceivers: number;
  /** The mean over the nodes. */
  readonly availability: number;
  readonly meanCapacityGbps: number;
  readonly nodes: readonly NodeAvailability[];
}

export function schemeAvailability(
  scheme: PlanScheme,
  transceivers: number,
  nodes: readonly NodeAvailability[],
): SchemeAvailability {
  const availability = meanOf(nodes.map((node) => node.availability));
  const meanCapacityGbps = nodes.reduce((sum, node) => sum + node.meanRateGbps, 0);
  return { scheme, transceivers, availability, meanCapacityGbps, nodes };
}

export function availabilityCsv(schemes: readonly SchemeAvailability[]): string {
  return csvOf(
    schemes.flatMap(({ scheme, transceivers, nodes }) =>
      nodes.map(({ id, availability, outageSeconds, meanRateGbps }) => ({
        node: id,
        scheme,
        transceivers,
        availability,
        outage_seconds: outageSeconds,
        mean_rate_gbps: meanRateGbps,
      })),
    ),
  );
}

export function availabilityText(schemes: readonly SchemeAvailability[]): string {
  const row = (name: string, cell: (scheme: SchemeAvailability) => string): string[] => [name, ...schemes.map(cell)];
  const byNode = (cell: (node: NodeAvailability) => string): string[][] =>
    schemes[0].nodes.map(({ id }, index) => row(id, ({ nodes }) => cell(nodes[index])));
  return textTable([
    row("", ({ scheme }) => scheme),
    row("transceivers", ({ transceivers }) => String(transceivers)),
    [],
    ["Availability, %"],
    ...byNode(({ availability }) => flooredPercent(availability, 4)),
    row("mean", ({ availability }) => flooredPercent(availability, 4)),
    [],
    ["Mean rate, Gbps"],
    ...byNode(({ meanRateGbps }) => meanRateGbps.toFixed(4)),
    row("sum", ({ meanCapacityGbps }) => meanCapacityGbps.toFixed(4)),
  ]);
}

export interface Ranking {
  readonly scheme: PlanScheme;
  /** Best first. */
  readonly sites: readonly Upgrade[];
}

export function upgradesText(rankings: readonly Ranking[]): string {
  const tables = rankings.map(({ scheme, sites }) =>
    textTable([
      [`One more transceiver, ${scheme}`, "gains node-seconds", "and mean Gbps"],
      ...sites.map(({ site, nodeSeconds, meanCapacityGbps }) => [
        site,
        fixed(nodeSeconds, 1),
        fixed(meanCapacityGbps, 4),
      ]),
    ]),
  );
  return tables.join("\n\n");
}

export function upgradesCsv(rankings: readonly Ranking[]): string {
  return csvOf(
    rankings.flatMap(({ scheme, sites }) =>
      sites.map(({ site, nodeSeconds, meanCapacityGbps }) => ({
        scheme,
        site,
        gained_node_seconds: nodeSeconds,
        gained_mean_capacity_gbps: meanCapacityGbps,
      })),
    ),
  );
}
