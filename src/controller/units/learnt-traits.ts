/** What a terminal is really like, as far as it has been seen. Each trait starts as the testbed file's word. */
import type { LinkSettings, Testbed } from "../../core/testbed/testbed.js";
import { DarkLevel } from "../estimation/dark-level.js";
import type { AimScatter } from "../pointing/aim-scatter.js";
import { assumedShape, type BeamShape } from "../pointing/beam-shape.js";
import { PointingModel } from "../pointing/pointing-model.js";
import { AngleSensor } from "../pointing/sensor/angle-sensor.js";

export class LearntTraits {
  model: PointingModel;
  shape: BeamShape;
  readonly dark: DarkLevel;
  readonly sensor = new AngleSensor();
  /** The play in its gears, at the most. Undefined until it has been measured. */
  backlashUrad: number | undefined;
  /** From good light to a lock. Undefined until that has been seen. */
  lockMs: number | undefined;
  /** How much of a link's margin its dithers must leave alone, beyond what its shape says. */
  cautionDb = 0;
  /** How much more light its peers get than the testbed file says. */
  txGainDb = 0;
  /** By peer's name: how much more it reads than that peer does, with both on their tops. */
  readonly balancesDb = new Map<string, number>();
  /** Of searches since it was last found, and of the scattered looks in all. A new search goes on where the last left off. */
  failedSearches = 0;
  scatteredLooks = 0;

  constructor(
    private readonly testbed: Testbed,
    private readonly scatter: AimScatter,
    optics: LinkSettings,
  ) {
    this.model = new PointingModel(testbed.control, scatter);
    this.shape = assumedShape(optics);
    this.dark = new DarkLevel(testbed.control.readingNoiseDb);
  }

  /** How far past its goal an axis must go, to come back with its play taken up. */
  takeUpUrad(stepUrad: number): number {
    const backlashUrad = this.backlashUrad ?? this.testbed.control.backlashUrad;
    return backlashUrad > 0 ? backlashUrad + stepUrad : 0;
  }

  /** For when its bearings have been replaced. */
  forgetAims(): void {
    this.model = new PointingModel(this.testbed.control, this.scatter);
  }
}
