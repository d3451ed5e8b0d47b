/** One run of `fso measure`: finds the link, runs an experiment on it, and keeps whatever came of it. */
import { accessSync, constants, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Pairing } from "../../controller/calibration/pairs.js";
import { withCleanup } from "../../core/base/cleanup.js";
import { RunError } from "../../core/base/errors.js";
import type { Network } from "../../core/testbed/network.js";
import { hasRealLight } from "../../core/testbed/reach.js";
import { writeOutput } from "../../formats/output-file.js";
import { statePathFor } from "../../formats/state-file.js";
import { fileError } from "../../formats/text-file.js";
import type { Attenuation } from "../../lab/measure/ber.js";
import type { Experiment } from "../../lab/measure/experiment.js";
import type { Chart } from "../../ui/charts/chart.js";
import { plotLines } from "../../ui/charts/terminal-plot.js";
import { progressOf } from "../../ui/text/progress.js";
import { printed } from "../../ui/text/styled.js";
import { type BenchOptions, benchClock, isLive, type OpenBench, openBench, readBenchState } from "./bench.js";

export interface MeasureOptions extends BenchOptions {
  out?: string;
  force?: boolean;
  state?: string;
  json?: boolean;
}

/** What there is to show of the readings so far. */
export interface Showing {
  readonly text: string;
  readonly chart?: Chart;
  /** By name. */
  files(): Promise<Record<string, string>>;
}

export interface Measuring<Done extends Experiment<{ notes: readonly string[] }>> {
  /** Such as `beam`. Its files start with this. */
  readonly kind: string;
  readonly file: string;
  readonly network: Network;
  readonly pairing: Pairing;
  experiment(attenuation: Attenuation): Done;
  /** Undefined if nothing was measured. */
  show(experiment: Done): Showing | undefined;
}

const PLOT_ROWS = 12;
const EMULATED_MAX_DB = 120;

/** Real light has the bench's attenuators. Emulated light gets one of the world's, if the world is in this process. */
function attenuationOf(
  { calibrator: { attenuators }, world }: OpenBench,
  network: Network,
  { path }: Pairing,
): Attenuation {
  const isEmulated = (terminal: string): boolean => world !== undefined && !hasRealLight(network.testbed, terminal);
  return {
    maxDb(terminal) {
      const unit = attenuators.units.get(terminal);
      return isEmulated(terminal) ? EMULATED_MAX_DB : unit && (unit.hello?.cdbMax ?? 0) / 100;
    },
    set(terminal, lossDb) {
      if (!isEmulated(terminal)) return attenuators.set(terminal, lossDb);
      world?.setAttenuation(path, lossDb);
      return true;
    },
  };
}

/** Before any beam is lit, so that a wrong folder costs no measurement. */
function claimFolder(folder: string, kind: string, force = false): void {
  const taken = ["json", "csv"].map((ending) => join(folder, `${kind}.${ending}`)).find(existsSync);
  if (taken && !force) throw fileError(taken, { code: "EEXIST" });
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw fileError(folder, error);
  }
}

export async function measure<Done extends Experiment<{ notes: readonly string[] }>>(
  job: Measuring<Done>,
  options: MeasureOptions,
): Promise<void> {
  const { kind, file, network, pairing } = job;
  const { out, state = statePathFor(file) } = options;
  const live = isLive(network, options);
  // What was learnt of a bench says nothing of the world that a seed makes.
  const savedState = live ? readBenchState(state) : undefined;
  if (out !== undefined) claimFolder(out, kind, options.force);
  const clock = benchClock(file, live, options);
  const terminals = pairing.terminals.map(({ name }) => name);

  const { experiment, problem } = await withCleanup(async (cleanup) => {
    const plan = {
      title: `fso measure ${kind} ${file}`,
      file,
      network,
      clock,
      savedState,
      interrupted: "Interrupted.",
    };
    const bench = await openBench(plan, options, cleanup);
    const { calibrator, waitFor } = bench;
    const experiment = job.experiment(attenuationOf(bench, network, pairing));
    const progress = progressOf(kind);
    const work = async (): Promise<string | undefined> => {
      await calibrator.gather();
      if (live) console.error(`Finding the link between ${terminals.join(" and ")}.`);
      const why = await calibrator.experiment(pairing, (ends) => {
        if (live) console.error("The link is up. Measuring.");
        return experiment.run({ network, clock, ends, onProgress: progress.show });
      });
      return why && `The measurement failed: ${why}.`;
    };
    const problem = await waitFor(work())
      .catch((error) => (error instanceof RunError ? error.message : Promise.reject(error)))
      .finally(progress.clear);
    const violations = bench.world?.referee.violations;
    return { experiment, problem: violations ? `Safety violations: ${violations}.` : problem };
  });

  const [{ result }, showing] = [experiment, job.show(experiment)];
  const json = JSON.stringify({ version: 1, terminals, complete: problem === undefined, problem, ...result }, null, 2);
  if (options.json) console.log(json);
  else if (showing) {
    const size = { columns: Math.min(100, process.stdout.columns || 80), rows: PLOT_ROWS };
    const plot = showing.chart ? [printed(plotLines(showing.chart, size))] : [];
    console.log([...plot, showing.text, ...result.notes].join("\n\n"));
  }
  if (showing && out !== undefined) {
    const files = { [`${kind}.json`]: `${json}\n`, ...(await showing.files()) };
    for (const [name, text] of Object.entries(files)) await writeOutput(join(out, name), [text], { overwrite: true });
    console.error(`Wrote ${Object.keys(files).join(", ")} to ${out}.`);
  }
  if (problem !== undefined) throw new RunError(`${problem}${showing ? " What was measured until then is kept." : ""}`);
}
