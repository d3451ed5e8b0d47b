/** How many configurations an exhaustive search would have to consider. */
import type { Testbed } from "../testbed/testbed.js";

/** The ways to choose at most `most` of `count` things. */
function choices(count: number, most: number): bigint {
  let [sum, ways] = [1n, 1n];
  for (let chosen = 1; chosen <= Math.min(most, count); chosen++) {
    ways = (ways * BigInt(count - chosen + 1)) / BigInt(chosen);
    sum += ways;
  }
  return sum;
}

/**
 * The paper's equation 7, (2^(N+1) − 1) · (1 + (N+1) + C(N+1, 2))^n₂ · (N + 2)^n₁. Each factor counts what one site
 * can point its transceivers at, so a node with more than two just has more terms.
 */
export function searchSpaceBound({ nodes }: Testbed): bigint {
  const targets = nodes.length + 1;
  return nodes.reduce((bound, { transceivers }) => bound * choices(targets, transceivers), 2n ** BigInt(targets) - 1n);
}
