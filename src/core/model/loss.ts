/** What the air and the optics take from a beam. */
import type { LinkSettings } from "../testbed/testbed.js";

/** Attenuation is k·D^α dB/km in D mm/h of rain (ITU-R P.1814). */
const RAIN_MODELS = {
  japan: { k: 1.58, alpha: 0.63 },
  france: { k: 1.076, alpha: 0.67 },
} as const;

const rainLawOf = ({ rainModel }: LinkSettings): { k: number; alpha: number } =>
  typeof rainModel === "string" ? RAIN_MODELS[rainModel] : rainModel;

export function rainDbPerKm(link: LinkSettings, rainMmPerHour: number): number {
  const { k, alpha } = rainLawOf(link);
  return k * rainMmPerHour ** alpha;
}

/** The rain rate that would cause an attenuation. */
export function rainCausing(link: LinkSettings, dbPerKm: number): number {
  const { k, alpha } = rainLawOf(link);
  return (Math.max(0, dbPerKm) / k) ** (1 / alpha);
}

/** The part of a spreading beam that misses the receiver's aperture. Metres times mrad are millimetres. */
export function geometricLossDb(link: LinkSettings, lengthM: number): number {
  return Math.max(0, 20 * Math.log10((link.txApertureMm + lengthM * link.divergenceMrad) / link.rxApertureMm));
}

/** At 1/e² of the peak, which is where the width of a beam is counted. */
export const EDGE_LOSS_DB = 8.686;

/** So many half widths off the top of a beam whose order is 2 for a Gaussian, and more for a flatter top. */
export function beamLossDb(halfWidths: number, order: number): number {
  const squared = halfWidths * halfWidths;
  // A general power takes fifty times as long as a product.
  return EDGE_LOSS_DB * (order === 2 ? squared : order === 4 ? squared * squared : halfWidths ** order);
}
