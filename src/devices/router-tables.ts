/** A router's lists, which may be longer than a line: the routes that it is told, and the flows that it reports. */
import { WRAP } from "../protocol/messages.js";
import { flowPages, MAX_SITE, parseRoutes, type Route } from "../protocol/routes.js";
import type { RouterHardware } from "./hardware.js";

/** Gathers the pages of one table, so that no half of a table is ever in force. */
export class TableReader {
  #token = 0;
  #pages: (Route[] | undefined)[] = [];

  constructor(private readonly hardware: RouterHardware) {}

  /** False if the page cannot be taken. */
  take({ table, page, pages, routes }: { table: number; page: number; pages: number; routes: string }): boolean {
    const { terminals } = this.hardware;
    const fits = ({ site, via, terminal, shareKbps }: Route): boolean =>
      site > 0 && site <= MAX_SITE && via <= MAX_SITE && terminal > 0 && terminal <= terminals && shareKbps > 0;
    const parsed = parseRoutes(routes);
    if (page > pages || !parsed?.every(fits)) return false;
    if (table !== this.#token || pages !== this.#pages.length) this.#pages = Array.from({ length: pages });
    this.#token = table;
    this.#pages[page - 1] = parsed;
    if (this.#pages.includes(undefined)) return true;
    const all = this.#pages.flatMap((each) => each ?? []);
    this.#pages = [];
    if (new Set(all.map(({ site }) => site)).size < all.length) return false;
    this.hardware.setRoutes(table, all);
    return true;
  }
}

/** Gives the router's own fields of a status. Counts that do not fit one line take turns. */
export function flowReader(hardware: RouterHardware): () => { table: number; counted: number; flows: string } {
  let turn = 0;
  return () => {
    const { table, countedAtMs, kilobits } = hardware.read();
    const pages = flowPages(kilobits);
    return { table, counted: Math.floor(countedAtMs) % WRAP, flows: pages[turn++ % pages.length] };
  };
}
