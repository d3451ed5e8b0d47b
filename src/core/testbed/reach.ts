/** Where a terminal may point, and which terminals can link, as far as the testbed file tells. */
import { bearing, boxRound, type Direction, shifted, URAD_PER_DEGREE } from "../model/geometry.js";
import { type Level, ladderOf, levelNamed } from "../model/ladder.js";
import { opticsAt } from "./optics.js";
import { DRIFT_ALLOWANCE_MRAD, worstAimErrorMrad } from "./settings/control.js";
import { fixedRateOf } from "./settings/hardware.js";
import type { TerminalSettings } from "./settings/terminals.js";
import type { Site, Testbed } from "./testbed.js";
import { siteIdOf, terminalsAt, unitOf } from "./unit-names.js";

export interface Travel {
  readonly min: Direction;
  readonly max: Direction;
}

type Span = readonly [number, number];

const AIMING_DIVERGENCES = 1.5;
const WHOLE: Span = [-Infinity, Infinity];
/** Firmware in the loop runs for real, but its light and its motors are the emulated world's. */
const EMULATED_SOURCES: readonly string[] = ["firmware"];
/** The first word of the model in an emulated unit's hello. */
export const EMULATED_MODEL = "emulated";

function settingsOf({ terminals }: Testbed, terminal: string): TerminalSettings[] {
  return [terminal, siteIdOf(terminal)].filter((key) => Object.hasOwn(terminals, key)).map((key) => terminals[key]);
}

/** Whether a unit is a physical thing, outside the emulated world. */
export function isReal(testbed: Testbed, unitName: string): boolean {
  const source = testbed.hardware[unitName];
  return source !== undefined && !EMULATED_SOURCES.includes(source.via);
}

/** A unit that the file leaves out may be real all the same, as in a remote run. So it must also say that it is emulated. */
export function isEmulated(testbed: Testbed, unitName: string, model: string): boolean {
  return testbed.hardware[unitName] ? !isReal(testbed, unitName) : model.startsWith(`${EMULATED_MODEL} `);
}

/** The level of a transceiver that the testbed file says has only one. */
export function fixedLevel(testbed: Testbed, terminal: string): Level | undefined {
  const rate = fixedRateOf(testbed.hardware[unitOf(terminal, "transceiver")]);
  return rate === undefined ? undefined : levelNamed(ladderOf(testbed.link.ratesGbps), rate);
}

/** The part of a gimbal's own travel that the testbed file allows. */
export function allowedTravel(testbed: Testbed, terminal: string, own: Travel): Travel {
  let { min, max } = own;
  for (const { travel } of settingsOf(testbed, terminal)) {
    const [left, right] = (travel?.azimuthDeg ?? WHOLE).map((degrees) => degrees * URAD_PER_DEGREE);
    const [down, up] = (travel?.elevationDeg ?? WHOLE).map((degrees) => degrees * URAD_PER_DEGREE);
    min = { azimuthUrad: Math.max(min.azimuthUrad, left), elevationUrad: Math.max(min.elevationUrad, down) };
    max = { azimuthUrad: Math.min(max.azimuthUrad, right), elevationUrad: Math.min(max.elevationUrad, up) };
  }
  return { min, max };
}

/** Whether a range of angles, on any of its turns, meets a span that is widened at both ends. */
function meets([fromDeg, toDeg]: Span, span: Span | undefined, widenedDeg = 0): boolean {
  if (!span) return true;
  const [low, high] = [span[0] - widenedDeg, span[1] + widenedDeg];
  return fromDeg + 360 * Math.ceil((low - toDeg) / 360) <= high;
}

/**
 * Why a terminal may not point a lit beam in a direction, or within the box round several: a travel limit, or a keep-out
 * zone. A zone is widened by the beam, and by all that a knocked mount may be off.
 */
export function keptOut(
  testbed: Testbed,
  terminal: string,
  directions: Direction | readonly Direction[],
  { extraUrad = 0, travel: withTravel = true } = {},
): string | undefined {
  const { min, max } = boxRound("azimuthUrad" in directions ? [directions] : directions);
  const azimuth: Span = [min.azimuthUrad / URAD_PER_DEGREE, max.azimuthUrad / URAD_PER_DEGREE];
  const elevation: Span = [min.elevationUrad / URAD_PER_DEGREE, max.elevationUrad / URAD_PER_DEGREE];
  const narrowing = Math.max(0.01, Math.cos(Math.max(-min.elevationUrad, max.elevationUrad) / 1e6));
  const beamMrad = opticsAt(testbed, terminal).divergenceMrad + extraUrad / 1000;
  const errorMrad = worstAimErrorMrad(testbed.control) + DRIFT_ALLOWANCE_MRAD;
  const barred = (why: string): string =>
    `${terminal} would point at azimuth ${azimuth[0].toFixed(1)}°, elevation ${elevation[0].toFixed(1)}°, ${why}`;
  for (const { travel, keepOut } of settingsOf(testbed, terminal)) {
    if (withTravel && !(meets(azimuth, travel?.azimuthDeg) && meets(elevation, travel?.elevationDeg))) {
      return barred("beyond its travel limits");
    }
    const zoneWithin = (mrad: number): string | undefined => {
      const degrees = (mrad * 1000) / URAD_PER_DEGREE;
      return keepOut.find(
        (zone) => meets(azimuth, zone.azimuthDeg, degrees / narrowing) && meets(elevation, zone.elevationDeg, degrees),
      )?.name;
    };
    const near = zoneWithin(beamMrad + errorMrad);
    if (!near) continue;
    const inside = zoneWithin(beamMrad);
    return barred(
      inside
        ? `into the keep-out zone "${inside}"`
        : `where a mount that is ${errorMrad.toFixed(0)} mrad off (control.knockMrad) would light the keep-out zone "${near}"`,
    );
  }
  return undefined;
}

