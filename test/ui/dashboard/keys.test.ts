import fc from "fast-check";
import { expect, test } from "vitest";
import { groupsFor } from "../../../src/ui/dashboard/input/keys.js";
import { SampleFeed, snapshotAt } from "../../formats/recording/sample-feed.js";
import { Desk, deskAtRig } from "./desk.js";

const ROLES = ["controller", "operator", "watcher", "replay"] as const;

function sampleDesk(role: (typeof ROLES)[number], feed = new SampleFeed()): Desk {
  const desk = new Desk({ role }).watch(feed);
  feed.emit({ ...snapshotAt(1000), mode: "manual" });
  return desk;
}

test.each(ROLES)("the help of a %s lists every key that works, and no key does two things", (role) => {
  const desk = sampleDesk(role);
  const bindings = groupsFor(desk.view).flatMap((group) => group.bindings);
  const { screen } = desk.press("?");
  for (const { about } of bindings) expect(screen).toContain(about);
  const keys = bindings.flatMap((binding) => binding.keys);
  expect(keys).toEqual([...new Set(keys)]);
});

test("a resume takes a y, and no other answer", async () => {
  const { desk, rig } = await deskAtRig();
  rig.perform({ do: "stop" });
  await rig.pass(1000);
  expect(desk.screen).toContain("STOPPED. Every beam is off. Press r to resume.");
  expect(desk.press("r").screen).toContain("Lasers will light");
  desk.press("n r enter r escape r space y");
  await rig.pass(15_000);
  expect(rig.world.rateGbps("n1")).toBe(0);
  desk.press("r y");
  await rig.pass(15_000);
  expect(rig.world.rateGbps("n1")).toBe(1);
});

test("a stop that a unit has not confirmed is not called done", async () => {
  const { desk, rig } = await deskAtRig();
  desk.press("x u n p l u g enter n 3 / t enter");
  rig.perform({ do: "stop" });
  await rig.pass(1000);
  expect(rig.world.terminal("n3/1").transceiver.beam).toBe(true);
  expect(desk.screen).toContain("STOPPED, but not confirmed by n3/transceiver-1.");
  desk.press("X");
  await rig.pass(3000);
  expect(desk.screen).toContain("Every beam is off.");
});

test("keys set the rain and switch the scheme", async () => {
  const { desk, rig } = await deskAtRig();
  desk.press("R 4 , 5 enter s down enter");
  await rig.pass(1000);
  expect(rig.emulation.truth().rainMmPerHour).toBe(4.5);
  expect(desk.screen).toContain("automatic  lmmcf");
  expect(desk.press("R 9 9 9 9 enter").screen).toContain("must be at most 3000");
  expect(desk.press("R x enter").screen).toContain("Nothing fits.");
});

test("manual keys move a real gimbal, set a rate and switch a beam, within the safety checks", async () => {
  const { desk, rig } = await deskAtRig();
  const { transceiver } = rig.world.terminal("bb/1");
  const terminal = () => rig.controller?.snapshot().terminals[0];
  expect(desk.press("b").screen).toContain("That needs manual mode. Press m.");
  desk.press("m 3 j t 1 / 2 enter");
  await rig.pass(2000);
  expect(rig.controller?.snapshot().links[0].rateGbps).toBe(0.5);

  const before = terminal()?.azimuthUrad ?? 0;
  desk.press("a right right");
  await rig.pass(1000);
  expect((terminal()?.azimuthUrad ?? 0) - before).toBeCloseTo(200, -1.5);
  expect(desk.press("+ + + up up up up up").screen).toMatch(/Refused: bb\/1 could then be more than 20 mrad/);

  desk.press("escape b");
  await rig.pass(1000);
  expect(transceiver.beam).toBe(false);
  desk.press("p n 2 enter");
  await rig.pass(5000);
  expect(terminal()?.target).toBe("n2");
  expect(desk.press("b").screen).toContain("The laser of bb/1 will light.");
  desk.press("y");
  await rig.pass(1000);
  expect(transceiver.beam).toBe(true);
  expect(rig.world.referee.violations).toBe(0);
});

test("with no terminal selected, a manual key asks for one", () => {
  const desk = sampleDesk("operator").press("b");
  expect(desk.screen).toMatch(/Beam: which terminal\?[\s\S]*n1\/1 +at bb, beam on/);
  expect(desk.press("enter").wishes).toEqual([
    { type: "command", command: { do: "beam", terminal: "n1/1", on: false } },
  ]);
});

test("a key that cannot work here says why", () => {
  expect(sampleDesk("watcher").press("space").screen).toContain("This monitor is read-only. Start it with --operate.");
  expect(sampleDesk("replay").press("m").screen).toContain("A recording cannot be operated.");
  expect(sampleDesk("operator", new SampleFeed({ emulated: false })).press("R").screen).toContain("no emulated world");
});

test("the keys of a replay steer it", () => {
  const moves = sampleDesk("replay").press("space left ] +");
  moves.view.receive({ type: "playback", atMs: 1000, startMs: 0, endMs: 200_000, speed: 2, paused: true });
  expect(moves.press("t 1 : 3 0 enter").wishes.at(-1)).toEqual({ type: "move", move: { move: "seek", toMs: 90_000 } });
  expect(moves.wishes.slice(0, 4).map((wish) => wish.type === "move" && wish.move)).toEqual([
    { move: "pause" },
    { move: "skip", byMs: -10_000 },
    { move: "skip", byMs: 300_000 },
    { move: "speed", times: 2 },
  ]);
  expect(moves.screen).toMatch(/paused +2× +0:01 ●─+ 3:20/);
});

test("no run of keys breaks a view, or gets a command out of a watcher or a replay", () => {
  const keys = [
    ..."123456?/abdegGjkmnoprRstwxXyF+-.é",
    "up",
    "down",
    "enter",
    "escape",
    "tab",
    "pagedown",
    "backspace",
    "space",
  ];
  const property = fc.property(
    fc.constantFrom(...ROLES),
    fc.array(fc.constantFrom(...keys), { size: "medium" }),
    (role, typed) => {
      const desk = sampleDesk(role);
      for (const key of typed) desk.press(key);
      expect(desk.rows).toHaveLength(24);
      if (!desk.view.mayOperate) expect(desk.wishes.filter(({ type }) => type === "command")).toEqual([]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});
