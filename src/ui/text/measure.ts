/** The results of `fso measure`, for people. */
import { textTable } from "../../core/base/text-table.js";
import type { Network } from "../../core/testbed/network.js";
import type { BeamResult } from "../../lab/measure/beam.js";
import type { BerCurve, BerResult } from "../../lab/measure/ber.js";
import type { FadeResult } from "../../lab/measure/fade.js";

const UNKNOWN = "not known";

export function beamText(result: BeamResult, statedMrad: number): string {
  const {
    divergenceMrad,
    divergenceIntervalMrad: interval,
    order,
    peakDbm,
    residualDb,
    fieldOfViewMrad,
    backlashUrad,
  } = result;
  const known = (value: number | null, text: (value: number) => string): string =>
    value === null ? UNKNOWN : text(value);
  const within = interval?.map((mrad) => mrad.toPrecision(3)).join(" to ");
  return textTable(
    [
      [
        "Divergence",
        known(divergenceMrad, (mrad) => `${mrad.toPrecision(3)} mrad (${within}); the file says ${statedMrad}`),
      ],
      [
        "Shape",
        known(order, (value) => `order ${value.toFixed(1)} (2 is a Gaussian), to ${residualDb?.toFixed(2)} dB rms`),
      ],
      ["Peak", known(peakDbm, (dbm) => `${dbm.toFixed(2)} dBm`)],
      ["Field of view", known(fieldOfViewMrad, (mrad) => `${mrad.toPrecision(3)} mrad off its axis`)],
      [
        "Backlash",
        backlashUrad
          ? `${backlashUrad.azimuth.toFixed(0)} µrad in azimuth, ${backlashUrad.elevation.toFixed(0)} in elevation, ± ${backlashUrad.doubt.toFixed(0)}`
          : UNKNOWN,
      ],
    ],
    2,
  );
}

/** A file may not ask less light of a faster rate, which the noise of two near rates could. */
function pasteLine(curves: readonly BerCurve[]): string {
  const rates = [...new Set(curves.toSorted((a, b) => a.rateGbps - b.rateGbps).map(({ rate }) => rate))];
  let leastDbm = -Infinity;
  const entries = rates.map((rate) => {
    leastDbm = Math.max(
      leastDbm,
      ...curves.filter((curve) => curve.rate === rate).map(({ sensitivityDbm }) => sensitivityDbm ?? Infinity),
    );
    return `${rate}: ${leastDbm.toFixed(2)}`;
  });
  return `  sensitivityDbm: { ${entries.join(", ")} }`;
}

/** One line for the whole file, or one for each site where they have optics of their own. */
function pasteText({ sites, optics, testbed }: Network, curves: readonly BerCurve[]): string {
  const measured = sites.flatMap((site, index) => {
    const own = curves.filter(({ receiver }) => receiver.startsWith(`${site.id}/`));
    return own.length > 0 ? [{ site, own, rates: optics[index].ratesGbps }] : [];
  });
  const groups = measured.some(({ site }) => site.link)
    ? measured.map(({ site, own, rates }) => ({ where: `the \`link\` of ${site.id}`, own, rates }))
    : [{ where: "`link`", own: curves, rates: testbed.link.ratesGbps }];
  const textOf = ({ where, own, rates }: (typeof groups)[number]): string => {
    const isWhole =
      own.every(({ sensitivityDbm }) => sensitivityDbm !== null) &&
      new Set(own.map(({ rate }) => rate)).size === rates.length;
    return isWhole
      ? `Paste under ${where}:\n${pasteLine(own)}`
      : `There is no line for ${where}, which needs a value for each of its rates.`;
  };
  return groups.map(textOf).join("\n");
}

export function berText(network: Network, { curves, maxBer }: BerResult): string {
  const row = ({
    receiver,
    rate,
    sensitivityDbm: dbm,
    extrapolated,
    poissonSensitivityDbm: idealDbm,
    points,
  }: BerCurve): string[] => [
    ...[receiver, rate, String(points.length)],
    dbm === null ? UNKNOWN : `${extrapolated ? "extrapolated " : ""}${dbm.toFixed(2)}`,
    idealDbm.toFixed(2),
    dbm === null ? "" : (dbm - idealDbm).toFixed(2),
  ];
  const header = ["receiver", "Gbps", "points", `dBm for ${maxBer.toExponential()}`, "Poisson, dBm", "penalty, dB"];
  return `${textTable([header, ...curves.map(row)], 2)}\n\nPowers are by each receiver's own meter.\n${pasteText(network, curves)}`;
}

export function fadeText({ directions, depthDb, meterIndex }: FadeResult): string {
  const row = (label: string, cell: (direction: FadeResult["directions"][number]) => string): string[] => [
    label,
    ...directions.map(cell),
  ];
  const table = textTable([
    row("", ({ sender, receiver }) => `${sender} to ${receiver}`),
    row("Readings", ({ samples }) => String(samples)),
    row("Mean, dBm", ({ meanDbm }) => meanDbm.toFixed(2)),
    row("Standard deviation, dB", ({ sigmaDb }) => sigmaDb.toFixed(2)),
    row("1%, 50%, 99%, dBm", ({ percentilesDbm }) =>
      [1, 50, 99].map((percent) => percentilesDbm[percent].toFixed(1)).join(", "),
    ),
    row("Scintillation index", ({ scintillationIndex }) => scintillationIndex.toPrecision(2)),
    row(`Fades over ${depthDb} dB`, ({ fades }) => `${fades.count}, ${fades.seconds.toFixed(2)} s in all`),
    row("Longest, s", ({ fades }) => fades.longestSeconds.toFixed(2)),
    row("Deepest reading, dB", ({ fades }) => fades.deepestDb.toFixed(1)),
    row(
      "Drift, dB/h",
      ({ driftDbPerHour, driftDoubtDbPerHour }) => `${driftDbPerHour.toFixed(1)} ± ${driftDoubtDbPerHour.toFixed(1)}`,
    ),
  ]);
  return `${table}\n\nA meter's noise alone, as the file states it, gives an index of ${meterIndex.toPrecision(2)}.`;
}
