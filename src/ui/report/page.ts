/** A recording's digest as one HTML page, with no script and nothing to fetch. */

import { sum } from "../../core/base/statistics.js";
import { clockTime, counted } from "../../core/base/text.js";
import { ladderOf } from "../../core/model/ladder.js";
import type { Digest, NodeRecord } from "../../formats/report/digest.js";
import { lengthMs, type Outage } from "../../formats/report/outages.js";
import { fixed, flooredPercent, violationsText } from "../text/figures.js";
import { lineChart, mapChart, NO_SERVICE, RATE_COLOURS, routesChart, SOME_SERVICE, serviceChart } from "./charts.js";
import { type Content, html, type Markup, table } from "./html.js";
import { STYLE } from "./style.js";

type Section = readonly [title: string, content: Content];

const MAX_LINK_CHARTS = 60;

const percent = (part: number, whole: number): string => (whole > 0 ? `${flooredPercent(part / whole, 2)}%` : "–");
/** To the second, however long. */
const length = (ms: number): string =>
  ms < 120_000
    ? `${Number((ms / 1000).toFixed(ms < 10_000 ? 1 : 0))} s`
    : `${clockTime(ms)} ${ms < 3_600_000 ? "min" : "h"}`;
const outageCount = ({ outages }: Digest): number => sum([...outages.tallies.values()].map(({ count }) => count));
const meanGbpsOf = ({ gigabits, startUpMs }: NodeRecord, observedMs: number): number | null =>
  observedMs > startUpMs ? (1000 * gigabits) / (observedMs - startUpMs) : null;

function about({ header, stretch, schemes }: Digest): string {
  const { startedAt, testbed, emulated, seed, release } = header;
  const real = Object.keys(testbed.hardware).length;
  const units = !emulated ? "no emulated world" : real === 0 ? "all units emulated" : counted(real, "real unit");
  const when =
    startedAt === undefined ? "Run in virtual time" : `Started ${startedAt.replace(/T(.{8}).*Z/, " $1 UTC")}`;
  const span = `${clockTime(stretch.fromMs)} to ${clockTime(stretch.toMs)}`;
  const facts = [when, span, counted(testbed.nodes.length, "node"), units, [...schemes].join(" and ")];
  return [...facts, `seed ${seed}`, `fso ${release}`].filter(Boolean).join(" · ");
}

function tiles(digest: Digest): Markup {
  const { figures, gigabits, nodes, observedMs, safetyViolations = 0, knowsTruth } = digest;
  const safetyJudged = knowsTruth && digest.safetyJudged;
  const trueRain = figures.trueRain.whole();
  const peakMmPerHour = (trueRain ?? figures.rain.whole())?.most ?? null;
  const meanGbps = observedMs > 0 ? sum([...nodes.values()].map((node) => meanGbpsOf(node, observedMs) ?? 0)) : null;
  const startUpMs = sum([...nodes.values()].map((node) => node.startUpMs));
  const servedMs = sum([...nodes.values()].map((node) => node.servedMs));
  const tile = (value: Content, label: string): Markup => html`<div><b>${value}</b>${label}</div>`;
  return html`<div class="tiles">${[
    tile(fixed(peakMmPerHour, 1), `mm/h of rain at the peak${trueRain ? "" : ", estimated"}`),
    tile(fixed(meanGbps, 2), "Gbps of capacity on average"),
    gigabits.ideal > 0 && tile(percent(gigabits.delivered, gigabits.ideal), "of the ideal, while scored"),
    tile(percent(servedMs, observedMs * nodes.size - startUpMs), "of node time served"),
    tile(fixed(figures.fairness.whole()?.mean ?? null, 2), "fairness on average"),
    tile(outageCount(digest), "outages"),
    tile(violationsText({ safetyViolations, safetyJudged }), "safety violations"),
  ]}</div>`;
}

async function rain({ stretch, figures }: Digest): Promise<Section> {
  const curves = [
    ["True", figures.trueRain],
    ["Estimated from the links", figures.rain],
  ] as const;
  const note = figures.trueRain.whole() ? "" : html`<p>As the controller estimated it from the links.</p>`;
  return ["Rain", [note, await lineChart(stretch, { label: "Rain (mm/h)" }, curves)]];
}

