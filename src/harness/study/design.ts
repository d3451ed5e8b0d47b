/** What a study runs: every storm under every policy, scheme and seed. */
import type { Scheme } from "../../core/solver/problem.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import type { AirRecord } from "../../core/weather/air-record.js";
import type { Wind } from "../../core/weather/rain-front.js";
import type { RainSeries } from "../../core/weather/rain-series.js";
import type { SimulationScore } from "../simulation.js";

/** The name of the weather that each seed draws for itself. */
export const SYNTHETIC = "synthetic";

export type Storm = { readonly seconds: number; readonly air?: AirRecord } & (
  | Pick<RainSeries, "edgesSeconds" | "ratesMmPerHour">
  | { readonly ratesMmPerHour?: undefined }
);

/** Plain data, which can cross to another thread. */
export interface Design {
  readonly testbed: Testbed;
  /** By name. One without rates is drawn from the seed. */
  readonly storms: ReadonlyMap<string, Storm>;
  readonly leadInSeconds: number;
  readonly wind?: Wind;
  /** As `--policy` takes them. */
  readonly policies: readonly string[];
  readonly schemes: readonly Scheme[];
  readonly seeds: number;
}

/** What tells one run of a study from the others. */
export interface Case {
  readonly weather: string;
  readonly policy: string;
  readonly scheme: Scheme;
  readonly seed: number;
}

export type Run = Case & SimulationScore;

export function casesOf({ storms, policies, schemes, seeds }: Design): Case[] {
  return [...storms.keys()].flatMap((weather) =>
    policies.flatMap((policy) =>
      schemes.flatMap((scheme) =>
        Array.from({ length: seeds }, (_, index) => ({ weather, policy, scheme, seed: index + 1 })),
      ),
    ),
  );
}