/** The corners of the room that a beam needs round a direction, for a peer to be found there and peaked on. */
export function aimingRoom(testbed: Testbed, terminal: string, direction: Direction): Direction[] {
  const roomUrad = AIMING_DIVERGENCES * 1000 * opticsAt(testbed, terminal).divergenceMrad;
  return [-roomUrad, roomUrad].map((urad) => shifted(direction, urad, urad));
}

export function hasRealLight(testbed: Testbed, terminal: string): boolean {
  return isReal(testbed, unitOf(terminal, "transceiver"));
}

export const onBenchAsWritten = (testbed: Testbed, terminal: string): boolean | undefined =>
  settingsOf(testbed, terminal).find(({ onBench }) => onBench !== undefined)?.onBench;

/** Whether real optics turn on a table whose layout is not the map's. A beam along the map would then go astray. */
export function isOnBench(testbed: Testbed, terminal: string): boolean {
  if (!hasRealLight(testbed, terminal) || !isReal(testbed, unitOf(terminal, "gimbal"))) return false;
  return onBenchAsWritten(testbed, terminal) ?? unitOf(terminal, "attenuator") in testbed.hardware;
}

/** Real optics without a real gimbal stay as they were aimed by hand, so they have one peer only. */
function cannotFace(testbed: Testbed, terminal: string, peer: string): string | undefined {
  const facing = settingsOf(testbed, terminal).find((settings) => settings.facing)?.facing;
  if (facing) return facing === peer ? undefined : `${terminal} faces ${facing} for good`;
  if (!hasRealLight(testbed, terminal) || isReal(testbed, unitOf(terminal, "gimbal"))) return undefined;
  const peers = [testbed.backbone, ...testbed.nodes]
    .filter(({ id }) => id !== siteIdOf(terminal))
    .flatMap(terminalsAt)
    .filter((other) => hasRealLight(testbed, other));
  if (peers.length === 1) return undefined;
  return `${terminal} has real optics but no real gimbal to turn them. Name its one peer in terminals.${terminal}.facing`;
}

/** Why two terminals cannot make a link, wherever they point. */
export function cannotLink(testbed: Testbed, a: string, b: string): string | undefined {
  if (hasRealLight(testbed, a) !== hasRealLight(testbed, b)) {
    const [real, emulated] = hasRealLight(testbed, a) ? [a, b] : [b, a];
    return `${real} has a real transceiver and ${emulated} an emulated one, and no light passes between the two`;
  }
  const [levelA, levelB] = [fixedLevel(testbed, a), fixedLevel(testbed, b)];
  if (levelA !== undefined && levelB !== undefined && levelA !== levelB) {
    return `${a} and ${b} are fixed at different line rates`;
  }
  return cannotFace(testbed, a, b) ?? cannotFace(testbed, b, a);
}

/** Real optics point by calibrated bearings, of which the map knows nothing, so only the controller can judge them. */
function keptOffMap(testbed: Testbed, terminal: string, from: Site, to: Site): string | undefined {
  if (hasRealLight(testbed, terminal)) return undefined;
  const toPeer = bearing(from, to);
  return keptOut(testbed, terminal, toPeer) ?? keptOut(testbed, terminal, aimingRoom(testbed, terminal, toPeer));
}

/** Why no pair of terminals can join two sites, or undefined if one can. */
export function whyNoPair(testbed: Testbed, from: Site, to: Site): string | undefined {
  let first: string | undefined;
  for (const a of terminalsAt(from)) {
    for (const b of terminalsAt(to)) {
      const why = keptOffMap(testbed, a, from, to) ?? keptOffMap(testbed, b, to, from) ?? cannotLink(testbed, a, b);
      if (why === undefined) return undefined;
      first ??= why;
    }
  }
  return first;
}

export const hasZones = (testbed: Testbed, terminal: string): boolean =>
  settingsOf(testbed, terminal).some(({ keepOut }) => keepOut.length > 0);
