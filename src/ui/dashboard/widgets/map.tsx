/** The network to scale, with the selection picked out. */
import type { ReactNode } from "react";
import type { LinkView } from "../../../controller/snapshot.js";
import { drawMap, LINK_STYLES, type MapScene, type MapSite } from "../../charts/map-canvas.js";
import { type Line, span, widthOf } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import { framed, inside } from "../drawing/frame.js";
import type { Rect } from "../layout.js";
import { linkName, type Scene } from "../run.js";
import { healthOf } from "../tables/health.js";
import type { Place } from "../tables/table.js";

/** Among more links than this, a selected route stands out only if the others fade. */
const CROWD = 20;

const LEGEND: Line = [
  span("── up", LINK_STYLES.good.tone),
  ...(["weak", "acquiring", "down"] as const).map((health) =>
    span(`  ${LINK_STYLES[health].mark} ${health}`, LINK_STYLES[health].tone),
  ),
  span("  ·· spare", LINK_STYLES.spare.tone),
];

const SITE_LEGEND: Line = [span("● served  "), span("○ dropped", "bad")];
/** The first that fits is shown. */
const LEGENDS: Line[] = [
  [...SITE_LEGEND, span("  "), ...LEGEND],
  [...SITE_LEGEND, ...LEGEND.slice(1)],
  [...SITE_LEGEND, span("  ! weak", "warn"), span("  × down", "bad")],
  [...SITE_LEGEND, span("  ! weak", "warn")],
  SITE_LEGEND,
];
const START_LEGEND: Line = [span("● served  "), span("◌ starting", "accent")];
/** With fewer cells than this for each site, only what is selected, or carries traffic and is in trouble, is drawn. */
const MIN_CELLS_PER_SITE = 16;

function mapSceneOf(scene: Scene, { sites = [], links = [] }: Place, cramped: boolean): MapScene {
  const { snapshot } = scene;
  const { testbed } = scene.header;
  const matters = (link: LinkView): boolean =>
    links.includes(linkName(link)) || (link.role === "traffic" && healthOf(link) !== "good");
  const served = new Set(snapshot.nodes.filter(({ rateGbps }) => rateGbps > 0).map(({ id }) => id));
  const crowded = snapshot.links.length > CROWD && snapshot.links.some((link) => links.includes(linkName(link)));
  const turning = snapshot.terminals.filter(({ moving, node }) => moving && (!cramped || sites.includes(node)));
  return {
    sites: [testbed.backbone, ...testbed.nodes].map(
      ({ id, x, y }, index): MapSite => ({
        ...{ id, x, y },
        state: index === 0 ? "backbone" : served.has(id) ? "served" : scene.isStarting(id) ? "starting" : "dropped",
        selected: sites.includes(id),
        turningUrad: turning.flatMap(({ node, azimuthUrad }) =>
          node === id && azimuthUrad !== null ? azimuthUrad : [],
        ),
      }),
    ),
    links: snapshot.links
      .filter((link) => !cramped || matters(link))
      .map((link) => ({
        between: link.between,
        health: healthOf(link),
        selected: links.includes(linkName(link)),
        muted: crowded && !links.includes(linkName(link)),
      })),
  };
}

export function NetworkMap({ scene, place = {}, rect }: { scene: Scene; place?: Place; rect: Rect }): ReactNode {
  const room = inside(rect);
  // However wide the panel is, a network that is as high as wide fills only a square of it.
  const cramped =
    Math.min(room.columns, 2 * room.rows) * room.rows < MIN_CELLS_PER_SITE * (scene.snapshot.nodes.length + 1);
  const isStarting = scene.snapshot.nodes.some(({ id }) => scene.isStarting(id));
  const trim = {
    title: [span("6 ", "accent"), span("Map", "strong")],
    note: [span(cramped ? "good links hidden" : "north ↑", "faint")],
    footnote: (isStarting ? [START_LEGEND] : LEGENDS).find((legend) => widthOf(legend) < room.columns),
  };
  return <Block rect={rect} lines={framed(rect, trim, drawMap(mapSceneOf(scene, place, cramped), room))} />;
}
