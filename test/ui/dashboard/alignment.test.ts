import { expect, test } from "vitest";
import { Network } from "../../../src/core/testbed/network.js";
import { testbedSchema } from "../../../src/core/testbed/schema.js";
import { VirtualRig } from "../../../src/harness/virtual-rig.js";
import { eventAt, SampleFeed, snapshotAt } from "../../formats/recording/sample-feed.js";
import { Desk } from "./desk.js";

async function deskAt(nodes: object[], columns = 80): Promise<{ desk: Desk; rig: VirtualRig }> {
  const testbed = testbedSchema.parse({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes });
  const rig = await VirtualRig.start({ network: new Network(testbed) });
  const desk = new Desk({ columns }).watch(rig);
  desk.onWish = (wish) => void (wish.type === "command" && rig.perform(wish.command));
  return { desk, rig };
}

test("a link that is jogged off shows that direction as dark, with no power or BER of its own", async () => {
  const { desk, rig } = await deskAt([{ id: "n1", x: 1000, y: 0 }]);
  await rig.pass(1500);
  expect(desk.screen).toContain("~ starting");
  await rig.pass(30_000);
  expect(desk.press("j v").screen).toMatch(/bb\/1 receives -\d+\.\d dBm.*n1\/1 receives -\d+\.\d dBm/);
  expect(desk.screen).toMatch(/0 errors in \d\.\de9 bits/);
  expect(desk.view.scene?.snapshot.links[0].log10Ber).toBe(-20);
  desk.press("escape m");
  await rig.pass(1000);
  desk.press("v + + right right");
  await rig.pass(4000);
  expect(desk.screen).toMatch(/bb\/1 is dark.*n1\/1 receives -\d+\.\d dBm.*\n.*best -\d+\.\d dBm/);
  expect(desk.view.scene?.snapshot.links[0]).toMatchObject({ powerDbm: null, marginDb: null, log10Ber: null });
  expect(desk.press("0").screen).toContain("best – dBm");
  expect(desk.press("escape 2").screen).toMatch(/bb–n1 .* dark +-\d+\.\d +– /);
});

test("a node that is dropped for its relay's uplink is told so", async () => {
  const { desk, rig } = await deskAt([
    { id: "n1", x: 2000, y: 0, transceivers: 2 },
    { id: "n2", x: 4000, y: 0 },
  ]);
  rig.world.setRain(5);
  await rig.pass(60_000);
  expect(rig.world.route("n2")).toEqual(["n1", "bb"]);
  expect(rig.perform({ do: "fault", fault: { kind: "crane", target: "bb-n1" } }).ok).toBe(true);
  await rig.pass(5000);
  expect(desk.view.scene?.snapshot.nodes[1].why.join(" ")).toMatch(/n1 .*has no route.* bb–n1 (is|cannot)/);
});

function sampleDesk(): { desk: Desk; feed: SampleFeed } {
  const feed = new SampleFeed();
  const desk = new Desk().watch(feed);
  feed.emit(snapshotAt(1000));
  return { desk, feed };
}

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

test("at 80 columns a long decision is shown to its end, the map has a legend, and young graphs are short", () => {
  const { desk, feed } = sampleDesk();
  feed.emit(eventAt(1100, `${"A long reason. ".repeat(8)}Finished.`));
  for (const part of ["Finished.", "● served", "10 s"]) expect(desk.screen).toContain(part);
});
