/** Sites that are given by latitude and longitude, and degrees that were typed where metres belong. */
import geographiclib from "geographiclib-geodesic";
import { distanceM } from "../model/geometry.js";
import type { Complain, OnMap, Testbed } from "./testbed.js";

interface Place {
  x?: number;
  y?: number;
  lat?: number;
  lon?: number;
}

/** Far beyond any link, and still within what `x` and `y` may be. */
const MAX_DISTANCE_M = 1e6;

function flawOf({ x, y, lat, lon }: Place, origin: Place): [key: string, cause: string] | undefined {
  if (lat === undefined && lon === undefined) {
    const cause = "is missing. Give x and y in metres, or lat and lon in degrees";
    return x === undefined ? ["x", cause] : y === undefined ? ["y", cause] : undefined;
  }
  if (x !== undefined || y !== undefined)
    return [x === undefined ? "y" : "x", "cannot stand with lat and lon. Keep one pair"];
  if (lat === undefined || lon === undefined)
    return [lat === undefined ? "lat" : "lon", "is missing. Give both lat and lon"];
  if (origin.lat !== undefined || origin.lon !== undefined) return undefined;
  return ["lat", "needs the backbone's lat and lon, from which the map is drawn. Give it those in place of x and y"];
}

/** Metres east and north of the backbone, at the true distance and bearing from it. Undefined after complaining. */
export function onMap<Written extends Place>(
  site: Written,
  backbone: Place,
  complain: Complain,
): OnMap<Written> | undefined {
  const flaw = flawOf(site, backbone);
  if (flaw) return void complain([flaw[0]], flaw[1]);
  const { x = 0, y = 0, lat, lon, ...rest } = site;
  if (lat === undefined || lon === undefined) return { ...site, x, y };
  const { s12 = 0, azi1 = 0 } = geographiclib.Geodesic.WGS84.Inverse(
    backbone.lat ?? lat,
    backbone.lon ?? lon,
    lat,
    lon,
  );
  if (s12 > MAX_DISTANCE_M) {
    return void complain(
      ["lat"],
      `is ${Math.round(s12 / 1000)} km from the backbone. Check the order and the signs of lat and lon`,
    );
  }
  const radians = (azi1 * Math.PI) / 180;
  // Adding 0 turns the backbone's own -0 into 0.
  return { ...rest, x: s12 * Math.sin(radians) + 0, y: s12 * Math.cos(radians) + 0 };
}

/** A bench of that size would be measured from its own corner, not from a point many times its size away. */
export function degreesWarning({ backbone, nodes }: Testbed): string | undefined {
  const sizeM = Math.max(...nodes.map((node) => distanceM({ ...node, z: 0 }, { ...backbone, z: 0 })));
  const [least, most] = [Math.abs(backbone.x), Math.abs(backbone.y)].sort((a, b) => a - b);
  if (sizeM === 0 || sizeM > 0.5 || least > 90 || most > 180 || most < 10 * sizeM) return undefined;
  return `x and y are metres, so every node is within ${(sizeM * 100).toPrecision(2)} cm of ${backbone.id} on the map. If they are degrees, write them as lat and lon.`;
}
