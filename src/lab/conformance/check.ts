/** Checks one unit against the specification, rule by rule, on any transport and any clock. */

import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import type { Random } from "../../core/base/random.js";
import { encodeFrame } from "../../protocol/frame.js";
import type { Hello } from "../../protocol/messages.js";
import type { Transport } from "../../protocol/transport.js";
import type { FileLimits } from "../file-limits.js";
import { Probe } from "../probe.js";
import { GIMBAL_CHECKS } from "./gimbal-checks.js";
import { CLAIM_CHECK, COMMAND_CHECKS, LEASE_CHECKS, STOP_CHECKS } from "./lease-checks.js";
import { LIGHT_CHECKS } from "./light-checks.js";
import { brokerChecks, FIRST_CHECKS, FORM_CHECK, FRAMING_CHECKS } from "./line-checks.js";
import { Breach, type Check, ConformanceSession, type Evidence, Untestable } from "./session.js";
import { TRACKER_CHECKS } from "./tracker-checks.js";

export interface ConformanceOptions {
  transport: Transport;
  unit: string;
  clock: Clock;
  random: Random;
  allowMotion?: boolean;
  allowBeam?: boolean;
  /** For a unit on a broker: what the broker has retained as its presence. */
  broker?: { presence: string | undefined };
  /** For a unit of a testbed file. What they forbid is skipped. */
  limits?: FileLimits;
  /** Ends the check early, with the unit made safe. */
  signal?: AbortSignal;
  onHello?(hello: Hello, address: string): void;
  onResult?(result: RuleResult): void;
}

type Verdict = { outcome: "passed" } | ({ outcome: "failed" } & Evidence) | { outcome: "skipped"; why: string };
export type RuleResult = Pick<Check, "rule" | "title"> & Verdict & { seconds: number };

export interface Conformance {
  address: string;
  /** Absent if the unit never answered. */
  hello?: Hello;
  results: RuleResult[];
  /** Why the check ended before its last rule. */
  cutShort?: string;
  /** Set if the unit did not confirm at the end that it is dark and still. */
  unsafe?: string;
  passed: boolean;
}

const COMING_TO_REST_MS = 6000;

/** In an order such that nothing moves or lights before the stop has been tried. */
function checksFor({ kind }: Hello, { unit, broker }: ConformanceOptions): Check[] {
  return [
    ...FIRST_CHECKS,
    ...(broker ? brokerChecks(unit, broker.presence) : []),
    ...[CLAIM_CHECK, ...COMMAND_CHECKS, ...FRAMING_CHECKS, ...LEASE_CHECKS, ...STOP_CHECKS],
    ...[...GIMBAL_CHECKS, ...LIGHT_CHECKS, ...TRACKER_CHECKS].filter((check) => check.kind === kind),
    FORM_CHECK,
  ];
}

function whyNotRun({ needs }: Check, session: ConformanceSession, failed: readonly string[]): string | undefined {
  if (!needs) return undefined;
  if (!session.allowed[needs]) return `needs --allow-${needs}`;
  if (failed.includes("R2")) return "it rests on R2";
  if (failed.includes("S2")) return "a unit that does not obey a stop is neither moved nor lit";
  return session.probe.status?.fault ? (session.probe.problem ?? "it reports a hardware fault") : undefined;
}

/** Asked before each check, since the terminal's other unit may have been used meanwhile. */
async function barredByFile({ needs }: Check, { limits, hello }: ConformanceSession): Promise<string | undefined> {
  if (needs === "motion") return await limits?.cannotMove();
  return needs === "beam" && hello.kind === "transceiver" ? await limits?.cannotLight() : undefined;
}

async function judge(check: Check, session: ConformanceSession, failed: readonly string[]): Promise<Verdict> {
  const why = whyNotRun(check, session, failed) ?? (await barredByFile(check, session));
  if (why) return { outcome: "skipped", why };
  let begun = false;
  try {
    if (check.leased !== false) await session.takeHold();
    begun = true;
    session.note("nothing");
    await check.run(session);
    return { outcome: "passed" };
  } catch (error) {
    if (!(error instanceof Breach || error instanceof Untestable)) throw error;
    session.yieldToOtherStop();
    if (check.needs) await session.halt();
    if (error instanceof Untestable) return { outcome: "skipped", why: error.message };
    // One flaw should not be blamed on every rule whose check it keeps from starting.
    if (!begun && failed.length > 0) return { outcome: "skipped", why: `it rests on ${failed.join(", ")}` };
    return { outcome: "failed", ...error.evidence };
  }
}

/** Stops the unit. Only once it is seen to be dark and still is the stop lifted, so that a controller can use it. */
async function leaveSafe(session: ConformanceSession): Promise<string | undefined> {
  const { probe } = session;
  probe.signal = undefined;
  const foreign = session.stoppedByOther;
  const answers = foreign || (await session.halt());
  const safe = (): boolean => probe.status !== undefined && !session.status.beam && !session.status.moving;
  const confirmed = answers && (await probe.until(safe, COMING_TO_REST_MS));
  if (confirmed && !foreign) await session.takeHold().catch(() => {});
  await probe.exchange(encodeFrame(probe.stamp({ t: "release" })));
  if (confirmed) return undefined;
  return `${session.hello.unit} was told to stop, but has not confirmed that it is dark and still. Cut its power.`;
}

async function examine(probe: Probe, options: ConformanceOptions, report: Conformance): Promise<void> {
  const { clock, allowBeam = false, allowMotion = false } = options;
  const hello = await probe.greet();
  report.hello = hello;
  options.onHello?.(hello, probe.address);
  await probe.awaitVacancy();
  const { stop = 0 } = probe.status ?? (await probe.nextStatus()) ?? {};
  if (stop !== 0) {
    throw new RunError(`A stop is in force on ${hello.unit}. If that is safe, lift it: \`fso send\` takes "resume".`);
  }
  const session = new ConformanceSession(
    probe,
    hello,
    { motion: allowMotion, beam: allowBeam },
    options.random,
    options.limits,
  );
  const failed: string[] = [];
  try {
    for (const check of checksFor(hello, options)) {
      const startMs = clock.nowMs();
      const verdict = await judge(check, session, failed);
      const seconds = Math.round(clock.nowMs() - startMs) / 1000;
      const result = { rule: check.rule, title: check.title, ...verdict, seconds };
      report.results.push(result);
      options.onResult?.(result);
      if (verdict.outcome !== "failed") continue;
      failed.push(check.rule);
      if (!(await probe.exchange())) throw new RunError(probe.problem ?? `${hello.unit} no longer answers.`);
    }
  } finally {
    report.unsafe = await leaveSafe(session);
  }
}

/** A unit that is silent, in use or lost on the way gives a report too, whose `cutShort` says so. */
export async function checkConformance(options: ConformanceOptions): Promise<Conformance> {
  const probe = new Probe(options.transport, options.unit, options.clock);
  const report: Conformance = { address: probe.address, results: [], passed: false };
  probe.signal = options.signal;
  try {
    await examine(probe, options, report);
  } catch (error) {
    if (!(error instanceof RunError) && !options.signal?.aborted) throw error;
    report.cutShort = error instanceof RunError ? error.message : "Interrupted.";
  } finally {
    await probe.close();
  }
  report.passed = !report.cutShort && !report.unsafe && report.results.every(({ outcome }) => outcome !== "failed");
  return report;
}
