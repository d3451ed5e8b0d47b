/** How long a first search should take, from the testbed file and what the units say of themselves. */
import type { Network, Path } from "../../../core/testbed/network.js";
import { safeDiscUrad } from "../../safety/safe-cone.js";
import { LIT_FRACTION, UNSEEN_MS } from "../../safety/short-looks.js";
import { assumedShape, searchCoverUrad } from "../beam-shape.js";
import { scatteredLooks, spiralLooks } from "./patterns.js";

export interface SearchFacts {
  /** The least light that the meters can see. */
  readonly floorDbm: number;
  readonly lagMs: number;
  /** Of the angle sensor; 0 without one. */
  readonly sensorViewUrad: number;
}

export interface SearchForecast {
  /** From the end of the slew, as a mean. */
  readonly seconds: number;
  /** How much of the places where a new mount may point can be lit without leaving the safe cone. */
  readonly litPart: number;
}

/** A small move and a reading, over a serial line. */
const LOOK_S = 0.12;

export function forecastSearch(
  { testbed }: Network,
  path: Path,
  { floorDbm, lagMs, sensorViewUrad }: SearchFacts,
): SearchForecast {
  const [{ control }, link] = [testbed, path.optics];
  const [errorUrad, viewUrad] = [control.mountErrorMrad * 1000, control.fieldOfViewMrad * 1000];
  const headroomDb = Math.max(1, link.txPowerDbm - path.clearLossDb - floorDbm);
  const coverUrad = searchCoverUrad(assumedShape(link), headroomDb);
  // Whichever end is seen first ends the blind part of the search, which halves it.
  const looks =
    sensorViewUrad > errorUrad
      ? 4
      : errorUrad < 2 * viewUrad
        ? spiralLooks(errorUrad * Math.SQRT2, coverUrad) / 2
        : scatteredLooks([errorUrad, errorUrad], coverUrad, viewUrad);
  const [litS, freeS] = [looks * (LOOK_S + lagMs / 1000), UNSEEN_MS / 1000];
  const discUrad = safeDiscUrad(control);
  return {
    seconds: litS < freeS ? litS : freeS + (litS - freeS) / LIT_FRACTION,
    litPart:
      sensorViewUrad > errorUrad || discUrad >= errorUrad * Math.SQRT2
        ? 1
        : Math.min(0.99, (Math.PI * discUrad ** 2) / (2 * errorUrad) ** 2),
  };
}
