/** 0-1 programs, solved by HiGHS. Every program here maximises. */
import type { Highs, Model } from "highs";

export interface Column {
  /** Its gain in the objective. */
  readonly worth: number;
  readonly rows: readonly number[];
  readonly values: readonly number[];
}

/** Each row has one finite side. */
export interface Row {
  readonly least: number;
  readonly most: number;
}

/** Bounds the memory of one search, and its time where no clock does. */
const MAX_SEARCH_NODES = 20_000;

let highs: Highs | undefined;

export async function loadMilp(): Promise<void> {
  if (highs) return;
  // The package's types describe its CommonJS build.
  const { default: load } = (await import("highs")) as unknown as { default: () => Promise<Highs> };
  highs = await load();
}

function addColumns(model: Model, rowCount: number, columns: readonly Column[]): void {
  const starts = new Int32Array(columns.length + 1);
  for (const [index, { rows }] of columns.entries()) starts[index + 1] = starts[index] + rows.length;
  const [indices, values] = [new Int32Array(starts[columns.length]), new Float64Array(starts[columns.length])];
  for (const [index, column] of columns.entries()) {
    indices.set(column.rows, starts[index]);
    values.set(column.values, starts[index]);
  }
  model.addCols({
    cost: Float64Array.from(columns, ({ worth }) => worth),
    lower: new Float64Array(columns.length),
    upper: new Float64Array(columns.length).fill(1),
    matrix: { format: "csc", numRows: rowCount, numCols: columns.length, starts, indices, values },
  });
}

function withModel<Result>(rows: readonly Row[], use: (model: Model, highs: Highs) => Result): Result {
  if (!highs) throw new Error("prepareSolver must be awaited before a large network is solved");
  const model = highs.createModel();
  try {
    model.options.set("output_flag", false);
    model.changeObjectiveSense(highs.constants.objectiveSense.maximize);
    for (const { least, most } of rows) model.addRow(least, most, { indices: [], values: [] });
    return use(model, highs);
  } finally {
    model.dispose();
  }
}

function run(model: Model, limitMs: number): number {
  if (limitMs < Infinity) model.options.set("time_limit", model.getRunTime() + Math.max(1, limitMs) / 1000);
  return model.run().modelStatus;
}

export interface Choice<Chosen> {
  /** Empty if nothing was found. */
  readonly chosen: Chosen[];
  /** Whether the search got to its end, so that no choice is better. */
  readonly complete: boolean;
}

/** The best choice of columns that is worth `least` or more. Worths are whole numbers. */
export function chooseColumns<Chosen extends Column>(
  rows: readonly Row[],
  columns: readonly Chosen[],
  least: number,
  limitMs: number,
): Choice<Chosen> {
  if (columns.length === 0) return { chosen: [], complete: true };
  return withModel(rows, (model, { constants }) => {
    addColumns(model, rows.length, columns);
    const paying = [...columns.keys()].filter((index) => columns[index].worth !== 0);
    model.addRow(least, Infinity, { indices: paying, values: paying.map((index) => columns[index].worth) });
    model.changeColsIntegrality(
      { kind: "range", from: 0, to: columns.length - 1 },
      new Int32Array(columns.length).fill(constants.variableType.integer),
    );
    model.options.set({ mip_rel_gap: 0, mip_abs_gap: 0.99, mip_max_nodes: MAX_SEARCH_NODES });
    const status = run(model, limitMs);
    const found = model.info.get("primal_solution_status") === constants.solutionStatus.feasible;
    const amounts = found ? model.getSolution().colValue : [];
    return {
      chosen: columns.filter((_, index) => amounts[index] > 0.5),
      complete: status === constants.modelStatus.optimal || status === constants.modelStatus.infeasible,
    };
  });
}
