/** Where each part of the dashboard goes, for any size of terminal. */
import { clamp } from "../../core/base/clamp.js";
import type { Size } from "../text/styled.js";

export const TABLE_NAMES = ["nodes", "links", "terminals", "units", "events"] as const;
export type TableName = (typeof TABLE_NAMES)[number];

export interface Rect extends Size {
  readonly left: number;
  readonly top: number;
}

type Part = TableName | "header" | "banner" | "vitals" | "map" | "alignment" | "details" | "timeline" | "footer";

/** A part that has no room has no place. */
export type Layout = Partial<Record<Part, Rect>>;

export interface Needs {
  readonly focus: TableName;
  readonly expanded: "table" | "map" | "alignment" | undefined;
  /** The height of the selection's details at full width; 0 with no selection. */
  readonly detailRows: number;
  readonly bannerRows: number;
  readonly hasTimeline: boolean;
  readonly nodeCount: number;
}

export const MIN_SIZE: Size = { columns: 60, rows: 18 };
/** From these on, there is room for the details beside the events, for two tables, and for all of them. */
const WIDE_COLUMNS = 110;
const TALL_ROWS = 28;
const VAST_COLUMNS = 170;
/** Two borders and the headings. */
const TABLE_TRIM_ROWS = 3;
const MIN_PANEL_ROWS = 4;

function above(rect: Rect, rows: number): [Rect, Rect] {
  const first = Math.round(rows);
  return [
    { ...rect, rows: first },
    { ...rect, top: rect.top + first, rows: rect.rows - first },
  ];
}

function beside(rect: Rect, columns: number): [Rect, Rect] {
  const first = Math.round(columns);
  return [
    { ...rect, columns: first },
    { ...rect, left: rect.left + first, columns: rect.columns - first },
  ];
}

function expandedLayout(body: Rect, part: Part, { detailRows }: Needs): Layout {
  if (detailRows === 0 || part === "alignment") return { [part]: body };
  const [main, details] = above(body, body.rows - clamp(detailRows, 6, Math.floor(body.rows / 2)));
  return { [part]: main, details };
}

/** The map, and as many tables as fit beside it. The one in focus is always among them. */
function upperLayout(upper: Rect, tall: boolean, { focus, nodeCount }: Needs): Layout {
  const table = focus === "events" ? "nodes" : focus;
  if (upper.columns < WIDE_COLUMNS && table !== "nodes") return { [table]: upper };
  const [map, tables] = beside(upper, upper.columns * (upper.columns < VAST_COLUMNS ? 0.42 : 0.34));
  if (!tall) return { map, [table]: tables };
  if (upper.columns < VAST_COLUMNS) {
    const [nodes, other] = above(tables, Math.min(nodeCount + TABLE_TRIM_ROWS, 0.55 * tables.rows));
    return { map, nodes, [table === "nodes" ? "links" : table]: other };
  }
  const wantedRows = Math.ceil(1.4 * nodeCount) + TABLE_TRIM_ROWS;
  const [first, second] = above(tables, clamp(wantedRows, 0.3 * tables.rows, 0.62 * tables.rows));
  const [nodes, links] = beside(first, 0.44 * tables.columns);
  const [terminals, units] = beside(second, 0.44 * tables.columns);
  return { map, nodes, links, terminals, units };
}

/** Heights follow the whole screen, so that a banner takes its rows from the bottom panels and reshapes nothing else. */
function overviewLayout(body: Rect, screenRows: number, needs: Needs): Layout {
  const [vitals, rest] = above(body, clamp(screenRows / 6.5, 3, 9));
  const defaultRows = screenRows - 2 - vitals.rows;
  const upperRows = defaultRows - clamp(defaultRows * 0.3, 6, 18);
  const [upper, lower] = above(rest, Math.min(upperRows, rest.rows - MIN_PANEL_ROWS));
  const panels = upperLayout(upper, defaultRows >= TALL_ROWS, needs);
  if (body.columns >= WIDE_COLUMNS) {
    const [details, events] = beside(lower, panels.map?.columns ?? 0);
    return { vitals, ...panels, details, events };
  }
  if (needs.focus === "events") return { vitals, ...expandedLayout(rest, "events", needs) };
  return { vitals, ...panels, [needs.detailRows > 0 ? "details" : "events"]: lower };
}

export function layoutOf(size: Size, needs: Needs): Layout {
  const [header, belowHeader] = above({ left: 0, top: 0, ...size }, 1);
  const [banner, belowBanner] = above(belowHeader, needs.bannerRows);
  const [aboveFooter, footer] = above(belowBanner, belowBanner.rows - 1);
  const [body, timeline] = above(aboveFooter, aboveFooter.rows - Number(needs.hasTimeline));
  const { expanded, focus } = needs;
  const parts = expanded
    ? expandedLayout(body, expanded === "table" ? focus : expanded, needs)
    : overviewLayout(body, size.rows, needs);
  return Object.fromEntries(
    Object.entries({ header, banner, ...parts, timeline, footer }).filter(([, rect]) => rect.rows > 0),
  );
}
