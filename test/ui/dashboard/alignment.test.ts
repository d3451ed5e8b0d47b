import { expect, test } from "vitest";
import { Network } from "../../../src/core/testbed/network.js";
import { testbedSchema } from "../../../src/core/testbed/schema.js";
import { VirtualRig } from "../../../src/harness/virtual-rig.js";
import { eventAt, snapshotAt } from "../../formats/recording/sample-feed.js";
import { Desk, sampleDesk } from "./desk.js";

async function deskAt(nodes: object[], rest: object = {}): Promise<{ desk: Desk; rig: VirtualRig }> {
  const testbed = testbedSchema.parse({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes, ...rest });
  const rig = await VirtualRig.start({ network: new Network(testbed) });
  const desk = new Desk().watch(rig);
  desk.onWish = (wish) => void (wish.type === "command" && rig.perform(wish.command));
  return { desk, rig };
}

test("a link that is jogged off shows that direction as dark, with no power or BER of its own", async () => {
  const { desk, rig } = await deskAt([{ id: "n1", x: 1000, y: 0 }]);
  await rig.pass(1500);
  expect(desk.screen).toMatch(/~ starting[\s\S]*◌ starting/);
  expect(desk.screen).not.toContain("dropped");
  await rig.pass(30_000);
  expect(desk.press("j v").screen).toMatch(/bb\/1 receives -\d+\.\d dBm.*n1\/1 receives -\d+\.\d dBm/);
  expect(desk.screen).toMatch(/0 errors in \d\.\de9 bits/);
  expect(desk.view.scene?.snapshot.links[0].log10Ber).toBe(-20);
  expect(desk.press("right").screen).toContain("Jogging needs manual mode. Press m.");
  desk.press("m");
  await rig.pass(1000);
  desk.press("+ + right right");
  await rig.pass(4000);
  expect(desk.screen).toMatch(/bb\/1 is dark.*n1\/1 receives -\d+\.\d dBm.*\n.*best -\d+\.\d dBm/);
  expect(desk.view.scene?.snapshot.links[0]).toMatchObject({ powerDbm: null, marginDb: null, log10Ber: null });
  expect(desk.press("0").screen).toContain("best – dBm");
  expect(desk.press("escape 2").screen).toMatch(/bb–n1 .* dark +-\d+\.\d +– /);
  expect(desk.press("1").screen).toMatch(/bb–n1 is down.*: bb\/1 is dark\./);
  expect(desk.screen).not.toContain("enough for");
});

test("the alignment view of terminals that track shows each beacon, held by its mirror", async () => {
  const tracker = { viewMrad: 10, beaconMrad: 10, fineMrad: 2 };
  const { desk, rig } = await deskAt([{ id: "n1", x: 1000, y: 0 }], { emulation: { tracker } });
  await rig.pass(20_000);
  const { screen } = desk.press("j v");
  expect(screen.match(/spot az -?\d+, el -?\d+ µrad, held/g)).toHaveLength(2);
  expect(screen.match(/view ±10000, mirror ±2000 µrad/g)).toHaveLength(2);
});

test("a node that is dropped for its relay's uplink is told so", async () => {
  const { desk, rig } = await deskAt([
    { id: "n1", x: 2000, y: 0, transceivers: 2 },
    { id: "n2", x: 4000, y: 0 },
  ]);
  rig.world.setRain(5);
  await rig.pass(60_000);
  expect(rig.world.route("n2")).toEqual(["n1", "bb"]);
  const why = (): string | undefined => desk.view.scene?.snapshot.nodes[1].why.join(" ");
  expect(why()).toContain("2 nodes share the 1 Gbps of bb–n1.");
  expect(rig.perform({ do: "fault", fault: { kind: "crane", target: "bb-n1" } }).ok).toBe(true);
  await rig.pass(5000);
  expect(why()).toMatch(/n1 .*has no route.* bb–n1 (is down|cannot)/);
});