async function capacity({ stretch, figures, knowsTruth, nodes }: Digest): Promise<Section> {
  const label = knowsTruth ? "Delivered" : "As the controller saw it";
  const rates = [
    ["Ideal", figures.ideal],
    [label, knowsTruth ? figures.delivered : figures.capacity],
  ] as const;
  const counts = [
    ["Ideal", figures.idealServed],
    [label, figures.served],
  ] as const;
  const ideal = figures.ideal.whole()
    ? "The ideal is the scheme's optimum at each instant, with perfect pointing, no margin and no switching time."
    : "There is no ideal to compare with, since the true weather is not known.";
  const step = Math.ceil(nodes.size / 5);
  const ticks = Array.from({ length: Math.floor(nodes.size / step) + 1 }, (_, index) => index * step);
  return [
    "Capacity",
    [
      html`<p>${ideal} Each point is the mean over ${length(figures.ideal.binMs)}.</p>`,
      await lineChart(stretch, { label: "Capacity (Gbps)" }, rates),
      await lineChart(stretch, { label: "Nodes served", domain: [0, nodes.size], ticks, format: String }, counts, {
        height: 200,
      }),
    ],
  ];
}

async function fairness({ stretch, figures }: Digest): Promise<Section> {
  const note = html`<p>Jain's index of the nodes' rates, once they have started and while any is served. It is 1 when all are equal.</p>`;
  const y = { label: "Jain's index", domain: [0, 1] } as const;
  return ["Fairness", [note, await lineChart(stretch, y, [["Fairness", figures.fairness]], { height: 200 })]];
}

async function routes(digest: Digest): Promise<Section> {
  return [
    "Routes",
    [
      html`<p>The site that each node sent to, as the controller routed it. Grey is the backbone, and a gap is no route.</p>`,
      await routesChart(digest),
      html`<p>The links that carried traffic. The wider a link, the longer it did.</p>`,
      html`<div style="max-width: 504px">${await mapChart(digest)}</div>`,
    ],
  ];
}

async function service({ header, stretch, nodes, observedMs, outages }: Digest): Promise<Section> {
  const topGbps = Math.max(...ladderOf(header.testbed.link.ratesGbps).gbps);
  const swatch = (colour: string): Markup => html`<i style="background: ${colour}"></i>`;
  const key = html`<p class="key"><span>${swatch(NO_SERVICE)} no service</span> <span>${swatch(SOME_SERVICE)} interrupted</span>
<span>0 ${RATE_COLOURS.map(swatch)} ${Number(topGbps.toPrecision(3))} Gbps</span></p>`;
  const chart = await serviceChart(stretch, nodes, topGbps);
  const rows = [...nodes].map(([id, node]) => ({ id, ...node, ...outages.tallies.get(id) }));
  const figures = table(rows, [
    { title: "Node", cell: ({ id }) => id },
    {
      title: "Time served",
      numeric: true,
      cell: ({ servedMs, startUpMs }) => percent(servedMs, observedMs - startUpMs),
    },
    { title: "Mean Gbps", numeric: true, cell: (node) => fixed(meanGbpsOf(node, observedMs), 3) },
    { title: "Gigabits", numeric: true, cell: ({ gigabits }) => fixed(gigabits, 0) },
    { title: "Outages", numeric: true, cell: ({ count = 0 }) => count },
    { title: "Longest", numeric: true, cell: ({ longestMs = null }) => (longestMs === null ? "–" : length(longestMs)) },
  ]);
  return ["Service of each node", [key, chart, figures]];
}

async function traffic({ header, stretch, nodes, traffic }: Digest): Promise<Section> {
  const y = { label: "Gbps", domain: [0, Math.max(...ladderOf(header.testbed.link.ratesGbps).gbps)] } as const;
  const panels: Markup[] = [];
  for (const [id, { rates }] of [...nodes].slice(0, MAX_LINK_CHARTS)) {
    const counted = traffic.get(id);
    if (!counted) continue;
    const curves = [
      ["Share", rates],
      ["Sent", counted.sent],
      ["Received", counted.received],
    ] as const;
    const means = curves
      .map(([name, bins]) => `${name.toLowerCase()} ${fixed(bins.whole()?.mean ?? null, 2)}`)
      .join(", ");
    const chart = await lineChart(stretch, y, curves, { width: 330, height: 180 });
    panels.push(html`<figure><figcaption><b>${id}</b> ${means}</figcaption>${chart}</figure>\n`);
  }
  const note = html`<p>Each node's share, and its packets as the routers counted them, divided by their scale. The figures are means in Gbps.</p>`;
  return ["Traffic", [note, html`<div class="panels">${panels}</div>`]];
}

