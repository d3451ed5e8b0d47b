/** What a terminal can be pointed at, and the name under which the bearing to it is kept. */
import type { Direction } from "../../core/model/geometry.js";

/** A site, or one terminal of it. */
export type Target = number | { readonly site: number; readonly name: string };

export const siteOf = (target: Target): number => (typeof target === "number" ? target : target.site);

/** A terminal's own name if its bearing was taught, and else its site's. Any taught terminal may stand for its site. */
export function bearingName(target: Target, siteId: string, taught: Readonly<Record<string, Direction>>): string {
  if (typeof target !== "number") return Object.hasOwn(taught, target.name) ? target.name : siteId;
  if (Object.hasOwn(taught, siteId)) return siteId;
  return Object.keys(taught).find((name) => name.startsWith(`${siteId}/`)) ?? siteId;
}
