/**
 * A path is known by its two ends. A site's id may hold dashes, so `lab-east-mast` can stand for two paths; no id holds
 * the en dash of `Path.name`, or the colon that a keyboard has in its place.
 */
import { InputError } from "../base/errors.js";
import { didYouMean, listOf, quote } from "../base/spelling.js";
import type { Network, Path } from "./network.js";

type Ends = readonly [string, string];

/** The ends in a name that leaves no doubt about them: `lab–east-mast` or `lab:east-mast`. */
function endsIn(name: string): Ends | undefined {
  const parts = name.split(/[–:]/);
  return parts.length === 2 ? [parts[0], parts[1]] : undefined;
}

/** Every pair of these sites that a name can stand for. */
export function pairsNamed(siteIds: readonly string[], name: string): Ends[] {
  const ends = endsIn(name);
  const cuts = ends
    ? [ends]
    : [...name.matchAll(/-/g)].map(({ index }): Ends => [name.slice(0, index), name.slice(index + 1)]);
  const pairs = cuts.filter(([a, b]) => a !== b && siteIds.includes(a) && siteIds.includes(b));
  // The sites `a` and `a-a` are one pair, wherever `a-a-a` is cut.
  return pairs.filter(([a, b], index) => !pairs.slice(0, index).some(([c, d]) => a === d && b === c));
}

/** A path's name in ASCII: `bb-n4`, or `lab:east-mast` where a dash would also name a site or another path. */
export function plainPathName(siteIds: readonly string[], ends: Ends): string {
  const dashed = ends.join("-");
  return siteIds.includes(dashed) || pairsNamed(siteIds, dashed).length > 1 ? ends.join(":") : dashed;
}

/** The same for any name, such as an event's subject. What is no path's name stays as it is. */
export function plainName(siteIds: readonly string[], name: string): string {
  const ends = name.includes("–") && endsIn(name);
  return ends ? plainPathName(siteIds, ends) : name;
}

export function pathBetween(network: Network, a: string, b: string): Path {
  const ids = network.sites.map(({ id }) => id);
  const unknown = [a, b].find((id) => !ids.includes(id));
  if (unknown === undefined && a !== b) return network.path(ids.indexOf(a), ids.indexOf(b));
  const cause =
    unknown === undefined ? "A path joins two places." : (didYouMean(unknown, ids) ?? `${quote(unknown)} is no site.`);
  throw new InputError(`There is no path between ${quote(a)} and ${quote(b)}. ${cause}`);
}

/** By a name such as `bb-n4` or `bb:n4`, with its ends in either order. */
export function pathNamed(network: Network, name: string): Path {
  const ids = network.sites.map(({ id }) => id);
  const pairs = pairsNamed(ids, name);
  if (pairs.length === 1) return pathBetween(network, ...pairs[0]);
  if (pairs.length > 1) {
    const names = pairs.map((ends) => `"${ends.join(":")}"`);
    throw new InputError(
      `${quote(name)} fits ${pairs.length} paths. Put a colon between the ends: ${listOf(names, "or")}.`,
    );
  }
  const known = network.paths.flatMap(({ a, b }) => [
    plainPathName(ids, [ids[a], ids[b]]),
    plainPathName(ids, [ids[b], ids[a]]),
  ]);
  throw new InputError(
    `There is no path ${quote(name)}. ${didYouMean(name, known) ?? `Paths have names like "${known[0]}".`}`,
  );
}
