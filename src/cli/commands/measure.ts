/** `fso measure`: a beam's shape, a receiver's errors against power, or a link's fading. */
import type { Command } from "commander";
import type { Pairing } from "../../controller/calibration/pairs.js";
import { InputError } from "../../core/base/errors.js";
import { didYouMean, quote } from "../../core/base/spelling.js";
import { Network } from "../../core/testbed/network.js";
import { cannotLink, hasRealLight } from "../../core/testbed/reach.js";
import { type TerminalSpec, terminalsOf } from "../../core/testbed/unit-names.js";
import { csvOf } from "../../formats/csv.js";
import { BeamExperiment } from "../../lab/measure/beam.js";
import { BerExperiment } from "../../lab/measure/ber.js";
import { FadeExperiment, MAX_INTERVAL_MS } from "../../lab/measure/fade.js";
import { chartSvg } from "../../ui/charts/chart.js";
import { berChart, berSvg, distributionChart, fadeChart, profileChart, rasterSvg } from "../../ui/charts/measure.js";
import { beamText, berText, fadeText } from "../../ui/text/measure.js";
import { type MeasureOptions, measure, type Showing } from "../live/measurement.js";
import { examples, numberIn, parseSeed } from "../options/common.js";
import { addConnectionOptions } from "../options/connections.js";
import { openTestbed } from "../options/testbed.js";
import { addTurbulenceOptions, type WeatherOptions, withAir } from "../options/weather.js";

type Options<Own> = MeasureOptions & Pick<WeatherOptions, "scintillation" | "sway"> & Own;

/** A day at the default interval. */
const MAX_READINGS = 2_000_000;

function terminalsNamed({ testbed, sites }: Network, name: string): TerminalSpec[] {
  const all = terminalsOf(testbed);
  const named = all.filter((terminal) => [terminal.name, sites[terminal.site].id].includes(name));
  if (named.length > 0) return named;
  const hint = didYouMean(name, [...sites.map(({ id }) => id), ...all.map((terminal) => terminal.name)]);
  throw new InputError(
    `There is no site or terminal ${quote(name)}. ${hint ?? `Give a name like ${sites[0].id} or ${all.at(-1)?.name}.`}`,
  );
}

/** A site stands for the first of its terminals that can make the link, and real optics come before emulated ones. */
function pairingOf(network: Network, names: readonly string[]): Pairing {
  const { testbed } = network;
  if (names.length !== 2) throw new InputError("--link takes two sites or terminals, such as bb,n1 or bb/2,n1/1.");
  const [near, far] = names.map((name) => terminalsNamed(network, name.trim()));
  if (near[0].site === far[0].site) throw new InputError(`${names.join(" and ")} are at one site. A link joins two.`);
  const path = network.path(near[0].site, far[0].site);
  const pairs = near.flatMap((a) => far.map((b) => [a, b] as const));
  const able = pairs.filter(([a, b]) => !cannotLink(testbed, a.name, b.name));
  if (path.blocked || able.length === 0) {
    const why = path.blocked
      ? (path.ruledOut ?? "the testbed file blocks it")
      : cannotLink(testbed, near[0].name, far[0].name);
    throw new InputError(`${path.name} cannot be measured: ${why}.`);
  }
  return { path, terminals: able.find(([{ name }]) => hasRealLight(testbed, name)) ?? able[0] };
}

function linkOf(
  file: string,
  names: readonly string[],
  options: Options<unknown>,
): { file: string; network: Network; pairing: Pairing } {
  const network = new Network(withAir(openTestbed(file), options));
  return { file, network, pairing: pairingOf(network, names) };
}

function beam(file: string, options: Options<{ terminal: string; peer: string; points: number }>): Promise<void> {
  const link = linkOf(file, [options.terminal, options.peer], options);
  const show = ({ result, profile }: BeamExperiment): Showing | undefined => {
    const { points } = result;
    if (points.length === 0) return undefined;
    const chart = profile && profileChart(points, profile);
    const files = async (): Promise<Record<string, string>> => ({
      "beam.csv": csvOf(
        points.map(({ rightUrad, upUrad, dbm }) => ({ right_urad: rightUrad, up_urad: upUrad, power_dbm: dbm })),
      ),
      "beam-raster.svg": await rasterSvg(points),
      ...(chart && { "beam-profile.svg": await chartSvg(chart) }),
    });
    return { text: beamText(result, link.network.optics[link.pairing.terminals[0].site].divergenceMrad), chart, files };
  };
  return measure({ ...link, kind: "beam", experiment: () => new BeamExperiment(options.points), show }, options);
}

