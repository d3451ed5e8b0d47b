/** What `fso check` finds out about a testbed: each path's margin, and whether each real unit is what the file says. */
import type { SavedState } from "../controller/saved-state.js";
import { listOf } from "../core/base/spelling.js";
import { bearing, type Direction, FULL_TURN_URAD } from "../core/model/geometry.js";
import { NO_LEVEL } from "../core/model/ladder.js";
import { EDGE_LOSS_DB, rainCausing } from "../core/model/loss.js";
import { BACKBONE, type Network, type Path } from "../core/testbed/network.js";
import { cannotLink, fixedLevel, hasRealLight, isOnBench, isReal } from "../core/testbed/reach.js";
import {
  type RouterSpec,
  siteIdOf,
  type TerminalSpec,
  terminalsOf,
  type UnitSpec,
} from "../core/testbed/unit-names.js";
import { type Hello, offersRate, PROTOCOL_VERSION } from "../protocol/messages.js";
import { Foresight, type Hellos } from "./foresight.js";
import type { Sighting } from "./roll-call.js";

export type PathFinding = { between: [string, string]; lengthM: number } & (
  | { ruledOut: string }
  | {
      lossDb: number;
      /** Whether a calibration or an earlier run has measured it. */
      measured: boolean;
      /** In clear air, over the sensitivity at the lowest rate that its terminals have. */
      marginDb: number;
      /** The part of the margin that is already set aside for a real gimbal, which can be half a step off on each axis. */
      stepLossDb: number;
      topRate: string | null;
      /** The rain that uses the margin up. */
      maxRainMmPerHour: number;
      /** The mean time from the end of the slew until light is first seen, with mounts that are not known yet. */
      firstLightSeconds: number;
    }
);

const NOTABLE_STEP_LOSS_DB = 1;

function peersOf(network: Network, terminal: TerminalSpec, all: readonly TerminalSpec[]): TerminalSpec[] {
  return all.filter(
    ({ site, name }) =>
      site !== terminal.site &&
      !network.path(site, terminal.site).blocked &&
      !cannotLink(network.testbed, terminal.name, name),
  );
}

/** The levels at which some pair of its terminals can run, ascending. */
function levelsOf({ testbed }: Network, path: Path, all: readonly TerminalSpec[]): number[] {
  const at = (site: number): string[] => all.filter((terminal) => terminal.site === site).map(({ name }) => name);
  const pairs = at(path.a).flatMap((a) => at(path.b).flatMap((b) => (cannotLink(testbed, a, b) ? [] : [[a, b]])));
  return path.levels.filter((level) =>
    pairs.some((pair) => pair.every((name) => (fixedLevel(testbed, name) ?? level) === level)),
  );
}

/** At the site's best terminal. */
function stepLossAt({ testbed, optics }: Network, site: number, hellos: Hellos): number {
  const steps = terminalsOf(testbed)
    .filter((terminal) => terminal.site === site)
    .map(({ units }) => (isReal(testbed, units.gimbal) && hellos.get(units.gimbal)?.step) || 0);
  return EDGE_LOSS_DB * (Math.min(...steps) / Math.SQRT2 / (500 * optics[site].divergenceMrad)) ** 2;
}

export function inspectPaths(
  network: Network,
  savedState: SavedState | undefined,
  hellos: Hellos = new Map(),
): PathFinding[] {
  const { testbed, sites, ladder } = network;
  const all = terminalsOf(testbed);
  const foresight = new Foresight(network, hellos);
  const stepLossesDb = sites.map((_, site) => stepLossAt(network, site, hellos));
  return network.paths.map((path) => {
    const between: [string, string] = [sites[path.a].id, sites[path.b].id];
    const { lengthM } = path;
    if (path.blocked) return { between, lengthM, ruledOut: path.ruledOut ?? "the testbed file blocks it" };
    const known = savedState?.paths.find((entry) => between.every((id) => entry.between.includes(id)));
    const lossDb = path.clearLossDb + (known?.fixedLossDb ?? 0);
    const stepLossDb = Math.max(stepLossesDb[path.a], stepLossesDb[path.b]);
    const marginAt = (level: number): number =>
      path.optics.txPowerDbm - lossDb - stepLossDb - path.receiver.sensitivityDbm[level];
    const levels = levelsOf(network, path, all);
    const [marginDb, top] = [marginAt(levels[0]), levels.findLast((level) => marginAt(level) >= 0) ?? NO_LEVEL];
    return {
      ...{ between, lengthM, lossDb, measured: known !== undefined, marginDb, stepLossDb },
      topRate: top === NO_LEVEL ? null : ladder.labels[top],
      firstLightSeconds: foresight.search(path).seconds,
      maxRainMmPerHour: rainCausing(testbed.link, marginDb / (lengthM / 1000)),
    };
  });
}

