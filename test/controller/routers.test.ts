/** The controller's side of routers, against unit servers that only keep what they are told. */
import { expect, onTestFinished, test } from "vitest";
import { Controller } from "../../src/controller/controller.js";
import { testbedFileSchema } from "../../src/devices/drivers/catalogue.js";
import type { RouterHardware } from "../../src/devices/hardware.js";
import { TableReader } from "../../src/devices/router-tables.js";
import { UnitServer } from "../../src/devices/unit-server.js";
import { portToController } from "../../src/protocol/port.js";
import { type Route, routePages } from "../../src/protocol/routes.js";
import { memoryWiring } from "../../src/transport/memory.js";
import { Bed, NEAR_AND_FAR, networkOf } from "./bed.js";

class Router implements RouterHardware {
  readonly kind = "router";
  readonly model = "notebook";
  readonly terminals = 2;
  readonly scale = 0.1;
  table = 0;
  routes: readonly Route[] = [];
  changes = 0;

  /** Its own node sends 20 Mbit/s. */
  constructor(
    private readonly site = 0,
    private readonly nowMs = () => 0,
  ) {}

  watch(): void {}

  setRoutes(table: number, routes: readonly Route[]): void {
    this.changes += Number(table !== this.table);
    Object.assign(this, { table, routes });
  }

  read() {
    const countedAtMs = Math.floor(this.nowMs());
    return { table: this.table, countedAtMs, kilobits: new Map([[this.site, 20 * countedAtMs]]) };
  }
}

async function relayed() {
  let wiring: ReturnType<typeof memoryWiring>;
  const bed = new Bed({
    network: networkOf({ nodes: NEAR_AND_FAR }),
    startController: (options) => new Controller({ ...options, routeAll: true }),
    tap(rest, clock) {
      wiring = memoryWiring(clock);
      return {
        connect: (unit, heard) => (unit.endsWith("/router") ? wiring.controllerSide : rest).connect(unit, heard),
      };
    },
  });
  onTestFinished(() => bed.close());
  const boot = (site: number, bootId = 1) => {
    const [name, hardware] = [`${bed.network.sites[site].id}/router`, new Router(site, () => bed.clock.nowMs())];
    const openPort = portToController(wiring.unitSide, name);
    return Object.assign(hardware, { server: new UnitServer({ name, hardware, clock: bed.clock, openPort, bootId }) });
  };
  const routers = [0, 1, 2].map((site) => boot(site));
  bed.world.setRain(8);
  await bed.pass(90_000);
  expect(bed.world.route("far")).toEqual(["near", "bb"]);
  return { bed, routers, boot };
}

test("each router is told the ways and shares that the world delivers", async () => {
  const { bed, routers } = await relayed();
  const entry = (at: number, site: number, via: number): Route => {
    const facing = bed.world.terminals.find((terminal) => terminal.site === at && terminal.peer?.site === via);
    const shareKbps = Math.round(1e6 * bed.world.rateGbps(bed.network.sites[site].id));
    return { site, via, terminal: Number(facing?.spec.name.split("/")[1]), shareKbps };
  };
  expect(routers.map(({ routes }) => routes)).toEqual([
    [entry(0, 1, 1), entry(0, 2, 1)],
    [entry(1, 1, 0), entry(1, 2, 2)],
    [entry(2, 2, 1)],
  ]);
  expect(bed.snapshot.nodes[1]).toMatchObject({ sentGbps: 0.2, receivedGbps: null });
  expect(bed.snapshot.routers?.map(({ current }) => current)).toEqual([true, true, true]);
});

test("a lost router's traffic is not known, and it gets its routes back when it restarts", async () => {
  const { bed, routers, boot } = await relayed();
  await routers[1].server.close();
  await bed.pass(3000);
  expect([bed.snapshot.routers?.[1].state, bed.snapshot.nodes[0].sentGbps, bed.served]).toEqual(["lost", null, 2]);
  const again = boot(1, 2);
  await bed.pass(2000);
  expect(again.routes).toEqual(routers[1].routes);
});

test("routers keep their routes while the controller is dead, and its successor leaves no gap in them", async () => {
  const { bed, routers } = await relayed();
  bed.perform({ do: "fault", fault: { kind: "kill-controller", seconds: 5 } });
  for (let step = 0; step < 300; step++) {
    await bed.pass(50);
    expect(routers.map(({ routes }) => routes.length)).toEqual([2, 2, 1]);
  }
  expect(bed.snapshot.routers?.map(({ current }) => current)).toEqual([true, true, true]);
});

test("a stop empties every table", async () => {
  const { bed, routers } = await relayed();
  bed.perform({ do: "stop" });
  await bed.pass(200);
  expect(routers.flatMap(({ routes }) => routes)).toEqual([]);
});

test("a table of 200 nodes takes effect only when its last page has come, in any order", () => {
  const routes = Array.from({ length: 200 }, (_, node) => ({
    site: node + 1,
    via: 7,
    terminal: 2,
    shareKbps: 333_333,
  }));
  const [router, texts] = [new Router(), routePages(routes)];
  const reader = new TableReader(router);
  for (const [index, text] of [...texts.entries()].reverse()) {
    expect(router.table).toBe(0);
    expect(reader.take({ table: 5, page: index + 1, pages: texts.length, routes: text })).toBe(true);
  }
  expect([router.table, router.routes]).toEqual([5, routes]);
});

test.each([
  "1:0:3:5",
  "1:0:0:5",
  "256:0:1:5",
  "0:0:1:5",
  "1:0:1:0",
  "1:0:1",
  "1:0:1:5,",
  "1:0:1:5;ls",
  "1:0:1:5,1:2:2:5",
])("a router refuses the routes %s", (routes) => {
  const router = new Router();
  expect([new TableReader(router).take({ table: 5, page: 1, pages: 1, routes }), router.table]).toEqual([false, 0]);
});

test.each([
  [{ via: "linux", interfaces: ["eth1"] }, /one for each terminal of near, which has 2/],
  [{ via: "linux", interfaces: ["eth1", "eth1"] }, /twice/],
  [{ via: "linux", interfaces: ["eth1", "a;reboot"] }, /name of a network interface/],
  [{ via: "linux", interfaces: ["eth1", "eth2"], table: 254 }, /252/],
  [{ via: "linux", interfaces: ["eth1", "eth2"], network: "10.1.0.0/16" }, /differs from another router/],
  [{ via: "rotctld" }, /cannot be a router/],
])("a testbed file is refused for the router %j", (source, says) => {
  const hardware = { "bb/router": { via: "linux", interfaces: ["eth1", "eth2"] }, "near/router": source };
  const testbed = { version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: NEAR_AND_FAR, hardware };
  expect(() => testbedFileSchema.parse(testbed)).toThrow(says);
});
