/** The lists that the messages of a router carry as text: entries of whole numbers, such as `9:4:2:250000,4:0:1:250000`. */
import { crc32 } from "./crc.js";
import { MAX_FLOWS_TEXT, MAX_ROUTES_TEXT, WRAP } from "./messages.js";

/** How one node's packets leave a router: its own toward the backbone, and those of a node behind it toward that node. */
export interface Route {
  /** Sites go by their place in the testbed file. The backbone is 0. */
  readonly site: number;
  /** The next site on the way. */
  readonly via: number;
  /** The router's own terminal that faces it, from 1. */
  readonly terminal: number;
  readonly shareKbps: number;
}

/** A site's number is one byte of its address. */
export const MAX_SITE = 255;

/** There is always at least one page, so that an empty list can be sent too. */
function pagesOf(entries: readonly (readonly number[])[], maxLength: number): string[] {
  const pages = [""];
  for (const entry of entries.map((numbers) => numbers.join(":"))) {
    const last = pages[pages.length - 1];
    if (last.length + entry.length >= maxLength) pages.push(entry);
    else pages[pages.length - 1] = last === "" ? entry : `${last},${entry}`;
  }
  return pages;
}

function entriesOf(text: string, size: number): number[][] | undefined {
  const entries = text === "" ? [] : text.split(",").map((entry) => entry.split(":"));
  const isEntry = (words: string[]): boolean => words.length === size && words.every((word) => /^\d{1,10}$/.test(word));
  return entries.every(isEntry) ? entries.map((words) => words.map(Number)) : undefined;
}

export const routePages = (routes: readonly Route[]): string[] =>
  pagesOf(
    routes.map(({ site, via, terminal, shareKbps }) => [site, via, terminal, shareKbps]),
    MAX_ROUTES_TEXT,
  );

/** Undefined if the text is no list of routes. */
export const parseRoutes = (text: string): Route[] | undefined =>
  entriesOf(text, 4)?.map(([site, via, terminal, shareKbps]) => ({ site, via, terminal, shareKbps }));

/** The same for the same routes, so a controller that takes over need not disturb a router that has them already. */
export const tableToken = (pages: readonly string[]): number =>
  (crc32(new TextEncoder().encode(pages.join())) % (WRAP - 1)) + 1;

/** From running totals in kilobits, by site. */
export const flowPages = (kilobits: ReadonlyMap<number, number>): string[] =>
  pagesOf(
    [...kilobits].map(([site, total]) => [site, Math.floor(total) % WRAP]),
    MAX_FLOWS_TEXT,
  );

export const parseFlows = (text: string): [site: number, kilobits: number][] =>
  entriesOf(text, 2)?.map(([site, kilobits]) => [site, kilobits]) ?? [];
