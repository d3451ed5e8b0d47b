/** A network drawn to scale in text, with north up. */

import { clamp } from "../../core/base/clamp.js";
import { distance } from "../text/figures.js";
import type { Line, Size, Tone } from "../text/styled.js";
import { cellOf, DOTS_ACROSS, DOTS_DOWN, type Dot, DotGrid } from "./dot-grid.js";

/** Health shows in the pattern and the mark too, for terminals without colour. Later ones are drawn on top. */
export const LINK_STYLES = {
  spare: { tone: "faint", pattern: "#..", mark: "" },
  stale: { tone: "faint", pattern: "#..", mark: "?" },
  good: { tone: "good", pattern: "#", mark: "" },
  acquiring: { tone: "accent", pattern: "##..", mark: "~" },
  weak: { tone: "warn", pattern: "#", mark: "!" },
  down: { tone: "bad", pattern: "#...", mark: "×" },
} as const satisfies Record<string, { tone: Tone; pattern: string; mark: string }>;

/** A link with less margin than this is weak. */
export const WEAK_MARGIN_DB = 1;

const SITE_STYLES = {
  backbone: { tone: "strong", mark: "◆" },
  served: { tone: "plain", mark: "●" },
  starting: { tone: "accent", mark: "◌" },
  dropped: { tone: "bad", mark: "○" },
} as const satisfies Record<string, { tone: Tone; mark: string }>;

export type LinkHealth = keyof typeof LINK_STYLES;

export interface MapSite {
  readonly id: string;
  /** Metres east and north. */
  readonly x: number;
  readonly y: number;
  readonly state: keyof typeof SITE_STYLES;
  readonly selected?: boolean;
  /** The azimuths of its gimbals that are on the move. */
  readonly turningUrad?: readonly number[];
}

export interface MapLink {
  readonly between: readonly [string, string];
  readonly health: LinkHealth;
  /** Drawn faint, though its mark keeps its colour. */
  readonly muted?: boolean;
  readonly selected?: boolean;
}

export interface MapScene {
  readonly sites: readonly MapSite[];
  readonly links: readonly MapLink[];
}

/** Clockwise from north. */
const ARROWS = "↑↗→↘↓↙←↖";
const POINTER_DOTS = 7;
/** Beside the outermost sites, for their labels. */
const MARGIN_COLUMNS = 3;

/** A cell is about twice as high as wide, so dots are square and one scale serves both axes. */
function project(sites: readonly MapSite[], size: Size): { places: Map<string, Dot>; dotsPerM: number } {
  const [xs, ys] = [sites.map(({ x }) => x), sites.map(({ y }) => y)];
  const [west, east, south, north] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const [width, height] = [size.columns * DOTS_ACROSS, size.rows * DOTS_DOWN];
  const across = Math.max(1, width - (2 * MARGIN_COLUMNS + 1) * DOTS_ACROSS) / (east - west);
  const down = Math.max(1, height - DOTS_DOWN) / (north - south);
  // Sites that stand one above the other have no extent.
  const dotsPerM = Number.isFinite(Math.min(across, down)) ? Math.min(across, down) : 1;
  const place = ({ x, y }: MapSite): Dot => ({
    x: (width - 1) / 2 + (x - (west + east) / 2) * dotsPerM,
    y: (height - 1) / 2 - (y - (south + north) / 2) * dotsPerM,
  });
  return { places: new Map(sites.map((site) => [site.id, place(site)])), dotsPerM };
}

/** Writes text in the least cluttered of the places, the first among equals, or not at all if none is free. */
function writeAtBest(grid: DotGrid, places: [column: number, row: number][], text: string, tone: Tone): void {
  const clutters = places.map(([column, row]) => grid.clutter(column, row, text.length));
  const least = Math.min(...clutters);
  if (least < Infinity) grid.write(...places[clutters.indexOf(least)], text, tone);
}

function drawLabel(grid: DotGrid, { id, state, selected }: MapSite, at: Dot, others: readonly Dot[]): void {
  const [column, row] = cellOf(at);
  const [right, left, middle] = [column + 1, column - id.length, column - (id.length >> 1)];
  const places: [number, number][] = [
    [right, row],
    [left, row],
    [middle, row - 1],
    [middle, row + 1],
  ];
  // A label that touches other text would read as one word with it.
  const isFree = (x: number, y: number): boolean =>
    x === column || x < 0 || x >= grid.size.columns || grid.clutter(x, y, 1) < Infinity;
  // One that is nearly as close to another site would be taken for that one's. A row is two columns high.
  const away = ([x, y]: [number, number], [siteX, siteY]: [number, number]): number =>
    Math.hypot(Math.max(x - siteX, siteX - (x + id.length - 1), 0), 2 * (y - siteY));
  const isOwn = (place: [number, number]): boolean =>
    others.every((other) => away(place, cellOf(other)) >= 2 * away(place, [column, row]));
  const apart = places.filter(([x, y]) => isFree(x - 1, y) && isFree(x + id.length, y) && isOwn([x, y]));
  const beside = apart.filter(([x, y]) => y === row && grid.clutter(x, y, id.length) < Infinity);
  const best = beside.length > 0 ? beside : apart;
  writeAtBest(grid, best.length > 0 || !selected ? best : places, id, selected ? "chosen" : SITE_STYLES[state].tone);
}

