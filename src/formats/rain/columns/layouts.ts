/** Well-known layouts, whose columns have codes for names and units that only their documentation gives. */
import type { Column, Head } from "./head.js";

export interface Layout {
  readonly name: string;
  /** Some cell above the data matches this. */
  readonly mark: RegExp;
  /** The name of the rain column. */
  readonly column: RegExp;
  /** Absent where it differs from file to file. */
  readonly unit?: string;
  readonly countsTips?: boolean;
  /** `hourly`: a running total that starts again after each hour's routine report. */
  readonly values: "interval" | "running" | "hourly";
  /** Other sensors share the file, and their rows leave the rain column empty. */
  readonly sharesRows?: boolean;
}

const LAYOUTS: Layout[] = [
  { name: "DWD", mark: /^MESS_DATUM/i, column: /^(RWS_10|RS_0[15]|R1|RSK?)$/i, unit: "mm", values: "interval" },
  { name: "Iowa Mesonet", mark: /^valid/i, column: /^p01i$/i, unit: "in", values: "hourly" },
  { name: "Iowa Mesonet", mark: /^valid/i, column: /^p01m$/i, unit: "mm", values: "hourly" },
  {
    name: "HOBO",
    mark: /^Plot Title|LGR S\/N/i,
    column: /^Events?\b/i,
    values: "running",
    countsTips: true,
    sharesRows: true,
  },
  { name: "NOAA LCD", mark: /^REPORT_TYPE$/, column: /^HourlyPrecipitation$/, values: "hourly" },
  { name: "USGS", mark: /^agency_cd$/, column: /^\d+_00045(_00006)?$/, unit: "in", values: "interval" },
];

/** The layout that this column is the rain column of. */
export function layoutOf(head: Head, { name }: Column): Layout | undefined {
  return LAYOUTS.find(
    ({ mark, column }) => column.test(name) && head.above.some(({ cells }) => cells.some((cell) => mark.test(cell))),
  );
}
