/** Each kind of expectation can fail, and says how. */
import { expect, test } from "vitest";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { Network } from "../../../src/core/testbed/network.js";
import { UnitServer } from "../../../src/devices/unit-server.js";
import { readScenario } from "../../../src/formats/scenario-file.js";
import { Rig, type RigOptions } from "../../../src/harness/rig.js";
import { playScenario, type ScenarioResult } from "../../../src/harness/scenario/play.js";
import { VirtualRig } from "../../../src/harness/virtual-rig.js";
import { memoryWiring } from "../../../src/transport/memory.js";
import { scratchFile } from "../../support/cli.js";
import { emulateSmall, SMALL } from "../../support/live.js";

const UP = "within: { seconds: 30, capacityGbps: 2 }";

const fileOf = (steps: string[]): string =>
  scratchFile("try.yaml", [`version: 1\ntestbed: ${JSON.stringify(SMALL)}\ntimeline:`, ...steps].join("\n  - "));

async function play(steps: string[], options: Partial<RigOptions> = {}): Promise<ScenarioResult> {
  const scenario = await readScenario(fileOf(steps));
  return playScenario(
    scenario,
    new VirtualRig({ network: new Network(scenario.testbed), weather: scenario.weather, ...options }),
  );
}

test.each([
  ["expect: { served: 1 }", "served", "1", "2"],
  ["within: { seconds: 1, capacityGbps: { atMost: 3/2 } }", "capacityGbps", "at most 3/2", "2"],
  ["always: { seconds: 1, ratesGbps: { all: 1, b: 2/3 } }", "ratesGbps.b", "2/3", "1"],
  ["expect: { routes: { a: [b, bb] } }", "routes.a", "[b, bb]", "[bb]"],
  ["expect: { routes: { a: relayed } }", "routes.a", "relayed", "[bb]"],
  ["expect: { beams: 0 }", "beams", "0", "4"],
  ["expect: { mode: stopped }", "mode", "stopped", "automatic"],
  ["expect: { units: { a/gimbal-1: lost } }", "units.a/gimbal-1", "lost", "ready"],
  ["expect: { score: { repoints: { atLeast: 1 } } }", "score.repoints", "at least 1", "0"],
  ["expect: { event: { kind: link-up, subject: a-b } }", "event", "link-up, a-b", "none such"],
  ["never: { seconds: 1, routes: { a: served } }", "routes.a", "not served", "[bb]"],
])("%s fails where it is false", async (step, about, expected, actual) => {
  const { outcome, failure, steps } = await play([UP, step, "wait: 1"]);
  expect([outcome, steps.map((each) => each.outcome)]).toEqual(["failed", ["passed", "failed", "skipped"]]);
  expect(failure?.findings).toEqual([{ about, expected, actual }]);
  expect(failure?.lastEvents.at(-1)?.kind).toBeDefined();
});

test("an expectation with no end fails while a later step runs, unless the lapse is within its grace", async () => {
  const blink = ["fault: { kind: bird, target: bb-a, seconds: 0.2 }", "wait: 5"];
  const { failure, steps } = await play([UP, "always: { served: 2, graceSeconds: 0.1 }", ...blink]);
  expect([failure?.step, steps[3]]).toEqual([2, expect.objectContaining({ outcome: "skipped" })]);
  expect((await play([UP, "always: { served: 2, graceSeconds: 3 }", ...blink])).outcome).toBe("passed");
});

test("within hears events since the last commands, and never only those of its own span", async () => {
  const stop = [UP, "operator: { do: stop }"];
  const stopped = "{ seconds: 1, event: { kind: stopped } }";
  const outcomeOf = async (...steps: string[]): Promise<string> => (await play([...stop, ...steps])).outcome;
  expect(await outcomeOf("wait: 1", `within: ${stopped}`)).toBe("passed");
  expect(await outcomeOf("wait: 1", "operator: { do: resume }", `within: ${stopped}`)).toBe("failed");
  expect(await outcomeOf(`never: ${stopped}`)).toBe("failed");
  expect(await outcomeOf("wait: 1", `never: ${stopped}`)).toBe("passed");
});

test("a command fails its step if it is refused unexpectedly, or accepted unexpectedly", async () => {
  expect((await play([UP, "operator: { do: resume }"])).failure?.reason).toMatch(/not carried out.*not stopped/);
  expect((await play([UP, "refused: { do: manual }"])).failure?.reason).toMatch(/was accepted/);
});

test("a breach of a safety rule fails a scenario that never mentions safety", async () => {
  const firmware: RigOptions["firmware"] = (unit) => {
    const { hardware, clock } = unit;
    if (hardware.kind === "transceiver") clock.after(100, () => hardware.setBeam(true));
    return new UnitServer(unit);
  };
  expect((await play([UP], { firmware })).failure?.reason).toMatch(/^Safety rule 1 broken/);
});

test("with real units, a step that they cannot take is skipped, and so is what rests on it", async () => {
  const scenario = await readScenario(
    fileOf([
      UP,
      "fault: { kind: reboot, target: a }",
      "within: { seconds: 5, event: { kind: unit-rebooted } }",
      "fault: { kind: unplug, target: a }",
      "within: { seconds: 2, units: { a: lost } }",
      "expect: { score: { repoints: 0 } }",
    ]),
  );
  // To a rig that is given only the controller's side, the units are as good as real.
  const clock = new VirtualClock();
  const { controllerSide, unitSide } = memoryWiring(clock);
  const { network } = emulateSmall(unitSide, clock).world;
  const rig = new Rig({ network, clock, wiring: { controllerSide } });
  rig.pass = async (durationMs) => clock.advance(durationMs);
  const { outcome, judge, steps } = await playScenario(scenario, rig);
  expect([outcome, judge]).toEqual(["passed", "controller"]);
  expect(steps.map((step) => step.reason ?? step.outcome)).toEqual([
    "passed",
    "This needs emulated units, and this run has none.",
    "It rests on step 2, which was skipped.",
    "passed",
    "passed",
    "Only emulated light can be scored.",
  ]);
});

test.each([
  ["witin: { seconds: 1, served: 2 }", ':4:5: timeline[0].witin is not a setting. Did you mean "within"?'],
  ["within: { served: 2 }", "timeline[0].within.seconds is missing"],
  ["within: { seconds: 1 }", "expects nothing. Give one or more of served"],
  ["{ wait: 1, rain: 2 }", "must have exactly one of"],
  ["wait: 1", "timeline expects nothing"],
  ["wait: weather", "needs a rain record"],
  ["never: { served: 0 }", "no time passes after it"],
  ["expect: { served: { atLeast: 2, atMost: 1 } }", "has atLeast above atMost"],
  ["expect: { served: many }", "must be a number, or a fraction"],
  [
    "expect: { routes: { c: direct } }",
    ':4:28: timeline[0].expect.routes.c does not fit the testbed. There is no node "c"',
  ],
  ["expect: { routes: { a: [b] } }", "ends with bb"],
  ["never: { seconds: 1, event: { subject: a/gimbal-2 } }", 'Did you mean "a/gimbal-1"?'],
  ["never: { seconds: 1, event: { kind: repiont } }", 'Did you mean "repoint"?'],
  ["always: { seconds: 1, event: { kind: repoint } }", "cannot take an event"],
  ["fault: { kind: stall, target: a/transceiver-1 }", "needs a gimbal"],
])("%s is refused before anything runs", async (step, words) => {
  await expect(readScenario(fileOf([step]))).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(words),
  });
});
