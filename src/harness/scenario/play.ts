/** Plays a scenario's timeline on a rig, in virtual or in real time. */

import { dirname, resolve } from "node:path";
import type { TestbedEvent } from "../../controller/events.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { type WeatherPlan, weatherSpanMs } from "../../devices/emulated/weather.js";
import { ConditionChecker, type Finding } from "./condition-checker.js";
import type { Exec, ScenarioFile, Step } from "./schema.js";
import { SiteProgram } from "./site-programs.js";
import type { Stage } from "./stage.js";
import { commandOf, type Expectation, expectationOf, isCheck, stepTitle } from "./steps.js";

/** A scenario with the files that it names read in. */
export interface Scenario extends Pick<ScenarioFile, "scheme" | "policy" | "seed" | "timeline" | "traffic"> {
  readonly name: string;
  readonly file: string;
  readonly testbed: Testbed;
  /** Absent if the testbed has no file of its own. */
  readonly testbedFile?: string;
  readonly weather: WeatherPlan;
  /** What the user should know of those files. */
  readonly notes?: readonly string[];
}

export type Verdict = "passed" | "failed" | "skipped";

export interface StepResult {
  readonly title: string;
  outcome: Verdict;
  /** Why it failed or was skipped. */
  reason?: string;
  /** Of the testbed's clock. */
  seconds: number;
}

export interface Failure {
  /** Its place in the timeline, from 1. */
  readonly step: number;
  readonly atMs: number;
  readonly reason: string;
  readonly findings: readonly Omit<Finding, "holds">[];
  readonly lastEvents: readonly TestbedEvent[];
}

export interface ScenarioResult {
  readonly name: string;
  readonly file: string;
  /** Skipped if none of its expectations could be checked. */
  readonly outcome: Verdict;
  /** Whose word was taken for what is served: the emulated world's or, where light is real, the controller's. */
  readonly judge: "world" | "controller";
  /** False if the referee could not see every unit, so that a pass says nothing of their safety. */
  readonly safetyJudged: boolean;
  readonly seconds: number;
  readonly steps: readonly StepResult[];
  readonly failure?: Failure;
}

/** Half of the shortest break in service, which is that of a change of rate. */
const LOOK_MS = 50;
const EXEC_SECONDS = 60;
const EPSILON_MS = 1e-6;

/** An expectation that is being held. */
interface Watch extends Expectation {
  readonly index: number;
  readonly startMs: number;
  readonly eventsBefore: number;
  lapsedAtMs?: number;
}

class StepFailed extends Error {
  constructor(
    readonly index: number,
    reason: string,
    readonly findings: readonly Finding[] = [],
  ) {
    super(reason);
  }
}

const secondsText = (ms: number): string => `${Number((ms / 1000).toFixed(2))} s`;

