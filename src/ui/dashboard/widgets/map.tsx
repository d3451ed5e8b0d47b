/** The network to scale, with the selection picked out. */
import type { ReactNode } from "react";
import { drawMap, LINK_STYLES, type MapScene, type MapSite } from "../../charts/map-canvas.js";
import { type Line, span } from "../../text/styled.js";
import type { Rect } from "../layout.js";
import type { Scene } from "../run.js";
import { linkName } from "../run.js";
import { healthOf } from "../tables/health.js";
import type { Place } from "../tables/table.js";
import { Block } from "./block.js";
import { framed, inside } from "./frame.js";

/** Among more links than this, a selected route stands out only if the others fade. */
const CROWD = 20;

const LEGEND: Line = [
  span("── up", LINK_STYLES.good.tone),
  ...(["weak", "acquiring", "down"] as const).map((health) =>
    span(`  ${LINK_STYLES[health].mark} ${health}`, LINK_STYLES[health].tone),
  ),
  span("  ·· spare", LINK_STYLES.spare.tone),
];

function mapSceneOf({ header: { testbed }, snapshot }: Scene, { sites = [], links = [] }: Place): MapScene {
  const served = new Set(snapshot.nodes.filter(({ rateGbps }) => rateGbps > 0).map(({ id }) => id));
  const crowded = snapshot.links.length > CROWD && snapshot.links.some((link) => links.includes(linkName(link)));
  const turning = snapshot.terminals.filter(({ moving }) => moving);
  return {
    sites: [testbed.backbone, ...testbed.nodes].map(
      ({ id, x, y }, index): MapSite => ({
        ...{ id, x, y },
        state: index === 0 ? "backbone" : served.has(id) ? "served" : "dropped",
        selected: sites.includes(id),
        turningUrad: turning.flatMap(({ node, azimuthUrad }) =>
          node === id && azimuthUrad !== null ? azimuthUrad : [],
        ),
      }),
    ),
    links: snapshot.links.map((link) => ({
      between: link.between,
      health: healthOf(link),
      selected: links.includes(linkName(link)),
      muted: crowded && !links.includes(linkName(link)),
    })),
  };
}

export function NetworkMap({ scene, place = {}, rect }: { scene: Scene; place?: Place; rect: Rect }): ReactNode {
  const trim = {
    title: [span("6 ", "accent"), span("Map", "strong")],
    note: [span("north ↑", "faint")],
    footnote: LEGEND,
  };
  return <Block rect={rect} lines={framed(rect, trim, drawMap(mapSceneOf(scene, place), inside(rect)))} />;
}