async function margins({ stretch, links }: Digest): Promise<Section> {
  const busiest = [...links].sort(([, a], [, b]) => b.carryingMs - a.carryingMs).slice(0, MAX_LINK_CHARTS);
  const shown = busiest.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  const wholes = shown.flatMap(([, link]) => link.margins.whole() ?? []);
  const [leastDb, mostDb] = [
    Math.min(0, ...wholes.map(({ least }) => least)),
    Math.max(5, ...wholes.map(({ most }) => most)),
  ];
  const y = { label: "Margin (dB)", domain: [Math.floor(leastDb), 5 * Math.ceil(mostDb / 5)] } as const;
  const panels: Markup[] = [];
  for (const [name, link] of shown) {
    const chart = await lineChart(stretch, y, [[name, link.margins, "least"]], { width: 330, height: 180 });
    const least = fixed(link.margins.whole()?.least ?? null, 1);
    const facts = `least ${least} dB, ${link.carryingMs > 0 ? `in use ${length(link.carryingMs)}` : "spare"}`;
    panels.push(html`<figure><figcaption><b>${name}</b> ${facts}</figcaption>${chart}</figure>\n`);
  }
  const cut = links.size > shown.length && ` These are the ${shown.length} most used of ${links.size} links.`;
  const note =
    links.size === 0
      ? html`<p>No link came up.</p>`
      : html`<p>Received power over what the link's rate needs, while it is locked. A step up is a change to a slower rate.${cut}</p>`;
  return ["Link margins", [note, html`<div class="panels">${panels}</div>`]];
}

function outageList(digest: Digest, outages: readonly Outage[]): Section {
  const count = outageCount(digest);
  if (count === 0) return ["Outages", html`<p>No node lost its service.</p>`];
  const causeCell = ({ cause, why, before }: Outage): Content => [
    cause,
    why && html`<small>Then: ${why}</small>`,
    before && html`<small>Before, at ${clockTime(before.atMs)}: ${before.message}</small>`,
  ];
  const list = table(outages, [
    { title: "From", numeric: true, cell: ({ fromMs }) => clockTime(fromMs) },
    {
      title: "Length",
      numeric: true,
      cell: (outage) => `${outage.unfinished ? "≥ " : ""}${length(lengthMs(outage))}`,
    },
    { title: "Node", cell: ({ node }) => node },
    { title: "Cause", cell: causeCell },
  ]);
  const which = count > outages.length ? `The ${outages.length} longest of ${count}` : counted(count, "outage");
  return ["Outages", [html`<p>${which}, in order of time.</p>`, list]];
}

function events({ notable: { events, count } }: Digest): Section[] {
  if (count === 0) return [];
  const list = table(events, [
    { title: "Time", numeric: true, cell: ({ atMs }) => clockTime(atMs) },
    { title: "Severity", cell: ({ severity }) => severity },
    { title: "Event", cell: ({ message }) => message },
  ]);
  const cut =
    count > events.length && html`<p>The first ${events.length} of ${count}. The CSV report has every event.</p>`;
  return [["Warnings, faults and commands", [cut, list]]];
}

function units(digest: Digest): Section[] {
  const troubled = digest.units.filter(
    ({ state, badFrames }) => badFrames > 0 || !["ready", "stopped"].includes(state),
  );
  if (troubled.length === 0) return [];
  const list = table(troubled, [
    { title: "Unit", cell: ({ name }) => name },
    { title: "Port", cell: ({ address }) => address },
    {
      title: "State at the end",
      cell: ({ state, problem }) => [state, problem !== null && html`<small>${problem}</small>`],
    },
    { title: "Bad frames", numeric: true, cell: ({ badFrames }) => badFrames },
  ]);
  return [["Units with trouble", list]];
}

export async function reportPage(digest: Digest, { cutShort }: { cutShort: boolean }): Promise<string> {
  const outages = digest.outages.finish();
  const charts = await Promise.all(
    [rain, capacity, fairness, service, routes, ...(digest.traffic.size > 0 ? [traffic] : []), margins].map((section) =>
      section(digest),
    ),
  );
  const sections = [...charts, outageList(digest, outages), ...events(digest), ...units(digest)];
  const anchor = (title: string): string => title.toLowerCase().replace(/\W+/g, "-");
  const title = digest.header.title || "Testbed report";
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
<p>${about(digest)}</p>
${cutShort && html`<p class="warning">The run did not close this recording: it was killed, or is still going on.</p>`}
${tiles(digest)}
<nav>${sections.map(([name]) => html`<a href="#${anchor(name)}">${name}</a> `)}</nav>
${sections.map(([name, content]) => html`<h2 id="${anchor(name)}">${name}</h2>\n${content}\n`)}
</body>
</html>
`.text;
}