test("a node that rain has cut off is told of the rain and the relays, and not of its first route", async () => {
  const { desk, rig } = await deskAt([
    { id: "n1", x: 3000, y: 0 },
    { id: "n2", x: 0, y: 500 },
  ]);
  await rig.pass(30_000);
  rig.world.setRain(30);
  await rig.pass(20_000);
  const why = desk.view.scene?.snapshot.nodes[0].why.join(" ");
  expect(why).toMatch(/dB short of the lowest rate\..* No relay is within reach\./);
  expect(why).not.toContain("Decided at 0:00");
});

test("behind a crane, neither the weather is blamed nor a neighbour overlooked", async () => {
  const { desk, rig } = await deskAt([
    { id: "n1", x: 1000, y: 0 },
    { id: "n2", x: 0, y: 1000 },
  ]);
  await rig.pass(20_000);
  rig.perform({ do: "fault", fault: { kind: "crane", target: "bb-n1" } });
  await rig.pass(10_000);
  expect(desk.view.scene?.snapshot.nodes[0].why).toEqual([
    "bb–n1 is down, which the estimated weather does not explain: both ends are dark.",
    "n2 is within reach, but cannot relay with one transceiver.",
  ]);
});

test("with no light on any link, the clear air of before is not given as a path's power", async () => {
  const { desk, rig } = await deskAt([{ id: "n1", x: 3000, y: 0 }]);
  await rig.pass(30_000);
  rig.world.setRain(30);
  await rig.pass(20_000);
  const why = desk.view.scene?.snapshot.nodes[0].why.join(" ");
  expect(why).toContain("No link measures the weather now.");
  expect(why).not.toContain("enough for");
});

test("a link does not claim to carry a node whose way only passes both its ends", () => {
  const { desk, feed } = sampleDesk();
  const snapshot = snapshotAt(1500);
  feed.emit({ ...snapshot, nodes: [{ ...snapshot.nodes[0], route: ["n2", "bb"] }, snapshot.nodes[1]] });
  expect(desk.press("2 j").screen).toMatch(/bb\/1 and n1\/1 .* carries nothing/);
  expect(desk.press("j").screen).toContain("carries n1, n2");
});

test("the spot is drawn where the sensor sees it, and nothing is jogged outside manual mode", () => {
  const { desk, feed } = sampleDesk();
  const snapshot = snapshotAt(1500);
  const sensor = { viewUrad: 4000, mirrorUrad: 1000, spotAzimuthUrad: 3000, spotElevationUrad: 0, holding: false };
  feed.emit({ ...snapshot, terminals: [{ ...snapshot.terminals[0], ...sensor }] });
  expect(desk.press("3 j v").screen).toMatch(/spot az 3000, el 0 µrad[\s\S]*mirror ±1000[\s\S]*\+.{3,8}●/);
  expect(desk.press("left").wishes).toEqual([]);
});

test("homing is confirmed first", () => {
  const { desk } = sampleDesk();
  expect(desk.press("3 j H").wishes).toEqual([]);
  expect(desk.press("y").wishes).toMatchObject([{ command: { do: "home" } }]);
});

test("a table sorts by a column's values, either way", () => {
  const { desk } = sampleDesk();
  const order = (): string[] => desk.view.entries("nodes").map(({ key }) => key);
  desk.press("O g b enter");
  expect(order()).toEqual(["n2", "n1"]);
  desk.press("O enter");
  expect(order()).toEqual(["n1", "n2"]);
});

test("units sort by their age, whether it is shown in seconds, minutes or hours", () => {
  const { desk, feed } = sampleDesk();
  const snapshot = snapshotAt(2000);
  const units = [180_000, 500, 7_200_000, 30_000].map((ageMs) => ({ ...snapshot.units[0], name: `${ageMs}`, ageMs }));
  feed.emit({ ...snapshot, units });
  desk.press("4 O a g e enter");
  expect(desk.view.entries("units").map(({ key }) => key)).toEqual(["500", "30000", "180000", "7200000"]);
});

test("at 80 columns a long decision is shown to its end, the map has a legend, and young graphs are short", () => {
  const { desk, feed } = sampleDesk();
  feed.emit(eventAt(1100, `${"A long reason. ".repeat(8)}Finished.`));
  for (const part of ["Finished.", "● served", "0-1, 5 s"]) expect(desk.screen).toContain(part);
});
