/** The table of links: what each receives, and how much it has to spare. */
import type { LinkView } from "../../../controller/snapshot.js";
import { distanceM } from "../../../core/model/geometry.js";
import { LINK_STYLES, WEAK_MARGIN_DB } from "../../charts/map-canvas.js";
import { ber, distance, duration, fixed } from "../../text/figures.js";
import { fit, type Line, type Span, span, type Tone } from "../../text/styled.js";
import { sparkline } from "../drawing/sparkline.js";
import { linkName, type Scene } from "../run.js";
import { countedBerCell, countText, endsOf, powerCell, powerText } from "./directions.js";
import { lastWordsOn } from "./events.js";
import { healthOf, linksOnRoute } from "./health.js";
import { defineTable, type Explanation } from "./table.js";

/** The top of a sparkline. Its scale is a square root, since the last few decibels matter most. */
const AMPLE_MARGIN_DB = 25;

const toneOf = (marginDb: number): Tone => (marginDb < 0 ? "bad" : marginDb < WEAK_MARGIN_DB ? "warn" : "good");

function stateCell(link: LinkView): Span {
  const health = healthOf(link);
  const { mark, tone } = LINK_STYLES[health];
  const word = health === "good" || health === "acquiring" ? link.phase : health;
  return span(`${mark || " "} ${word}`, tone);
}

function history(link: LinkView, { margins, snapshot }: Scene, width: number): Line {
  const look = (marginDb: number): [number, Tone] => [
    Math.sqrt(Math.max(0, marginDb) / AMPLE_MARGIN_DB),
    toneOf(marginDb),
  ];
  return sparkline(margins.get(linkName(link)), snapshot.atMs, width, look);
}

function explain(link: LinkView, scene: Scene): Explanation {
  const { between, terminals, powerDbm, marginDb, rateGbps, ageMs, role } = link;
  const { backbone, nodes } = scene.header.testbed;
  const [from, to] = [backbone, ...nodes].filter(({ id }) => between.includes(id));
  const carried = scene.snapshot.nodes
    .filter((node) => linksOnRoute(node).includes(linkName(link)))
    .map(({ id }) => id);
  const load = carried.length > 0 ? `carries ${carried.join(", ")}` : role === "spare" ? "is spare" : "carries nothing";
  const ends = endsOf(link, scene);
  const directions = ends.map((end) => span(`${powerText(end)}: ${countText(end)}.`, end.dark ? "bad" : "plain"));
  const margin = `a margin of ${fixed(marginDb, 1)} dB at ${scene.rateLabel(rateGbps)} Gbps`;
  const model = link.log10Ber === null ? "" : `, and a modelled BER of ${ber(link.log10Ber)}`;
  const worse = span(`Filtered, the worse direction has ${fixed(powerDbm, 1)} dBm, ${margin}${model}.`);
  const readings = powerDbm === null ? directions : [...directions, worse];
  return {
    title: [span(`${linkName(link)} `, "strong"), stateCell(link)],
    paragraphs: [
      span(`It joins ${terminals.join(" and ")}${to ? ` over ${distance(distanceM(from, to))}` : ""}, and ${load}.`),
      ...(healthOf(link) === "stale" ? [span(`Its last reading is ${duration(ageMs)} old.`, "warn")] : readings),
      ...lastWordsOn(linkName(link), scene),
    ],
  };
}

/** What each end receives, in the order of the link's name. */
function powersCell(link: LinkView, scene: Scene): Line {
  const ends = endsOf(link, scene);
  if (ends.length < 2) return [span(fixed(link.powerDbm, 1))];
  return [...fit([powerCell(ends[0])], 5, "right"), ...fit([powerCell(ends[1])], 6, "right")];
}

export const linksTable = defineTable<LinkView>({
  title: "Links",
  whenEmpty: "No link is set up.",
  rows: ({ snapshot }) => snapshot.links,
  keyOf: linkName,
  isTroubled: (link) => !["good", "spare"].includes(healthOf(link)),
  isStale: (link) => healthOf(link) === "stale",
  summary: ({ snapshot: { links } }) => [
    span(`${links.filter(({ phase }) => phase === "up").length} of ${links.length} up`, "faint"),
  ],
  placeOf: (link) => ({ links: [linkName(link)], sites: link.between }),
  explain,
  columns: [
    { title: "LINK", cell: (link) => span(linkName(link), "strong") },
    { title: "  STATE", width: 11, cell: stateCell },
    { title: "dBm AT ENDS", align: "right", spare: 1, cell: powersCell },
    {
      title: "MARGIN",
      align: "right",
      width: 7,
      cell: ({ marginDb }) => (marginDb === null ? span("–") : span(`${fixed(marginDb, 1)} dB`, toneOf(marginDb))),
    },
    { title: "Gbps", align: "right", cell: ({ rateGbps }, scene) => span(scene.rateLabel(rateGbps)) },
    { title: "MODEL BER", align: "right", spare: 3, cell: ({ log10Ber }) => span(ber(log10Ber)) },
    { title: "COUNTED", align: "right", spare: 2, cell: (link, scene) => countedBerCell(endsOf(link, scene)) },
    { title: "MARGIN, 2 min", grows: true, spare: 4, cell: history },
  ],
});
