/** A scheme's plan for each range of rain, as JSON, CSV, a C header or a text for people. */

import { textTable } from "../../core/base/text-table.js";
import { rateLabel } from "../../core/model/ladder.js";
import type { Plan, PlanScheme } from "../../core/planning/plan.js";
import type { RainRange } from "../../core/planning/rain-ranges.js";
import type { Network } from "../../core/testbed/network.js";
import { csvOf } from "../../formats/csv.js";

const VERSION = 1;

export interface LookupTable {
  readonly network: Network;
  readonly scheme: PlanScheme;
  readonly ranges: readonly RainRange[];
}

interface Route {
  readonly id: string;
  readonly parent: string | null;
  readonly rateGbps: number;
  readonly linkRateGbps: number;
}

function routesOf({ nodes, links }: Plan): Route[] {
  const linkRates = new Map(links.map(({ between, rateGbps }) => [between[1], rateGbps]));
  return nodes.map(({ id, parent, rateGbps }) => ({ id, parent, rateGbps, linkRateGbps: linkRates.get(id) ?? 0 }));
}

const endOf = ({ toMmPerHour }: RainRange): number | null => (toMmPerHour === Infinity ? null : toMmPerHour);

function json({ network, scheme, ranges }: LookupTable): string {
  const rows = ranges.map((range) => {
    const { capacityGbps, dropped, fairness, proven } = range.plan;
    const nodes = routesOf(range.plan);
    const sortedRatesGbps = nodes
      .map(({ rateGbps }) => rateGbps)
      .sort((a, b) => a - b)
      .map((gbps) => rateLabel(network.ladder, gbps));
    const { fromMmPerHour } = range;
    return {
      fromMmPerHour,
      toMmPerHour: endOf(range),
      capacityGbps,
      dropped,
      fairness,
      proven,
      sortedRatesGbps,
      nodes,
    };
  });
  return `${JSON.stringify({ version: VERSION, scheme, ranges: rows }, null, 2)}\n`;
}

function csv({ ranges }: LookupTable): string {
  return csvOf(
    ranges.map((range) => ({
      from_mm_per_h: range.fromMmPerHour,
      to_mm_per_h: endOf(range),
      capacity_gbps: range.plan.capacityGbps,
      dropped: range.plan.dropped,
      fairness: range.plan.fairness,
      proven: range.plan.proven,
      ...Object.fromEntries(
        routesOf(range.plan).flatMap(({ id, parent, rateGbps, linkRateGbps }) => [
          [`${id}_parent`, parent],
          [`${id}_gbps`, rateGbps],
          [`${id}_link_gbps`, linkRateGbps],
        ]),
      ),
    })),
  );
}

function text({ network, scheme, ranges }: LookupTable): string {
  const { ladder, testbed } = network;
  const cell = ({ parent, rateGbps }: Route): string =>
    parent === null ? "-" : `${rateLabel(ladder, rateGbps)}${parent === testbed.backbone.id ? "" : `>${parent}`}`;
  const rows = ranges.map(({ fromMmPerHour, plan }) => [
    fromMmPerHour.toFixed(4),
    plan.capacityGbps.toFixed(2),
    ...routesOf(plan).map(cell),
  ]);
  const end = endOf(ranges[ranges.length - 1]);
  return [
    `${scheme}: each node's rate in Gbps, from each rain rate on. ">" names its relay, and "-" is dropped.\n`,
    textTable([["mm/h", "Gbps", ...testbed.nodes.map(({ id }) => id)], ...rows], 0),
    ...(end === null ? [""] : [`\nThe table ends at ${end} mm/h.\n`]),
  ].join("\n");
}

/** Integers only, for a microcontroller. Edges are rounded down, since a plan also holds in lighter rain. */
function cHeader({ network, scheme, ranges }: LookupTable): string {
  const { ladder, sites } = network;
  const umPerHour = (mmPerHour: number): string =>
    mmPerHour === Infinity ? "UINT32_MAX" : `${Math.floor(Math.round(mmPerHour * 1e4) / 10)}u`;
  const route = ({ parent, rateGbps, linkRateGbps }: Route): string => {
    const [rate, linkRate] = [rateGbps, linkRateGbps].map((gbps) => ladder.gbps.indexOf(gbps) + 1);
    return `{${parent === null ? "FSO_DROPPED" : network.siteIndex(parent)}, ${rate}, ${linkRate}}`;
  };
  const rows = ranges.map(
    ({ toMmPerHour, plan }) => `  {${umPerHour(toMmPerHour)}, {${routesOf(plan).map(route).join(", ")}}},`,
  );
  return `/* The ${scheme} plan for each range of rain. Written by "fso table". */
#ifndef FSO_TABLE_H
#define FSO_TABLE_H

#include <stddef.h>
#include <stdint.h>

#define FSO_TABLE_VERSION ${VERSION}
#define FSO_NODE_COUNT ${sites.length - 1}
#define FSO_RANGE_COUNT ${ranges.length}
#define FSO_DROPPED 255

typedef struct {
  uint8_t parent;    /* index into fso_site_ids, or FSO_DROPPED */
  uint8_t rate;      /* the node's own rate: index into fso_rates_kbps */
  uint8_t link_rate; /* the rate of the link to its parent, likewise */
} fso_route;

typedef struct {
  uint32_t to_um_per_h;             /* the heaviest rain that it is for, in thousandths of a mm/h */
  fso_route routes[FSO_NODE_COUNT]; /* routes[i] is for the site i + 1 */
} fso_range;

/* The backbone is site 0. */
static const char *const fso_site_ids[] = {${sites.map(({ id }) => `"${id}"`).join(", ")}};
static const uint32_t fso_rates_kbps[] = {${[0, ...ladder.kbps].map((kbps) => `${kbps}u`).join(", ")}};

static const fso_range fso_ranges[FSO_RANGE_COUNT] = {
${rows.join("\n")}
};

/* NULL beyond the end of the table. */
static inline const fso_range *fso_range_for(uint32_t rain_um_per_h) {
  for (size_t i = 0; i < FSO_RANGE_COUNT; i++) {
    if (rain_um_per_h <= fso_ranges[i].to_um_per_h) return &fso_ranges[i];
  }
  return NULL;
}

#endif
`;
}

export const TABLE_FORMATS = { text, json, csv, c: cHeader };
