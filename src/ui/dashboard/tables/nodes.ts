/** The table of nodes: how each reaches the backbone, and why. */
import type { NodeView } from "../../../controller/snapshot.js";
import { routerName } from "../../../core/testbed/unit-names.js";
import { ber, fixed } from "../../text/figures.js";
import { type Line, span } from "../../text/styled.js";
import { sparkline } from "../drawing/sparkline.js";
import { linkName, type Scene } from "../run.js";
import { countedBerCell, endsOf } from "./directions.js";
import { healthOf, linksOnRoute } from "./health.js";
import { defineTable, type Explanation } from "./table.js";

const isDropped = ({ rateGbps }: NodeView): boolean => rateGbps === 0;

function isStale(node: NodeView, { snapshot }: Scene): boolean {
  const route = linksOnRoute(node);
  return snapshot.links.some((link) => healthOf(link) === "stale" && route.includes(linkName(link)));
}

function routeCell(node: NodeView, scene: Scene): Line {
  if (scene.isStarting(node.id)) return [span("~ starting", "accent")];
  if (isDropped(node)) return [span("○ dropped", "bad")];
  const route = span(node.route.join("→"), node.route.length > 1 ? "accent" : "plain");
  return [isStale(node, scene) ? span("? ") : span("● ", "good"), route];
}

function history({ id }: NodeView, { rates, snapshot, ladder }: Scene, width: number): Line {
  const topGbps = Math.max(...ladder.gbps);
  return sparkline(rates.get(id), snapshot.atMs, width, (gbps) => [gbps / topGbps, gbps > 0 ? "accent" : "bad"]);
}

/** The worst on its way. */
function countedCell(node: NodeView, scene: Scene): Line {
  const route = linksOnRoute(node);
  const links = scene.snapshot.links.filter((link) => route.includes(linkName(link)));
  return [countedBerCell(links.flatMap((link) => endsOf(link, scene)))];
}

/** Empty where there are no routers to count it. */
const trafficCell = (gbps: number | null | undefined): Line =>
  gbps === undefined ? [] : [span(fixed(gbps, 2), gbps ? "plain" : "faint")];

function trafficText({ id, sentGbps = null, receivedGbps = null }: NodeView, { snapshot }: Scene): string {
  const scale = snapshot.routers?.find(({ name }) => name === routerName(id))?.scale ?? 1;
  const real = (gbps: number | null): string =>
    gbps === null ? "an unknown rate" : `${fixed(1000 * gbps * scale, 1)} Mbit/s`;
  return `It sends ${real(sentGbps)}, and receives ${real(receivedGbps)}${scale === 1 ? "" : `, at a scale of ${scale}`}.`;
}

function explain(node: NodeView, scene: Scene): Explanation {
  const { id, route, rateGbps, why } = node;
  const title = isDropped(node)
    ? [
        span(`Why is ${id} `, "strong"),
        scene.isStarting(id) ? span("not up yet", "accent") : span("dropped", "bad"),
        span("?", "strong"),
      ]
    : [span(`Why ${[id, ...route].join("→")} at ${scene.rateLabel(rateGbps)} Gbps?`, "strong")];
  const paragraphs = why.map((sentence) => span(sentence));
  if (isStale(node, scene)) paragraphs.unshift(span("A link on its way has sent no fresh reading.", "warn"));
  const deliveredGbps = scene.truth?.deliveredGbps[id] ?? rateGbps;
  if (Math.abs(deliveredGbps - rateGbps) > 1e-6) {
    paragraphs.push(span(`In truth it gets ${scene.rateLabel(deliveredGbps)} Gbps just now.`, "truth"));
  }
  if (scene.snapshot.routers) paragraphs.push(span(trafficText(node, scene)));
  return { title, paragraphs };
}

function summary(scene: Scene): Line {
  const out = scene.snapshot.nodes.filter(isDropped);
  const dropped = out.filter(({ id }) => !scene.isStarting(id)).length;
  if (dropped > 0) return [span(`${dropped} dropped`, "bad")];
  return [out.length > 0 ? span(`${out.length} starting`, "accent") : span("all served", "faint")];
}

export const nodesTable = defineTable<NodeView>({
  title: "Nodes",
  whenEmpty: "No node.",
  rows: ({ snapshot }) => snapshot.nodes,
  keyOf: ({ id }) => id,
  isTroubled: (node, scene) => isDropped(node) || isStale(node, scene),
  isStale,
  summary,
  placeOf: (node) => ({ sites: [node.id], links: linksOnRoute(node) }),
  explain,
  columns: [
    { title: "NODE", cell: ({ id }) => span(id, "strong") },
    { title: "ROUTE", width: 10, cell: routeCell },
    {
      title: "Gbps",
      align: "right",
      cell: (node, scene) => span(isDropped(node) ? "–" : scene.rateLabel(node.rateGbps)),
    },
    { title: "SENT", align: "right", optional: true, cell: ({ sentGbps }) => trafficCell(sentGbps) },
    { title: "RCVD", align: "right", optional: true, cell: ({ receivedGbps }) => trafficCell(receivedGbps) },
    { title: "MODEL BER", align: "right", spare: 1, cell: ({ log10Ber }) => span(ber(log10Ber)) },
    { title: "COUNTED", align: "right", spare: 2, cell: countedCell },
    { title: "RATE, 2 min", grows: true, spare: 3, cell: history },
  ],
});