function drawPointer(grid: DotGrid, from: Dot, azimuthUrad: number): void {
  const radians = azimuthUrad / 1e6;
  const tip = { x: from.x + POINTER_DOTS * Math.sin(radians), y: from.y - POINTER_DOTS * Math.cos(radians) };
  grid.stroke(from, tip, "accent");
  const [column, row] = cellOf(tip);
  const arrow = ARROWS[Math.round(radians / (Math.PI / 4)) & 7];
  writeAtBest(grid, [[clamp(column, 0, grid.size.columns - 1), clamp(row, 0, grid.size.rows - 1)]], arrow, "accent");
}

/** A round length of at most a quarter of the width, in the emptiest corner. */
function drawScaleBar(grid: DotGrid, dotsPerM: number): void {
  const { columns, rows } = grid.size;
  const mostM = (columns * DOTS_ACROSS) / 4 / dotsPerM;
  const decade = 10 ** Math.floor(Math.log10(mostM));
  const lengthM = decade * ([5, 2].find((step) => step * decade <= mostM) ?? 1);
  const cells = Math.round((lengthM * dotsPerM) / DOTS_ACROSS);
  if (cells < 1) return;
  const bar = `├${"─".repeat(cells - 1)}┤ ${distance(lengthM)}`;
  const corners = [rows - 1, 0].flatMap((row) => [columns - bar.length, 0].map((x): [number, number] => [x, row]));
  writeAtBest(grid, corners, bar, "faint");
}

/** Exactly `size.rows` lines of `size.columns` cells. Labels that find no room are left out. */
export function drawMap({ sites, links }: MapScene, size: Size): Line[] {
  const grid = new DotGrid(size);
  const { places, dotsPerM } = project(sites, size);
  const placeOf = (site: MapSite): Dot => places.get(site.id) as Dot;
  const order = Object.keys(LINK_STYLES);
  const layer = (link: MapLink): number => (link.selected ? order.length : order.indexOf(link.health));
  const strokes = links
    .toSorted((a, b) => layer(a) - layer(b))
    .flatMap((link) => {
      const [from, to] = link.between.map((id) => places.get(id));
      return from && to ? [{ from, to, selected: link.selected, muted: link.muted, ...LINK_STYLES[link.health] }] : [];
    });

  for (const { from, to, tone, pattern, selected, muted } of strokes) {
    grid.stroke(from, to, muted ? "faint" : tone, pattern);
    if (!selected) continue;
    const [dx, dy] = Math.abs(to.x - from.x) > Math.abs(to.y - from.y) ? [0, 1] : [1, 0];
    grid.stroke({ x: from.x + dx, y: from.y + dy }, { x: to.x + dx, y: to.y + dy }, tone, pattern);
  }
  const urgency = (site: MapSite): number =>
    site.selected ? 3 : { backbone: 2, dropped: 1, starting: 0, served: 0 }[site.state];
  const urgentFirst = sites.toSorted((a, b) => urgency(b) - urgency(a));
  for (const site of urgentFirst.toReversed()) {
    grid.write(...cellOf(placeOf(site)), SITE_STYLES[site.state].mark, SITE_STYLES[site.state].tone);
  }
  for (const site of sites) for (const azimuth of site.turningUrad ?? []) drawPointer(grid, placeOf(site), azimuth);
  for (const site of urgentFirst)
    drawLabel(grid, site, placeOf(site), sites.filter((other) => other !== site).map(placeOf));
  for (const { from, to, tone, mark } of strokes.toReversed()) {
    if (mark === "") continue;
    const along = (part: number): [number, number] =>
      cellOf({ x: from.x + (to.x - from.x) * part, y: from.y + (to.y - from.y) * part });
    writeAtBest(grid, [0.6, 0.5, 0.75].map(along), mark, tone);
  }
  drawScaleBar(grid, dotsPerM);
  return grid.lines();
}
