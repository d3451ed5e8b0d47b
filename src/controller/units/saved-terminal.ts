/** Moves what has been learnt of one terminal into and out of the form in which it is stored. */
import { rounded } from "../../core/model/geometry.js";
import type { Network } from "../../core/testbed/network.js";
import { siteOfPeer, terminalStamp } from "../safety/stored-state.js";
import type { SavedTerminal } from "../saved-state.js";
import type { Terminal } from "./terminal.js";

/** How long the controller was off is not known, so each remembered aim is peaked at its first use. */
const REMEMBERED_SIGMA_URAD = 100;
const AIM_SIGMA_URAD = 20;
const REMEMBERED_WIDTH_DOUBT = 0.1;
const DEGREE = Math.PI / 180;

export const hundredths = (value: number): number => Math.round(value * 100) / 100;

export function restoreTerminal(network: Network, terminal: Terminal, saved: SavedTerminal, nowMs: number): void {
  const { learnt, powerFilter, motion } = terminal;
  const { model, sensor } = learnt;
  for (const [peer, offset] of Object.entries(saved.aims ?? {})) {
    const line = terminal.sightline({ site: siteOfPeer(network, peer), name: peer });
    if (line?.peer === peer) model.recallAim(line, offset, AIM_SIGMA_URAD, nowMs);
  }
  if (saved.mount) model.recall(saved.mount, REMEMBERED_SIGMA_URAD, nowMs);
  model.driftUradPerRootHour = Math.max(model.driftUradPerRootHour, saved.driftUradPerRootHour ?? 0);
  if (saved.readingErrorDb !== undefined) powerFilter.recall(saved.readingErrorDb);
  if (saved.beam) learnt.shape = { ...saved.beam, widthDoubt: REMEMBERED_WIDTH_DOUBT, measured: true };
  if (saved.sensor?.rotationDeg !== undefined) sensor.recallRotation(saved.sensor.rotationDeg * DEGREE);
  if (saved.slewOverheadMs !== undefined) motion.overheadS = saved.slewOverheadMs / 1000;
  sensor.zero = saved.sensor?.zero;
  learnt.dark.dbm = saved.darkDbm;
  learnt.backlashUrad = saved.backlashUrad;
  learnt.lockMs = saved.lockMs;
  learnt.txGainDb = saved.txGainDb ?? 0;
}

/** Taught bearings of `earlier` that do not hold for this testbed are kept, in case the file is changed back. */
export function saveTerminal(network: Network, terminal: Terminal, earlier: SavedTerminal = {}): SavedTerminal {
  const { learnt, powerFilter, motion, spec } = terminal;
  const { model, shape, sensor, dark, backlashUrad, lockMs, txGainDb } = learnt;
  const bearings = { ...earlier.bearings, ...terminal.bearings };
  const aims = model.sightlines.map((line) => [
    line.peer,
    { ...rounded(model.offset(line)), learntOn: terminalStamp(network, spec, line.peer) },
  ]);
  const { halfWidthUrad, order, jitterUrad, coupled } = shape;
  const rotationDeg = sensor.rotationKnown ? hundredths(sensor.rotation / DEGREE) : undefined;
  const entries: SavedTerminal = {
    bearings: Object.keys(bearings).length > 0 ? bearings : undefined,
    benchLossDb: earlier.benchLossDb,
    learntOn: terminalStamp(network, spec),
    mount: model.found ? rounded(model.zero) : undefined,
    aims: aims.length > 0 ? Object.fromEntries(aims) : undefined,
    readingErrorDb: powerFilter.calibrated ? powerFilter.errorDb : undefined,
    txGainDb: hundredths(txGainDb) || undefined,
    darkDbm: dark.dbm && hundredths(dark.dbm),
    beam: shape.measured
      ? { halfWidthUrad: hundredths(halfWidthUrad), order, jitterUrad: Math.round(jitterUrad), coupled }
      : undefined,
    backlashUrad,
    driftUradPerRootHour: model.found ? Math.round(model.driftUradPerRootHour) : undefined,
    lockMs: lockMs && Math.round(lockMs),
    slewOverheadMs: Math.max(0, Math.round(1000 * motion.overheadS)),
    sensor:
      sensor.zero || rotationDeg !== undefined ? { zero: sensor.zero && rounded(sensor.zero), rotationDeg } : undefined,
    gimbal: terminal.position.saved,
  };
  return Object.fromEntries(Object.entries(entries).filter(([, value]) => value !== undefined));
}
