/** What the steps of a timeline mean, and whether they fit their testbed. */

import { InputError } from "../../core/base/errors.js";
import { didYouMean, listOf, quote } from "../../core/base/spelling.js";
import type { Network } from "../../core/testbed/network.js";
import { pathNamed } from "../../core/testbed/path-names.js";
import type { Complain } from "../../core/testbed/testbed.js";
import { routersOf, terminalsOf, unitsOf } from "../../core/testbed/unit-names.js";
import type { CheckedCommand } from "../commands.js";
import { unitsHitBy, unitsNamed } from "../faults/kinds.js";
import type { Conditions, ScenarioFile, Step } from "./schema.js";

const MODES = ["expect", "within", "always", "never"] as const;

export interface Expectation {
  readonly mode: (typeof MODES)[number];
  readonly conditions: Conditions;
  /** Infinity for one that holds to the end of the scenario. */
  readonly seconds: number;
  readonly graceSeconds: number;
}

export function expectationOf(step: Step): Expectation | undefined {
  const mode = MODES.find((each) => step[each]);
  if (!mode) return undefined;
  const written: Step["always"] = step[mode] ?? {};
  const { seconds = mode === "expect" ? 0 : Infinity, graceSeconds = 0, ...conditions } = written;
  return { mode, conditions, seconds, graceSeconds };
}

/** Whether a step expects anything. A server that is left running does not. */
export const isCheck = (step: Step): boolean =>
  step.exec
    ? !step.exec.background || step.exec.seconds !== undefined
    : (step.refused ?? expectationOf(step)) !== undefined;

export function commandOf(step: Step): CheckedCommand | undefined {
  const { rain, fog, fault, heal } = step;
  if (typeof rain === "object") return { do: "rain", ...rain };
  if (rain !== undefined) return { do: "rain", mmPerHour: rain === "record" ? null : rain };
  if (fog) return { do: "fog", visibilityKm: fog === "none" ? null : fog.visibilityKm };
  if (fault) return { do: "fault", fault };
  return heal ? { do: "heal" } : (step.operator ?? step.refused);
}

function flowText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flowText).join(", ")}]`;
  if (typeof value !== "object" || value === null) return String(value);
  return `{ ${pairsText(value)} }`;
}

const pairsText = (section: object): string =>
  Object.entries(section)
    .map(([key, value]) => `${key}: ${flowText(value)}`)
    .join(", ");

/** Its name, or else the step much as it was written, so that it is easy to find in the file. */
export const stepTitle = ({ name, ...step }: Step): string => name ?? pairsText(step);

function requireAmong(name: string, known: readonly string[], what: string): void {
  if (known.includes(name)) return;
  const hint = didYouMean(name, known) ?? `Give a name like ${listOf(known.slice(0, 3), "or")}.`;
  throw new InputError(`There is no ${what} ${quote(name)}. ${hint}`);
}

/** An event's subject as the controller writes it. */
export function subjectNamed(network: Network, name: string): string {
  const { sites, testbed } = network;
  const known = [
    ...sites.map(({ id }) => id),
    ...[...terminalsOf(testbed), ...unitsOf(testbed), ...routersOf(testbed, true)].map((each) => each.name),
  ];
  if (!known.includes(name) && /^[^/]+[-–:][^/]+$/.test(name)) return pathNamed(network, name).name;
  requireAmong(name, known, "node, terminal or unit");
  return name;
}

type Check = (path: PropertyKey[], look: () => unknown) => void;

function checkConditions(network: Network, conditions: Conditions, check: Check): void {
  const { routes = {}, units = {}, links = {}, event } = conditions;
  const sites = network.sites.map(({ id }) => id);
  const nodes = [...sites.slice(1), "all"];
  for (const key of ["ratesGbps", "sentGbps", "receivedGbps", "reachable"] as const) {
    for (const id of Object.keys(conditions[key] ?? {})) check([key, id], () => requireAmong(id, nodes, "node"));
  }
  for (const [id, route] of Object.entries(routes)) {
    check(["routes", id], () => {
      requireAmong(id, nodes, "node");
      if (typeof route === "string") return;
      for (const site of route) requireAmong(site, sites, "site");
      if (route.at(-1) !== sites[0] || route.includes(id)) {
        throw new InputError(`A route leaves out the node itself, and ends with ${sites[0]}.`);
      }
    });
  }
  for (const name of Object.keys(units)) check(["units", name], () => unitsNamed(network, name));
  for (const name of Object.keys(links)) check(["links", name], () => pathNamed(network, name));
  const subject = event?.subject;
  if (subject !== undefined) check(["event", "subject"], () => subjectNamed(network, subject));
}

function checkStep(network: Network, step: Step, check: Check): void {
  const { fault, operator, exec } = step;
  const expectation = expectationOf(step);
  if (expectation)
    checkConditions(network, expectation.conditions, (path, look) => check([expectation.mode, ...path], look));
  if (exec)
    check(["exec", "in"], () =>
      requireAmong(
        exec.in,
        network.sites.map(({ id }) => id),
        "site",
      ),
    );
  if (fault) check(["fault"], () => unitsHitBy(network, fault));
  if (operator && "terminal" in operator) {
    const terminals = terminalsOf(network.testbed).map(({ name }) => name);
    check(["operator", "terminal"], () => requireAmong(operator.terminal, terminals, "terminal"));
  }
}

/** A wrong name would make a `never` pass for nothing, so every name is looked up before anything runs. */
export function checkTimeline(
  network: Network,
  { timeline, weather, traffic }: ScenarioFile,
  complain: Complain,
): void {
  timeline.forEach((step, index) => {
    checkStep(network, step, (path, look) => {
      try {
        look();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        complain(["timeline", index, ...path], `does not fit the testbed. ${error.message}`);
      }
    });
    if (weather.rain === undefined && (step.wait === "weather" || step.rain === "record")) {
      complain(["timeline", index], "needs a rain record. Give one in weather.rain");
    }
    const { reachable, sentGbps, receivedGbps } = expectationOf(step)?.conditions ?? {};
    const uncounted = (sentGbps ?? receivedGbps) && routersOf(network.testbed).length === 0;
    if (!traffic && (step.exec || reachable || uncounted)) {
      complain(["timeline", index], "needs packets. Add `traffic: { scale: 0.1 }` to the scenario");
    }
    const takesTime = (later: Step): boolean =>
      later.wait !== undefined ||
      (later.exec !== undefined && !later.exec.background) ||
      Number.isFinite(expectationOf(later)?.seconds || Infinity);
    if (expectationOf(step)?.seconds === Infinity && !timeline.slice(index).some(takesTime)) {
      complain(["timeline", index], "holds to the end, but no time passes after it. Give it seconds");
    }
  });
  if (weather.wind && weather.rain === undefined)
    complain(["weather", "wind"], "has no rain to carry. Give weather.rain");
  if (!timeline.some(isCheck)) {
    complain(["timeline"], `expects nothing. Add a step with ${listOf(MODES, "or")}`);
  }
}
