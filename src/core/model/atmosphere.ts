/** What fog and turbulence do to a beam. */
import type { LinkSettings } from "../testbed/testbed.js";

/** How strongly scattering depends on wavelength, by Kim's model (ITU-R P.1814-1). */
function kimExponent(visibilityKm: number): number {
  if (visibilityKm > 50) return 1.6;
  if (visibilityKm > 6) return 1.3;
  return visibilityKm > 1 ? 0.16 * visibilityKm + 0.34 : Math.max(0, visibilityKm - 0.5);
}

/** Visibility is the distance at which contrast falls to 2%. */
export function fogDbPerKm(link: LinkSettings, visibilityKm: number): number {
  return (17 / visibilityKm) * (link.wavelengthNm / 550) ** -kimExponent(visibilityKm);
}

/** Weather stations give the meteorological optical range, at which 5% of the light is left. That is 13 dB. */
const RANGE_LOSS_DB = -10 * Math.log10(0.05);
const VISIBILITY_PER_RANGE = Math.log(0.02) / Math.log(0.05);

/** Flakes and drops are so much larger than a wavelength that they take as much of infrared as of visible light. */
export function measuredAirDbPerKm(link: LinkSettings, rangeKm: number, precipitating: number): number {
  return (
    (precipitating * RANGE_LOSS_DB) / rangeKm + (1 - precipitating) * fogDbPerKm(link, VISIBILITY_PER_RANGE * rangeKm)
  );
}

/** The variance of the power over its mean squared: the plane-wave Rytov variance, averaged over the aperture. */
export function scintillationIndex(link: LinkSettings, cn2: number, lengthM: number): number {
  const waveNumber = (2 * Math.PI) / (link.wavelengthNm * 1e-9);
  const rytov = 1.23 * cn2 * waveNumber ** (7 / 6) * lengthM ** (11 / 6);
  const averaging = (1 + (1.062 * waveNumber * (link.rxApertureMm / 1000) ** 2) / (4 * lengthM)) ** (-7 / 6);
  return averaging * rytov;
}
