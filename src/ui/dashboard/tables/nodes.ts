/** The table of nodes: how each reaches the backbone, and why. */
import type { NodeView } from "../../../controller/snapshot.js";
import { ber } from "../../text/figures.js";
import { type Line, span } from "../../text/styled.js";
import type { Scene } from "../run.js";
import { linkName } from "../run.js";
import { sparkline } from "../widgets/sparkline.js";
import { healthOf, linksOnRoute } from "./health.js";
import { defineTable, type Explanation } from "./table.js";

const isDropped = ({ rateGbps }: NodeView): boolean => rateGbps === 0;

function isStale(node: NodeView, { snapshot }: Scene): boolean {
  const route = linksOnRoute(node);
  return snapshot.links.some((link) => healthOf(link) === "stale" && route.includes(linkName(link)));
}

function routeCell(node: NodeView, scene: Scene): Line {
  if (isDropped(node)) return [span("○ dropped", "bad")];
  const route = span(node.route.join("→"), node.route.length > 1 ? "accent" : "plain");
  return [isStale(node, scene) ? span("? ") : span("● ", "good"), route];
}

function history({ id }: NodeView, { rates, snapshot, ladder }: Scene, width: number): Line {
  const topGbps = Math.max(...ladder.gbps);
  return sparkline(rates.get(id), snapshot.atMs, width, (gbps) => [gbps / topGbps, gbps > 0 ? "accent" : "bad"]);
}

function explain(node: NodeView, scene: Scene): Explanation {
  const { id, route, rateGbps, why } = node;
  const title = isDropped(node)
    ? [span(`Why is ${id} `, "strong"), span("dropped", "bad"), span("?", "strong")]
    : [span(`Why ${[id, ...route].join("→")} at ${scene.rateLabel(rateGbps)} Gbps?`, "strong")];
  const paragraphs = why.map((sentence) => span(sentence));
  if (isStale(node, scene)) paragraphs.unshift(span("A link on its way has sent no fresh reading.", "warn"));
  const deliveredGbps = scene.truth?.deliveredGbps[id] ?? rateGbps;
  if (Math.abs(deliveredGbps - rateGbps) > 1e-6) {
    paragraphs.push(span(`In truth it gets ${scene.rateLabel(deliveredGbps)} Gbps just now.`, "truth"));
  }
  return { title, paragraphs };
}

export const nodesTable = defineTable<NodeView>({
  title: "Nodes",
  whenEmpty: "No node.",
  rows: ({ snapshot }) => snapshot.nodes,
  keyOf: ({ id }) => id,
  isTroubled: (node, scene) => isDropped(node) || isStale(node, scene),
  isStale,
  summary: ({ snapshot: { nodes, served } }) =>
    served < nodes.length ? [span(`${nodes.length - served} dropped`, "bad")] : [span("all served", "faint")],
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
    { title: "BER", align: "right", width: 7, spare: 1, cell: ({ log10Ber }) => span(ber(log10Ber)) },
    { title: "RATE, 2 min", grows: true, spare: 2, cell: history },
  ],
});
