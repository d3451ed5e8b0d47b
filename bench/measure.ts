/** `fso measure` against the emulated world's truth, in worlds whose testbed file is wrong about the optics. */
import { Random } from "../src/core/base/random.js";
import { VirtualClock } from "../src/core/base/virtual-clock.js";
import { Network } from "../src/core/testbed/network.js";
import { testbedSchema } from "../src/core/testbed/schema.js";
import { World } from "../src/devices/emulated/world.js";
import type { BeamResult } from "../src/lab/measure/beam.js";
import type { BerResult } from "../src/lab/measure/ber.js";
import { measureFso } from "./support/command.js";
import { seeds, startTable } from "./support/runs.js";
import { scratchFile } from "./support/scratch.js";

const PAIR = { version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 900, y: 500, z: 20 }] };
const WIDTH = { widthError: 0.4 };
const NOISY = { readingNoiseDb: 0.3, readingErrorDb: 2 };
const ROUGH = {
  control: NOISY,
  emulation: {
    beam: { ...WIDTH, order: 4 },
    gimbal: { backlashUrad: 200 },
    transceiver: { ...NOISY, darkDbm: -62, lagMs: 200 },
  },
};
const BEAMS = {
  Gaussian: { emulation: { beam: WIDTH } },
  "flat top": { emulation: { beam: { ...WIDTH, order: 8 } } },
  "0.3 mrad": { link: { divergenceMrad: 0.3 }, emulation: { beam: WIDTH } },
  rough: ROUGH,
  "rough, swaying": {
    ...ROUGH,
    emulation: { ...ROUGH.emulation, weather: { swayUrad: 100, scintillationCn2: 1e-15 } },
  },
};
const RECEIVERS = {
  "photon counting": {},
  "thermal noise, 1e-9": { link: { ratesGbps: [0.5, 1], maxBer: 1e-9, sensitivityDbm: { 0.5: -39, 1: -36.5 } } },
  rough: ROUGH,
};

/** The result of the command, and the same world again. */
function measured<Result>(more: object, seed: number, ...words: string[]): { result: Result; world: World } {
  const file = scratchFile("pair.json", JSON.stringify({ ...PAIR, ...more }));
  const { stdout } = measureFso("measure", words[0], file, ...words.slice(1), "--seed", String(seed), "--json");
  const network = new Network(testbedSchema.parse({ ...PAIR, ...more }));
  return {
    result: JSON.parse(stdout),
    world: new World({ network, clock: new VirtualClock(), random: new Random(seed).fork("world") }),
  };
}

const worst = (errors: readonly number[]): number => Math.max(...errors.map(Math.abs));

const beamRows = Object.entries(BEAMS).map(([name, more]) => {
  const errors = seeds().map((seed) => {
    const { result, world } = measured<BeamResult>(more, seed, "beam", "--terminal", "n1/1", "--peer", "bb");
    const { link, emulation } = world.network.testbed;
    const trueMrad = world.terminal("n1/1").laser.divergenceMrad;
    const { azimuth = Number.NaN, elevation = Number.NaN } = result.backlashUrad ?? {};
    return [
      100 * (link.divergenceMrad / trueMrad - 1),
      100 * ((result.divergenceMrad ?? Number.NaN) / trueMrad - 1),
      100 * ((result.fieldOfViewMrad ?? Number.NaN) / emulation.transceiver.fieldOfViewMrad - 1),
      worst([azimuth, elevation].map((urad) => urad - emulation.gimbal.backlashUrad)),
    ];
  });
  const worsts = errors[0].map((_, column) => worst(errors.map((each) => each[column])));
  if (!(worsts[1] <= 5)) process.exitCode = 1;
  return [name, ...worsts.map((error) => error.toFixed(1))];
});

const berRows = Object.entries(RECEIVERS).map(([name, more]) => {
  const errorsDb = seeds().flatMap((seed) => {
    const { result, world } = measured<BerResult>(more, seed, "ber", "--link", "bb,n1");
    const { ladder, receiver } = world.network;
    return result.curves.map(({ receiver: terminal, rateGbps, sensitivityDbm }) => {
      const meterDb = world.terminal(terminal).transceiver.meter.errorDb;
      return (sensitivityDbm ?? Number.NaN) - meterDb - receiver.sensitivityDbm[ladder.gbps.indexOf(rateGbps)];
    });
  });
  if (!(worst(errorsDb) <= 0.2)) process.exitCode = 1;
  return [name, errorsDb.length, worst(errorsDb).toFixed(2)];
});

const beamRow = startTable(
  "Beam",
  "The file's divergence, %",
  "Measured divergence, %",
  "Field of view, %",
  "Backlash, µrad",
);
for (const cells of beamRows) beamRow(...cells);
const berRow = startTable("Receiver", "Curves", "Sensitivity, dB");
for (const cells of berRows) berRow(...cells);
