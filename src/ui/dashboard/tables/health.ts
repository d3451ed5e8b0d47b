/** How the state of a link is judged and worded, the same on the map and in the tables. */
import type { LinkView, NodeView } from "../../../controller/snapshot.js";
import { type LinkHealth, WEAK_MARGIN_DB } from "../../charts/map-canvas.js";
import { linkName } from "../run.js";

/** Units report twice a second. */
const STALE_READING_MS = 2000;

export const isOld = (ageMs: number | null): boolean => ageMs !== null && ageMs > STALE_READING_MS;

export function healthOf({ phase, role, marginDb, ageMs }: LinkView): LinkHealth {
  if (phase === "down") return "down";
  if (isOld(ageMs)) return "stale";
  if (phase !== "up") return "acquiring";
  if (role === "spare") return "spare";
  return marginDb !== null && marginDb < WEAK_MARGIN_DB ? "weak" : "good";
}

/** The names of the links on a node's way, each with its ends in both orders. */
export function linksOnRoute({ id, route }: NodeView): string[] {
  return route.flatMap((to, hop) => {
    const from = hop === 0 ? id : route[hop - 1];
    return [linkName({ between: [from, to] }), linkName({ between: [to, from] })];
  });
}
