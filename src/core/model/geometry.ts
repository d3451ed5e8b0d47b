/** Places and directions. */

/** Metres east, north and up. */
export interface Position {
  x: number;
  y: number;
  z: number;
}

/** Azimuth runs clockwise from north, and elevation up from the horizon. Also used for small offsets. */
export interface Direction {
  readonly azimuthUrad: number;
  readonly elevationUrad: number;
}

export const URAD_PER_DEGREE = (Math.PI / 180) * 1e6;
export const FULL_TURN_URAD = 2 * Math.PI * 1e6;

export function distanceM(a: Position, b: Position): number {
  return Math.hypot(b.x - a.x, b.y - a.y, b.z - a.z);
}

/** The azimuth is within ±180°. */
export function bearing(from: Position, to: Position): Direction {
  const [east, north] = [to.x - from.x, to.y - from.y];
  return {
    azimuthUrad: Math.atan2(east, north) * 1e6,
    elevationUrad: Math.atan2(to.z - from.z, Math.hypot(east, north)) * 1e6,
  };
}

/** The angle between two directions, by the haversine formula, which stays exact for small angles. */
export function separationUrad(a: Direction, b: Direction): number {
  const sinAzimuth = Math.sin((a.azimuthUrad - b.azimuthUrad) / 2e6);
  const sinElevation = Math.sin((a.elevationUrad - b.elevationUrad) / 2e6);
  const cosines = Math.cos(a.elevationUrad / 1e6) * Math.cos(b.elevationUrad / 1e6);
  return 2e6 * Math.asin(Math.min(1, Math.sqrt(sinElevation ** 2 + cosines * sinAzimuth ** 2)));
}

export const NO_OFFSET: Direction = { azimuthUrad: 0, elevationUrad: 0 };

export function apartUrad(a: Direction, b: Direction): number {
  return Math.sqrt((a.azimuthUrad - b.azimuthUrad) ** 2 + (a.elevationUrad - b.elevationUrad) ** 2);
}

export function shifted(from: Direction, azimuthUrad: number, elevationUrad: number): Direction {
  return { azimuthUrad: from.azimuthUrad + azimuthUrad, elevationUrad: from.elevationUrad + elevationUrad };
}

/** The least and the greatest angle of some directions, on each axis. */
export function boxRound(directions: readonly Direction[]): { min: Direction; max: Direction } {
  const min = { azimuthUrad: Infinity, elevationUrad: Infinity };
  const max = { azimuthUrad: -Infinity, elevationUrad: -Infinity };
  for (const { azimuthUrad, elevationUrad } of directions) {
    min.azimuthUrad = Math.min(min.azimuthUrad, azimuthUrad);
    max.azimuthUrad = Math.max(max.azimuthUrad, azimuthUrad);
    min.elevationUrad = Math.min(min.elevationUrad, elevationUrad);
    max.elevationUrad = Math.max(max.elevationUrad, elevationUrad);
  }
  return { min, max };
}

export const rounded = ({ azimuthUrad, elevationUrad }: Direction): Direction => ({
  azimuthUrad: Math.round(azimuthUrad),
  elevationUrad: Math.round(elevationUrad),
});
