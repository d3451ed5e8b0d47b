/** How a terminal's light falls off as its aim leaves the top: the testbed file's Gaussian, until it is measured. */
import { beamLossDb, EDGE_LOSS_DB } from "../../core/model/loss.js";
import type { LinkSettings } from "../../core/testbed/testbed.js";

export interface BeamShape {
  /** To 1/e² of the top. */
  readonly halfWidthUrad: number;
  /** Of the logarithm of that width (one sigma). */
  readonly widthDoubt: number;
  /** 2 is a Gaussian, and 8 nearly a flat top. */
  readonly order: number;
  /** How much the aim shakes, as on a swaying mast (one sigma). */
  readonly jitterUrad: number;
  /** Whether what the terminal receives depends on its own aim too. The shape is then that of both losses together. */
  readonly coupled: boolean;
  readonly measured: boolean;
}

export function assumedShape({ divergenceMrad }: LinkSettings): BeamShape {
  return {
    halfWidthUrad: divergenceMrad * 500,
    widthDoubt: 0.5,
    order: 2,
    jitterUrad: 0,
    coupled: false,
    measured: false,
  };
}

export const lossDbAt = ({ halfWidthUrad, order }: Pick<BeamShape, "halfWidthUrad" | "order">, urad: number): number =>
  beamLossDb(urad / halfWidthUrad, order);

export const radiusUradAt = ({ halfWidthUrad, order }: BeamShape, lossDb: number): number =>
  halfWidthUrad * Math.exp(Math.log(Math.max(0, lossDb) / EDGE_LOSS_DB) / order);

/**
 * How far off its aim a search may count on a beam being seen. The forecast may be a few dB out, so it counts on two
 * thirds of the headroom, and a beam that has not been measured may have steep sides.
 */
export function searchCoverUrad(shape: BeamShape, headroomDb: number): number {
  return Math.min(radiusUradAt(shape, (headroomDb * 2) / 3), shape.measured ? Infinity : 1.2 * shape.halfWidthUrad);
}
