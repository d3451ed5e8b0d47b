/** The link model and the solver, as the library offers them. */
import { z } from "zod";
import { InputError } from "../core/base/errors.js";
import { validate } from "../core/base/validate.js";
import { gbpsAt } from "../core/model/ladder.js";
import { geometricLossDb, rainDbPerKm } from "../core/model/loss.js";
import { PLAN_SCHEMES, type Plan, type PlanScheme, planOf } from "../core/planning/plan.js";
import { prepareSolver } from "../core/solver/solve.js";
import { type Losses, Network } from "../core/testbed/network.js";
import type { TestbedInput } from "../core/testbed/testbed.js";
import { testbedFileSchema } from "../devices/drivers/catalogue.js";

export interface PlanQuestion {
  /** The same everywhere. Default 0. */
  rainMmPerHour?: number;
  /** Default `lmmf`. */
  scheme?: PlanScheme;
  /** The whole loss between two sites, such as a measured one. Infinity rules the path out; undefined leaves it to the model. */
  lossDb?(a: string, b: string): number | undefined;
  /** After this the best plan so far is returned, and `proven` says so. Default: no limit. */
  timeLimitSeconds?: number;
}

export interface LinkQuestion {
  lengthM: number;
  /** Default 0. */
  rainMmPerHour?: number;
}

export interface LinkBudget {
  readonly lossDb: number;
  readonly powerDbm: number;
  /** The fastest rate that holds `maxBer`; 0 if none does. */
  readonly rateGbps: number;
  /** For each rate of the ladder, slowest first. */
  readonly rates: readonly { rateGbps: number; marginDb: number; log10Ber: number }[];
}

const rainMmPerHour = z.number().min(0).max(3000).default(0);
const planQuestionSchema = z.strictObject({
  rainMmPerHour,
  scheme: z.enum(PLAN_SCHEMES).default("lmmf"),
  timeLimitSeconds: z.number().positive().optional(),
});
const linkQuestionSchema = z.strictObject({ lengthM: z.number().positive(), rainMmPerHour });

/** Checks a testbed as a file's would be checked. */
export const networkOf = (testbed: TestbedInput): Network =>
  new Network(validate(testbed, testbedFileSchema, "testbed"));

/** The best plan for a testbed, as `fso solve --json` prints it. */
export async function solve(testbed: TestbedInput, { lossDb, ...question }: PlanQuestion = {}): Promise<Plan> {
  const { rainMmPerHour, scheme, timeLimitSeconds } = validate(question, planQuestionSchema, "solve");
  const network = networkOf(testbed);
  const modelled = network.lossesInRain(rainMmPerHour);
  const lossesDb = network.paths.map((path) => {
    const given = path.blocked ? undefined : lossDb?.(network.sites[path.a].id, network.sites[path.b].id);
    if (given === undefined || given >= 0) return given ?? modelled(path);
    throw new InputError(`solve: lossDb gave ${given} for ${path.name}. Give 0 or more, Infinity or undefined.`);
  });
  const losses: Losses = ({ index }) => lossesDb[index];
  await prepareSolver(network.testbed.nodes.length);
  const limit =
    timeLimitSeconds === undefined ? {} : { timeLimitMs: timeLimitSeconds * 1000, nowMs: () => performance.now() };
  return planOf(network, losses, scheme, limit);
}

/** What a testbed's optics achieve over a distance, with perfect pointing. */
export function linkBudget(testbed: TestbedInput, question: LinkQuestion): LinkBudget {
  const { lengthM, rainMmPerHour } = validate(question, linkQuestionSchema, "linkBudget");
  const network = networkOf(testbed);
  const [{ ladder, receiver }, { link }] = [network, network.testbed];
  const lossDb = geometricLossDb(link, lengthM) + (rainDbPerKm(link, rainMmPerHour) * lengthM) / 1000;
  const powerDbm = link.txPowerDbm - lossDb;
  const rates = ladder.gbps.map((rateGbps, level) => ({
    rateGbps,
    marginDb: powerDbm - receiver.sensitivityDbm[level],
    log10Ber: receiver.log10Ber(powerDbm, level),
  }));
  return { lossDb, powerDbm, rateGbps: gbpsAt(ladder, receiver.topLevel(powerDbm)), rates };
}
