/** The places at which a search looks, and how many looks it should take. */
import { apartUrad, type Direction, shifted } from "../../../core/model/geometry.js";

/** The root of x⁵ = x + 1. Its powers spread points more evenly through four dimensions than chance does. */
const GOLDEN_4 = 1.1673039782614187;

/** Points such that all of a disc is within `coverUrad` of one, ring by ring from the centre of a hexagonal grid. */
export function* spiral(centre: Direction, radiusUrad: number, coverUrad: number): Generator<Direction> {
  const pitchUrad = coverUrad * Math.sqrt(3);
  yield centre;
  for (let ring = 1; radiusUrad > coverUrad && 1.5 * ring * coverUrad < radiusUrad + coverUrad; ring++) {
    let point = shifted(centre, ring * pitchUrad, 0);
    for (let step = 0; step < 6 * ring; step++) {
      if (apartUrad(point, centre) < radiusUrad + coverUrad) yield point;
      const heading = (Math.PI / 3) * (2 + Math.floor(step / ring));
      point = shifted(point, pitchUrad * Math.cos(heading), pitchUrad * Math.sin(heading));
    }
  }
}

export const spiralLooks = (radiusUrad: number, coverUrad: number): number =>
  radiusUrad <= coverUrad ? 1 : Math.ceil((Math.PI * (radiusUrad + coverUrad / 2) ** 2) / (2.6 * coverUrad ** 2));

/**
 * One end's place in a square, in an endless series of pairs of places. Where both ends must be right at once, two
 * spirals in step try only N of the N² pairs. These come near every pair, whatever the widths of beam and receiver are.
 */
export function scattered(look: number, end: number, centre: Direction, halfSideUrad: number): Direction {
  const along = (axis: number): number => halfSideUrad * (2 * ((0.5 + look / GOLDEN_4 ** (2 * end + axis)) % 1) - 1);
  return shifted(centre, along(1), along(2));
}

/** The mean number of those until one end's beam is in the other's view. */
export function scatteredLooks(halfSidesUrad: readonly number[], beamUrad: number, viewUrad: number): number {
  const chance = (end: number, radiusUrad: number): number =>
    Math.min(1, (Math.PI * radiusUrad ** 2) / (2 * halfSidesUrad[end]) ** 2);
  return Math.ceil(
    1 / Math.min(1, chance(0, beamUrad) * chance(1, viewUrad) + chance(1, beamUrad) * chance(0, viewUrad)),
  );
}

/** 1, 2, 1, 4, 1, 2, 1, 8 and so on: by this a search widens now and then, and still keeps coming back to the middle. */
export const widening = (round: number): number => (round + 1) & -(round + 1);