function ber(file: string, options: Options<{ link: string; seconds: number; step: number }>): Promise<void> {
  const link = linkOf(file, options.link.split(","), options);
  const { testbed } = link.network;
  const [{ name, units }, peer] = link.pairing.terminals;
  if (hasRealLight(testbed, name)) {
    if (![units, peer.units].some(({ attenuator }) => attenuator in testbed.hardware)) {
      throw new InputError(
        `The light is real, and no attenuator stands in it. List ${units.attenuator} or ${peer.units.attenuator} under hardware.`,
      );
    }
  } else if (options.remote || options.ports !== undefined) {
    throw new InputError(
      "No attenuator can be put into the light of another process's emulator. Leave out --remote and --ports.",
    );
  }
  const plan = {
    seconds: options.seconds,
    stepDb: options.step,
    startDb: options.attenuation,
    maxBer: testbed.link.maxBer,
  };
  const show = ({ result }: BerExperiment): Showing | undefined => {
    const curves = result.curves.filter(({ points }) => points.length > 0);
    if (curves.length === 0) return undefined;
    const byReceiver = [...new Set(curves.map(({ receiver }) => receiver))].map((each) =>
      curves.filter(({ receiver }) => receiver === each),
    );
    const rows = curves.flatMap(({ receiver, rateGbps, points }) =>
      points.map(({ attenuationDb, powerDbm, bits, errors, ber, berLow, berHigh, poissonLog10Ber }) => ({
        ...{ receiver, rate_gbps: rateGbps, attenuation_db: attenuationDb, power_dbm: powerDbm, bits, errors, ber },
        ...{ ber_low: berLow, ber_high: berHigh, poisson_log10_ber: poissonLog10Ber },
      })),
    );
    const figures = (): Promise<string[][]> =>
      Promise.all(byReceiver.map(async (own) => [`ber-${own[0].receiver.replace("/", "-")}.svg`, await berSvg(own)]));
    return {
      text: berText(link.network, result),
      chart: berChart(byReceiver[0]),
      files: async () => ({ "ber.csv": csvOf(rows), ...Object.fromEntries(await figures()) }),
    };
  };
  return measure(
    { ...link, kind: "ber", experiment: (attenuation) => new BerExperiment(plan, attenuation), show },
    options,
  );
}

function fade(
  file: string,
  options: Options<{ link: string; seconds: number; intervalMs: number; depth: number }>,
): Promise<void> {
  const { seconds, intervalMs, depth: depthDb } = options;
  const link = linkOf(file, options.link.split(","), options);
  if ((1000 * seconds) / intervalMs > MAX_READINGS) {
    throw new InputError(
      `That is over ${MAX_READINGS.toLocaleString("en")} readings. Give fewer --seconds, or a longer --interval-ms.`,
    );
  }
  const show = ({ result, traces }: FadeExperiment): Showing | undefined => {
    if (result.directions.length === 0) return undefined;
    const chart = fadeChart(traces);
    const files = async (): Promise<Record<string, string>> => ({
      "fade.csv": csvOf(
        traces.flatMap(({ sender, receiver, samples }) =>
          samples.map(({ seconds, dbm }) => ({ sender, receiver, seconds: +seconds.toFixed(4), power_dbm: dbm })),
        ),
      ),
      "fade.svg": await chartSvg(chart),
      "fade-distribution.svg": await chartSvg(distributionChart(traces)),
    });
    return { text: fadeText(result), chart, files };
  };
  const { readingNoiseDb } = link.network.testbed.control;
  return measure(
    {
      ...link,
      kind: "fade",
      experiment: () => new FadeExperiment({ seconds, intervalMs, depthDb }, readingNoiseDb),
      show,
    },
    options,
  );
}

export function define(command: Command): void {
  const kind = (name: string, about: string): Command =>
    command.command(name).description(about).argument("<file>", "the testbed file");
  const ofLink = (name: string, about: string): Command =>
    kind(name, about).requiredOption("--link <a,b>", "two sites or terminals, such as bb,n1 or bb/2,n1/1");
  const kinds = [
    kind("beam", "scan a beam: its divergence, the field of view and the backlash")
      .requiredOption("--terminal <name>", "whose beam is scanned, such as n1/1")
      .requiredOption("--peer <name>", "the site or terminal that reads it")
      .option("--points <count>", "on each side of the raster", numberIn(7, 101, { whole: true }), 17)
      .action(beam),
    ofLink("ber", "count errors against received power, at each rate")
      .option("--seconds <seconds>", "of counting, at each point", numberIn(0.1, 86_400), 2)
      .option("--step <dB>", "from one point to the next", numberIn(0.1, 2), 0.5)
      .action(ber),
    ofLink("fade", "record the power at both ends over time")
      .option("--seconds <seconds>", "how long", numberIn(1, 604_800), 60)
      .option("--interval-ms <ms>", "from one reading to the next", numberIn(1, MAX_INTERVAL_MS), 50)
      .option("--depth <dB>", "a fade is a spell this far under the median", numberIn(0.1, 60), 3)
      .action(fade),
  ];
  for (const each of kinds) {
    each
      .option("--out <folder>", "write CSV, SVG and JSON there")
      .option("--force", "let --out overwrite an earlier measurement")
      .option("--attenuation <dB>", "what the bench's attenuators start at", numberIn(0, 200), 0)
      .option("--state <file>", "with the bench's bearings; only read (default: FILE's name with .state.json)")
      .option("--seed <number>", "of the emulated world", parseSeed, 1)
      .option("--json", "print the result as JSON");
    addConnectionOptions(addTurbulenceOptions(each));
  }
  command.addHelpText(
    "after",
    examples(
      "fso measure beam examples/paper.yaml --terminal n1/1 --peer bb",
      "fso measure ber examples/paper.yaml --link bb,n1 --out results",
      "fso measure fade examples/paper.yaml --link bb,n9 --scintillation 1e-14",
    ),
  );
}
