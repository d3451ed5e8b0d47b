/** Service when one thing in the world differs from what the controller assumes. */
import { paperNetwork } from "../dist/core/testbed/paper-network.js";
import { RainSeries } from "../dist/core/weather/rain-series.js";
import { type SimulationOptions, simulate } from "../dist/harness/simulation.js";
import { networkWith, testbedAt } from "./support/rough.js";
import { inTurn, SCORE_COLUMNS, scoreCells, seeds, startTable, storms } from "./support/runs.js";

const [storm] = await storms();
const clear = (seconds: number): { name: string; rain: RainSeries } => ({
  name: `${seconds} s clear`,
  rain: RainSeries.even(seconds, [0]),
});
const paperWith = (emulation: object, control = {}) => networkWith(paperNetwork, { emulation, control });
const caseOf = (name: string) => networkWith(testbedAt(`test/cases/${name}.yaml`));
const nearAndFar = networkWith({
  version: 1,
  backbone: { id: "bb", x: 0, y: 0 },
  nodes: [
    { id: "near", x: 1500, y: 1000, transceivers: 2 },
    { id: "far", x: 2500, y: 2500 },
  ],
});
const blockFar: SimulationOptions["onStart"] = (rig) =>
  rig.clock.after(60_000, () => rig.perform({ do: "fault", fault: { kind: "crane", target: "bb-far" } }));
const fibres = { transceiver: { coupling: "fibre", fieldOfViewMrad: 0.5 } };

const ROWS = [
  {
    name: "A view of 0.25 mrad, after 15 min",
    network: caseOf("narrow-view"),
    weather: clear(600),
    leadInSeconds: 900,
    runs: 20,
  },
  {
    name: "Fibre coupling, after 15 min",
    network: paperWith(fibres, { fieldOfViewMrad: 0.5 }),
    weather: storm,
    leadInSeconds: 900,
  },
  { name: "300 µrad of backlash, not told", network: paperWith({ gimbal: { backlashUrad: 300 } }), weather: storm },
  {
    name: "300 µrad of backlash, not told",
    network: paperWith({ gimbal: { backlashUrad: 300 } }),
    weather: clear(600),
  },
  { name: "100 µrad of sway", network: paperWith({ weather: { swayUrad: 100 } }), weather: clear(300) },
  { name: "A floor 3 dB under the sensitivity", network: caseOf("high-floor"), weather: clear(600) },
  { name: "A dark level of −55 dBm", network: paperWith({ transceiver: { darkDbm: -55 } }), weather: storm },
  { name: "A BER of 1e-9 with 0.2 dB of margin", network: caseOf("low-ber"), weather: clear(600) },
  { name: "A lock that takes 6 s", network: paperWith({ lock: { acquireMs: 6000 } }), weather: storm },
  {
    name: "A gimbal that accelerates at 6°/s²",
    network: paperWith({ gimbal: { accelerationDegPerS2: 6 } }),
    weather: storm,
  },
  {
    name: "A map 3 m out and bases tilted by 2 mrad, after 15 min",
    network: paperWith({ mapErrorM: 3, mount: { tiltMrad: 2 } }, { mountErrorMrad: 7, knockMrad: 10 }),
    weather: storm,
    leadInSeconds: 900,
  },
  { name: "A path blocked for an hour", network: nearAndFar, weather: clear(3600), onStart: blockFar },
];

const row = startTable("World", "Weather", ...SCORE_COLUMNS);
for (const { name, weather, leadInSeconds, runs, ...options } of ROWS) {
  const scores = await inTurn(seeds(runs), (seed) =>
    simulate({ ...options, seed, weather: { rain: weather.rain, leadInSeconds } }),
  );
  row(name, weather.name, ...scoreCells(scores));
}
