/** One run through the weather in virtual time, from cold to the score. */
import { POLICY_SUBJECT } from "../controller/planning/policy.js";
import type { RainSeries } from "../core/weather/rain-series.js";
import type { WeatherPlan } from "../devices/emulated/weather.js";
import type { Score } from "./emulation.js";
import { atClearAirRates, RECOVERY_MS, recoveryLimitMs, startChaos } from "./faults/chaos.js";
import { VirtualRig, type VirtualRigOptions } from "./virtual-rig.js";

export interface SimulationOptions extends VirtualRigOptions {
  weather: WeatherPlan & { rain: RainSeries };
  chaos?: boolean;
  /** Called before any time has passed. */
  onStart?(rig: VirtualRig): void;
  /** From 0 to 1. */
  onProgress?(done: number): void;
  /** Ends the run early, with the score so far. */
  signal?: AbortSignal;
}

export interface SimulationScore extends Score {
  /** These two come with chaos. */
  faults?: number;
  /** Left out if the run was interrupted before that was known. */
  recovered?: boolean;
  /** Why a user's policy was first not followed. The score is then not the policy's alone. */
  policyError?: string;
}

/** Between steps, progress is shown and an interruption heeded. */
const STEP_MS = 20_000;
/** Recovery is looked for more than once, since a rate change pauses a healthy link. */
const LOOK_MS = 500;

export async function simulate(options: SimulationOptions): Promise<SimulationScore> {
  const { chaos, signal, scheme = "lmmf" } = options;
  const rig = await VirtualRig.start({ feedMs: 1000, ...options });
  const { clock, world } = rig;
  const endMs = world.weather.endMs + (chaos ? RECOVERY_MS : 0);
  const runTo = async (atMs: number): Promise<void> => {
    while (atMs - clock.nowMs() > 1e-6 && !signal?.aborted) {
      await rig.pass(Math.min(STEP_MS, atMs - clock.nowMs()));
      options.onProgress?.(Math.min(1, clock.nowMs() / endMs));
    }
  };
  let policyError: string | undefined;
  rig.onEvent(({ kind, subject, message }) => {
    if (kind === "notice" && subject === POLICY_SUBJECT) policyError ??= message;
  });
  options.onStart?.(rig);
  if (chaos) startChaos(rig);
  let recovered: boolean | undefined;
  const lastMs = chaos ? world.weather.endMs + recoveryLimitMs(world) : -Infinity;
  for (let atMs = endMs - 2 * LOOK_MS; !recovered && atMs <= lastMs; atMs += LOOK_MS) {
    await runTo(atMs);
    if (signal?.aborted) {
      recovered = undefined;
      break;
    }
    recovered = atClearAirRates(world, options.policy === "direct" ? "direct" : scheme);
  }
  await runTo(endMs);
  const score = await rig.emulation.score();
  await rig.close();
  return {
    ...score,
    safetyViolations: world.referee.violations,
    ...(chaos && { faults: rig.faults.count }),
    ...(recovered !== undefined && { recovered }),
    ...(policyError && { policyError }),
  };
}

/** What makes a run a failure, whatever it delivered. */
export function failuresOf(policy: string, { safetyViolations, recovered, policyError }: SimulationScore): string[] {
  return [
    ...(safetyViolations > 0 ? [`Safety violations under the ${policy} policy: ${safetyViolations}.`] : []),
    ...(recovered === false ? [`The ${policy} policy did not bring every node back to its clear-air rate.`] : []),
    ...(policyError ? [policyError] : []),
  ];
}
