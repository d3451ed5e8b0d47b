/** Centres beams on their peers. A Gaussian beam is a parabola in dB, so a look to each side says where its top is. */
import type { Direction } from "../../core/model/geometry.js";
import { apartUrad, shifted } from "../../core/model/geometry.js";
import { pointingLossDb } from "../../core/model/loss.js";
import type { Context } from "../context.js";
import { PEAKING_REACH_URAD } from "../safety/safe-cone.js";
import type { Script } from "./script.js";
import { aim, type End, look, readingDbm } from "./steps.js";

const CROSS = [
  [0, 0],
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;

interface Sample {
  /** From the centre of the cross, on the sample's axis. */
  readonly urad: number;
  readonly dbm: number | undefined;
}

interface Top {
  readonly urad: number;
  readonly sigmaUrad: number;
}

/** Where the top lies on one axis. Undefined if too little was seen, or if what was seen is no beam's shape. */
function topOf(samples: readonly Sample[], dbPerUrad2: number, noiseDb: number, backlashUrad: number): Top | undefined {
  // With the known curvature added back, the samples lie on a line whose slope gives the top.
  const line = samples.flatMap(({ urad, dbm }) =>
    dbm === undefined ? [] : [{ urad, db: dbm + dbPerUrad2 * urad ** 2 }],
  );
  if (line.length < 2) return undefined;
  const [first, last] = [line[0], line[line.length - 1]];
  const spanUrad = last.urad - first.urad;
  if (spanUrad <= 0) return undefined;
  const slope = (last.db - first.db) / spanUrad;
  const bendDb = line[1].db - first.db - slope * (line[1].urad - first.urad);
  const mechanicalDb = Math.abs(slope) * (0.15 * spanUrad + 2 * backlashUrad);
  if (Math.abs(bendDb) > 6 * noiseDb + mechanicalDb + (dbPerUrad2 * spanUrad ** 2) / 8) return undefined;
  const urad = slope / (2 * dbPerUrad2);
  const noiseUrad = (Math.SQRT2 * noiseDb) / (2 * dbPerUrad2 * spanUrad);
  return { urad, sigmaUrad: Math.hypot(noiseUrad, backlashUrad / 4, urad / 8) };
}

/** Dithers both ends by an angle and moves them to their tops. Returns the largest correction. */
export function* peak({ clock, network }: Context, ends: readonly End[], ditherUrad: number): Script<number> {
  const { link, control } = network.testbed;
  const startMs = clock.nowMs();
  const crosses = ends.map((end) => ({
    end,
    centre: end.terminal.mount.offset,
    armUrad: Math.min(Math.max(ditherUrad, end.terminal.leastDitherUrad), 0.8 * PEAKING_REACH_URAD),
    weatherDbPerS: end.peer.powerFilter.fresh(startMs) ? end.peer.powerFilter.trend.slopeDbPerS : 0,
    seen: [] as { at: Direction; dbm: number | undefined }[],
  }));
  for (const [right, up] of CROSS) {
    for (const { end, centre, armUrad } of crosses) aim(end, shifted(centre, right * armUrad, up * armUrad));
    yield* look(clock, ends);
    for (const { end, weatherDbPerS, seen } of crosses) {
      const dbm = end.peer.powerFilter.doubted(clock.nowMs()) ? undefined : readingDbm(end.peer);
      const at = end.terminal.offsetFrom(end.peer.site) ?? end.terminal.offset;
      seen.push({ at, dbm: dbm === undefined ? dbm : dbm - (weatherDbPerS * (clock.nowMs() - startMs)) / 1000 });
    }
  }
  let largestUrad = 0;
  for (const { end, centre, seen } of crosses) {
    const { terminal, peer } = end;
    const along = (axis: keyof Direction, places: number[], foreshortening: number): Top | undefined => {
      const samples = places.map((place) => ({ urad: seen[place].at[axis] - centre[axis], dbm: seen[place].dbm }));
      return topOf(samples, pointingLossDb(link, foreshortening), peer.powerFilter.noiseDb, control.backlashUrad);
    };
    const right = along("azimuthUrad", [2, 0, 1], Math.cos((terminal.bearingTo(peer.site)?.elevationUrad ?? 0) / 1e6));
    const up = along("elevationUrad", [4, 0, 3], 1);
    if (right && up) {
      const within = Math.min(1, (0.8 * PEAKING_REACH_URAD) / Math.hypot(right.urad, up.urad));
      const top = shifted(centre, right.urad * within, up.urad * within);
      terminal.mount.refine(top, Math.max(right.sigmaUrad, up.sigmaUrad), clock.nowMs());
      largestUrad = Math.max(largestUrad, apartUrad(terminal.mount.offset, centre));
    }
    aim(end);
  }
  yield* look(clock, ends);
  return largestUrad;
}
