/** The JSON lines between a controller and a policy program. Each line to the program gets one line back. */
import type { PolicyView } from "../../controller/planning/policy.js";
import type { Network } from "../../core/testbed/network.js";
import type { Testbed } from "../../core/testbed/testbed.js";

/** The first line. */
export interface Start {
  readonly type: "start";
  readonly version: 1;
  /** With every default filled in. */
  readonly testbed: Testbed;
  /** The ladder, ascending, with the most loss at which each rate holds `maxBer`. */
  readonly rates: readonly { readonly gbps: number; readonly maxLossDb: number }[];
}

/** Every later line. */
export interface Question extends Omit<PolicyView, "rainMmPerHour" | "lossDb"> {
  readonly type: "decide";
  readonly rainMmPerHour: number | null;
  /** By one site's id, then the other's. A path that cannot be used is left out. */
  readonly lossDb: Readonly<Record<string, Readonly<Record<string, number>>>>;
}

export function startOf({ testbed, ladder, receiver }: Network): Start {
  const rates = ladder.gbps.map((gbps, level) => ({
    gbps,
    maxLossDb: testbed.link.txPowerDbm - receiver.sensitivityDbm[level],
  }));
  return { type: "start", version: 1, testbed, rates };
}

export function questionOf({ sites }: Network, view: PolicyView): Question {
  const lossesFrom = (from: string): Record<string, number> =>
    Object.fromEntries(
      sites.map(({ id }) => [id, view.lossDb(from, id)] as const).filter(([, lossDb]) => Number.isFinite(lossDb)),
    );
  const lossDb = Object.fromEntries(sites.map(({ id }) => [id, lossesFrom(id)]));
  return { type: "decide", ...view, rainMmPerHour: view.rainMmPerHour ?? null, lossDb };
}

export function viewOf({ type: _, rainMmPerHour, lossDb, ...rest }: Question): PolicyView {
  return {
    ...rest,
    rainMmPerHour: rainMmPerHour ?? undefined,
    lossDb(a, b) {
      for (const id of [a, b])
        if (!Object.hasOwn(lossDb, id)) throw new Error(`there is no node ${JSON.stringify(id)}`);
      return Object.hasOwn(lossDb[a], b) ? lossDb[a][b] : Infinity;
    },
  };
}