/** Why the controller could not use a unit. */
export function faultOf(
  network: Network,
  { name, kind }: UnitSpec | RouterSpec,
  sighting: Sighting,
): string | undefined {
  const { address, hello, problem } = sighting;
  if (!hello) return problem;
  if (hello.unit !== name) return `${address} answers as ${hello.unit}. Are two ports swapped?`;
  if (hello.kind !== kind) return `${address} is a ${hello.kind}, not a ${kind}.`;
  if (hello.v !== PROTOCOL_VERSION) return `It speaks protocol ${hello.v}, and this controller ${PROTOCOL_VERSION}.`;
  const { rates } = hello;
  const rateless = rates !== undefined && !network.ladder.kbps.some((kbps) => offersRate(rates, kbps));
  return rateless ? `It offers ${rates} kbit/s, and none of link.ratesGbps.` : problem;
}

function reaches(
  { azMin = 0, azMax = 0, elMin = 0, elMax = 0 }: Hello,
  { azimuthUrad, elevationUrad }: Direction,
): boolean {
  const turns = [-1, 0, 1].map((turn) => azimuthUrad + turn * FULL_TURN_URAD);
  return elevationUrad >= elMin && elevationUrad <= elMax && turns.some((urad) => urad >= azMin && urad <= azMax);
}

function terminalWarnings(
  network: Network,
  terminal: TerminalSpec,
  gimbal: Hello | undefined,
  savedState: SavedState | undefined,
): string[] {
  const { testbed, sites } = network;
  const { name, units } = terminal;
  const { bearings = {}, benchLossDb = {} } = savedState?.terminals[name] ?? {};
  const peers = [...new Set(peersOf(network, terminal, terminalsOf(testbed)).map(({ site }) => sites[site]))];
  const named = (where: (id: string, onMap: Direction) => unknown): string =>
    listOf(
      peers.filter((site) => where(site.id, bearing(sites[terminal.site], site))).map(({ id }) => id),
      "and",
    );
  const onBench = isOnBench(testbed, name);
  const untaught = named((id) => onBench && !Object.keys(bearings).some((peer) => siteIdOf(peer) === id));
  const beyond = named(
    (id, onMap) =>
      gimbal && (Object.hasOwn(bearings, id) ? !reaches(gimbal, bearings[id]) : !onBench && !reaches(gimbal, onMap)),
  );
  const attenuated = units.attenuator in testbed.hardware;
  const unmeasured = named((id) => attenuated && !Object.hasOwn(benchLossDb, id));
  return [
    peers.length === 0 && `${name} can link to no other terminal.`,
    untaught && `${name} stays dark until it is taught its bearing to ${untaught}: \`fso calibrate --teach\`.`,
    beyond && `${units.gimbal} cannot turn to ${beyond}: that is beyond its travel.`,
    unmeasured && `The bench's own loss from ${unmeasured} to ${name} is not known: \`fso calibrate\` measures it.`,
    hasRealLight(testbed, name) &&
      !attenuated &&
      `${name} has real optics and no attenuator, so emulated weather passes it by.`,
  ].filter((warning): warning is string => Boolean(warning));
}

function cutOffNodes(network: Network, paths: readonly PathFinding[]): string[] {
  const open = network.paths.filter(({ index }) => "topRate" in paths[index] && paths[index].topRate !== null);
  const reached = new Set([BACKBONE]);
  for (const site of reached) {
    if (site !== BACKBONE && network.sites[site].transceivers < 2) continue;
    for (const { a, b } of open) if (a === site || b === site) reached.add(a).add(b);
  }
  return network.sites.filter((_, site) => !reached.has(site)).map(({ id }) => id);
}

/** What will not stop a run, but may surprise in it. */
export function warningsOf(
  network: Network,
  paths: readonly PathFinding[],
  hellos: Hellos,
  savedState: SavedState | undefined,
): string[] {
  const { testbed } = network;
  const real = terminalsOf(testbed).filter(({ units }) => Object.values(units).some((unit) => isReal(testbed, unit)));
  return [
    ...(savedState?.stop ? ["A stop is in force. Nothing is lit until an operator resumes."] : []),
    ...paths.flatMap((path) =>
      "stepLossDb" in path && path.stepLossDb > NOTABLE_STEP_LOSS_DB
        ? `${path.between.join("–")}: a gimbal's steps are coarse for its beam. They can cost ${path.stepLossDb.toFixed(1)} dB, which is taken off the margin.`
        : [],
    ),
    ...new Foresight(network, hellos).warnings,
    ...cutOffNodes(network, paths).map((id) => `${id} has no way to the backbone, even in clear air.`),
    ...real.flatMap((terminal) => terminalWarnings(network, terminal, hellos.get(terminal.units.gimbal), savedState)),
  ];
}