class Player {
  readonly #checker: ConditionChecker;
  readonly #steps: StepResult[];
  readonly #watches = new Set<Watch>();
  /** Those that have yet to end, with their steps. */
  readonly #programs = new Map<SiteProgram, { index: number; byMs: number }>();
  readonly #weatherEndMs: number;
  #index = 0;
  /** How many events there had been before the last run of commands, and when time last stood still. */
  #eventsBefore = { commands: 0, now: 0 };
  /** The command that could not be given. What is expected of it cannot be checked, until another is given. */
  #untaken: number | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly rig: Stage,
    private readonly signal?: AbortSignal,
  ) {
    const { timeline, weather } = scenario;
    this.#checker = new ConditionChecker(
      rig,
      timeline.flatMap((step) => expectationOf(step)?.conditions.event ?? []),
    );
    this.#steps = timeline.map((step) => ({
      title: stepTitle(step),
      outcome: "skipped",
      reason: "An earlier step failed.",
      seconds: 0,
    }));
    this.#weatherEndMs = (rig.emulation?.world.weather ?? weatherSpanMs(weather, rig.clock.nowMs())).endMs;
  }

  async play(): Promise<ScenarioResult> {
    const { name, file, timeline } = this.scenario;
    const { clock } = this.rig;
    const startMs = clock.nowMs();
    const stopHearing = this.rig.onEvent((event) => this.#checker.hear(event));
    const failure = await this.#takeSteps()
      .catch((error) => this.#failure(error))
      .finally(() => {
        stopHearing();
        for (const program of this.#programs.keys()) program.close();
      });
    const checked = timeline.some((step, index) => isCheck(step) && this.#steps[index].outcome === "passed");
    return {
      name,
      file,
      outcome: failure ? "failed" : checked ? "passed" : "skipped",
      judge: this.#checker.world ? "world" : "controller",
      safetyJudged: this.rig.emulation?.safetyJudged ?? false,
      seconds: (clock.nowMs() - startMs) / 1000,
      steps: this.#steps,
      ...(failure && { failure }),
    };
  }

  async #takeSteps(): Promise<undefined> {
    for (const [index, step] of this.scenario.timeline.entries()) {
      this.#index = index;
      const startMs = this.rig.clock.nowMs();
      const whyNot = await this.#take(step).finally(() => {
        this.#steps[index].seconds = (this.rig.clock.nowMs() - startMs) / 1000;
      });
      Object.assign(this.#steps[index], { outcome: whyNot ? "skipped" : "passed", reason: whyNot });
    }
    await this.#passTime(Infinity, () => [...this.#programs.values()].every(({ byMs }) => byMs === Infinity));
    await this.#look();
    return undefined;
  }

  #failure(error: unknown): Failure {
    if (!(error instanceof StepFailed)) throw error;
    const { index, message: reason, findings } = error;
    for (const watch of [...this.#watches, ...this.#programs.values()])
      Object.assign(this.#steps[watch.index], { outcome: "skipped", reason: "Another step failed first." });
    Object.assign(this.#steps[index], { outcome: "failed", reason });
    return {
      step: index + 1,
      atMs: this.rig.clock.nowMs(),
      reason,
      findings: findings.map(({ holds: _, ...finding }) => finding),
      lastEvents: [...this.#checker.lastEvents],
    };
  }

  /** Gives the reason if the step is skipped. */
  async #take(step: Step): Promise<string | undefined> {
    const expectation = expectationOf(step);
    if (expectation) return this.#expect(expectation);
    if (step.exec) return this.#exec(step.exec);
    if (step.wait === undefined) return this.#command(step);
    const untilMs = step.wait === "weather" ? this.#weatherEndMs : this.rig.clock.nowMs() + step.wait * 1000;
    await this.#passTime(untilMs);
    return undefined;
  }

  async #exec(exec: Exec): Promise<string | undefined> {
    const { traffic, clock } = this.rig;
    if (!traffic) return "This run carries no traffic.";
    const { background, seconds = background ? Infinity : EXEC_SECONDS } = exec;
    const program = new SiteProgram(exec, traffic.sites, resolve(dirname(this.scenario.file)));
    this.#programs.set(program, { index: this.#index, byMs: clock.nowMs() + seconds * 1000 });
    if (!background) await this.#passTime(Infinity, () => !this.#programs.has(program));
    return undefined;
  }

  #command(step: Step): string | undefined {
    const { rig } = this;
    const command = commandOf(step);
    if (!command) throw new Error(`The step "${stepTitle(step)}" has no meaning`);
    const whyNot = rig.whyNotDone(command);
    const followsCommand = this.#index > 0 && commandOf(this.scenario.timeline[this.#index - 1]);
    if (!followsCommand) [this.#eventsBefore.commands, this.#untaken] = [this.#checker.events, undefined];
    if (whyNot) {
      this.#untaken = this.#index;
      return whyNot;
    }
    const { ok, message } = rig.perform(command);
    if (ok === (step.refused === undefined)) return undefined;
    throw new StepFailed(this.#index, `The command was ${ok ? "accepted" : "not carried out"}. ${message}`);
  }

  async #expect(expectation: Expectation): Promise<string | undefined> {
    const { mode, conditions, seconds } = expectation;
    if (this.#untaken !== undefined) return `It rests on step ${this.#untaken + 1}, which was skipped.`;
    if (conditions.score && !this.#checker.world) return "Only emulated light can be scored.";
    const whyNot = this.rig.whyNotJudged?.(conditions);
    if (whyNot) return whyNot;
    const lasting = mode === "always" || mode === "never";
    const eventsBefore = this.#eventsBefore[lasting ? "now" : "commands"];
    const watch = { ...expectation, index: this.#index, startMs: this.rig.clock.nowMs(), eventsBefore };
    this.#watches.add(watch);
    await this.#look();
    if (seconds < Infinity) await this.#passTime(watch.startMs + seconds * 1000, () => !this.#watches.has(watch));
    return undefined;
  }

  async #passTime(untilMs: number, done = (): boolean => false): Promise<void> {
    const { rig } = this;
    while (!done() && untilMs - rig.clock.nowMs() > EPSILON_MS) {
      await rig.pass(Math.min(LOOK_MS, untilMs - rig.clock.nowMs()));
      this.signal?.throwIfAborted();
      await this.#look();
      this.#eventsBefore.now = this.#checker.events;
    }
    // In real time the deadline can pass between a look and the test above.
    if (!done()) await this.#look();
  }

  async #look(): Promise<void> {
    const { alarm } = this.#checker;
    if (alarm) throw new StepFailed(this.#index, alarm.message);
    for (const [program, { index, byMs }] of this.#programs) {
      if (program.ending === undefined && this.rig.clock.nowMs() < byMs) continue;
      const { misses, ending } = program;
      const reason = ending === undefined ? "The command did not end in time." : "The command did not end as expected.";
      if (misses.length > 0) throw new StepFailed(index, reason, misses);
      this.#programs.delete(program);
    }
    for (const watch of this.#watches) {
      const nowMs = this.rig.clock.nowMs();
      const findings = await this.#checker.examine(watch.conditions, watch.eventsBefore);
      if (isSettled(watch, findings, nowMs)) this.#watches.delete(watch);
    }
  }
}

/** Whether an expectation has now been met in full. Throws if it has been broken. */
function isSettled(watch: Watch, findings: readonly Finding[], nowMs: number): boolean {
  const { index, mode, seconds, graceSeconds, startMs } = watch;
  const misses = findings.filter(({ holds }) => !holds);
  const after = secondsText(nowMs - startMs);
  const over = nowMs - startMs >= seconds * 1000 - EPSILON_MS;
  switch (mode) {
    case "never": {
      if (misses.length > 0) return over;
      const hits = findings.map((finding) => ({ ...finding, expected: `not ${finding.expected}` }));
      throw new StepFailed(index, `It happened after ${after}.`, hits);
    }
    case "always":
      watch.lapsedAtMs = misses.length === 0 ? undefined : (watch.lapsedAtMs ?? nowMs);
      if (watch.lapsedAtMs === undefined || nowMs - watch.lapsedAtMs < graceSeconds * 1000) return over;
      throw new StepFailed(index, `It stopped being so after ${secondsText(watch.lapsedAtMs - startMs)}.`, misses);
    case "expect":
    case "within":
      if (misses.length === 0 || !over) return misses.length === 0;
      throw new StepFailed(index, mode === "expect" ? "It is not so." : `It was not so within ${seconds} s.`, misses);
  }
}

/** The rig must be new, and is left open. An aborted `signal` ends the play with its reason. */
export function playScenario(scenario: Scenario, rig: Stage, signal?: AbortSignal): Promise<ScenarioResult> {
  return new Player(scenario, rig, signal).play();
}
