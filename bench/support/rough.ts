/** Testbeds that differ from what the controller assumes. */
import { fileURLToPath } from "node:url";
import type { Random } from "../../dist/core/base/random.js";
import { Network } from "../../dist/core/testbed/network.js";
import { testbedSchema } from "../../dist/core/testbed/schema.js";
import type { Testbed } from "../../dist/core/testbed/testbed.js";
import { readTestbed } from "../../dist/formats/testbed-file.js";

export const testbedAt = (path: string): Testbed =>
  readTestbed(fileURLToPath(new URL(`../../${path}`, import.meta.url)));

function merged(base: unknown, change: unknown): unknown {
  if (typeof change !== "object" || change === null || Array.isArray(change)) return change;
  const changed = Object.entries(change).map(([key, value]) => [key, merged(Object(base)[key], value)]);
  return { ...Object(base), ...Object.fromEntries(changed) };
}

export const networkWith = (testbed: unknown, change: object = {}): Network =>
  new Network(testbedSchema.parse(merged(testbed, change)));

/** Each departure of `rooftop.yaml` from the defaults is taken 0 to 2 times. `control` is told what that file tells, scaled alike. */
export function roughened(random: Random): object {
  const times = (): number => random.between(0, 2);
  const draw = (plain: number, rooftop: number): number => plain + (rooftop - plain) * times();
  const [mapErrorM, errorMrad, tiltMrad, thermalUrad] = [draw(0, 0.5), draw(2, 3), draw(0, 2), draw(0, 300)];
  const [readingNoiseDb, readingErrorDb, speedDegPerS] = [draw(0.1, 0.3), draw(0.5, 2), 30 / 2 ** times()];
  const mountErrorMrad = errorMrad + tiltMrad + thermalUrad / 1000 + 2.4 * mapErrorM;
  return {
    control: { mountErrorMrad, knockMrad: 1.46 * mountErrorMrad, readingErrorDb, readingNoiseDb },
    emulation: {
      mapErrorM,
      gimbal: { speedDegPerS, accelerationDegPerS2: 2 * speedDegPerS, backlashUrad: draw(30, 200) },
      mount: { errorMrad, tiltMrad, thermalUrad },
      beam: { order: draw(2, 4), widthError: draw(0, 0.2), powerErrorDb: draw(0, 1) },
      transceiver: { readingNoiseDb, readingErrorDb, darkDbm: -62 + 10 * Math.log10(times()), lagMs: draw(0, 200) },
      lock: { acquireMs: draw(1000, 2000) },
      weather: { swayUrad: draw(0, 100), scintillationCn2: draw(0, 1e-15) },
    },
  };
}
