/** What the guards are given, made by hand. Nothing here loads the controller or the world, so these tests start fast. */
import { type Direction, URAD_PER_DEGREE } from "../../../../src/core/model/geometry.js";
import { Network } from "../../../../src/core/testbed/network.js";
import { testbedSchema } from "../../../../src/core/testbed/schema.js";
import type { TestbedInput } from "../../../../src/core/testbed/testbed.js";
import type { Hello } from "../../../../src/protocol/messages.js";

export const at = (azimuthUrad: number, elevationUrad = 0): Direction => ({ azimuthUrad, elevationUrad });

export const atDegrees = (azimuth: number, elevation = 0): Direction =>
  at(azimuth * URAD_PER_DEGREE, elevation * URAD_PER_DEGREE);

export const helloWith = (fields: Partial<Hello> = {}): Hello => ({
  t: "hello",
  v: 1,
  unit: "n1/gimbal-1",
  kind: "gimbal",
  model: "",
  boot: 1,
  ms: 0,
  ...fields,
});

/** The backbone is due north of its one node. */
export const pair = (testbed: Partial<TestbedInput> = {}): Network =>
  new Network(
    testbedSchema.parse({
      version: 1,
      backbone: { id: "bb", x: 0, y: 0, transceivers: 1 },
      nodes: [{ id: "n1", x: 0, y: -1000 }],
      ...testbed,
    }),
  );

export const REAL_OPTICS = { "n1/transceiver-1": { via: "mqtt" } } as const;
export const REAL_GIMBAL = { "n1/gimbal-1": { via: "mqtt" } } as const;
export const REAL_TERMINAL = { ...REAL_OPTICS, ...REAL_GIMBAL };
export const ON_BENCH = { hardware: REAL_TERMINAL, terminals: { n1: { onBench: true } } };
