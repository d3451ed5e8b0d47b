import { expect, test } from "vitest";
import { UsablePaths } from "../../src/controller/links/usable-paths.js";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { networkOf } from "./bed.js";

test("a fault that comes and goes between two refreshes costs a path no terminal", () => {
  const network = networkOf({ nodes: [{ id: "n1", x: 1000, y: 0 }] });
  const terminals = ["bb/1", "n1/1"].map((name) => ({ name, usable: true, cannotReach() {}, offers: () => true }));
  const fleet = { terminals, terminalsAt: terminals.map((terminal) => [terminal]) };
  const paths = new UsablePaths({ network, clock: new VirtualClock(), emit() {} }, fleet as never);
  paths.refresh();
  terminals[0].usable = false;
  paths.pairs(network.paths[0]);
  terminals[0].usable = true;
  paths.refresh();
  expect(paths.pairs(network.paths[0])).toEqual([terminals]);
});

test("a path that fails again while it is left alone is not left alone for longer", () => {
  const [network, clock] = [networkOf({ nodes: [{ id: "n1", x: 1000, y: 0 }] }), new VirtualClock()];
  const paths = new UsablePaths({ network, clock, emit() {} }, {} as never);
  const waitsS = [3000, 2000, 0].map((thenMs) => {
    const waitS = paths.fail(network.paths[0], "dark");
    clock.advance(thenMs);
    return waitS;
  });
  expect(waitsS).toEqual([5, 2, 10]);
});
