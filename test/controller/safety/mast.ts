/** The smallest testbed in which a guard can be seen at work: a mast that has the backbone at azimuth 90°. */
import { URAD_PER_DEGREE } from "../../../src/core/model/geometry.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import { type Bed, networkOf } from "../bed.js";

export const MAST = { id: "mast", x: -1500, y: 0 };

export const mastNetwork = (testbed: Partial<TestbedInput> = {}) => networkOf({ nodes: [MAST], ...testbed });

export const isLit = (bed: Bed, terminal = "mast/1"): boolean => bed.litBeams.includes(terminal);

/** Where a gimbal truly stands. */
export const azimuthDeg = (bed: Bed, terminal = "mast/1"): number =>
  bed.world.terminal(terminal).gimbal.read().azimuthUrad / URAD_PER_DEGREE;

export const jogRight = (bed: Bed, azimuthUrad: number) =>
  bed.perform({ do: "jog", terminal: "mast/1", azimuthUrad, elevationUrad: 0 });

export const setBeam = (bed: Bed, on: boolean) => bed.perform({ do: "beam", terminal: "mast/1", on });
