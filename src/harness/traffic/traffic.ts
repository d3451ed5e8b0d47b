/** Real packets in an emulated world: the air between the sites' namespaces, and the Linux driver as each one's router. */
import type { Context } from "../../controller/context.js";
import { messageOf, RunError } from "../../core/base/errors.js";
import type { Random } from "../../core/base/random.js";
import { type RouterSpec, routersOf } from "../../core/testbed/unit-names.js";
import { DrivenUnit } from "../../devices/driver-host/driven-unit.js";
import { programLine } from "../../devices/drivers/base/program.js";
import type { Shell } from "../../devices/drivers/base/shell.js";
import { addressOf, clearing, type RouterSetup } from "../../devices/drivers/linux/commands.js";
import { DEFAULT_NETWORK, DEFAULT_TABLE, LinuxRouter } from "../../devices/drivers/linux/index.js";
import type { World } from "../../devices/emulated/world.js";
import type { Transport, Wiring } from "../../protocol/transport.js";
import { memoryWiring } from "../../transport/memory.js";
import { Air } from "./air.js";
import { demandTools, type Namespaces, siteInterface } from "./namespaces.js";
import { namespaceOf, type Sites } from "./site-command.js";

export interface TrafficPlan {
  /** Whoever opened them closes them. */
  readonly namespaces: Namespaces;
  readonly scale: number;
}

/** A router is a computer on a network, not a board on a serial line. */
const LINE_BAUD = 10_000_000;
const PING_SECONDS = 0.5;

export function routerSetup(site: number, terminals: number, scale: number): RouterSetup {
  const interfaces = Array.from({ length: terminals }, (_, index) => siteInterface(index + 1));
  return { site, interfaces, scale, network: DEFAULT_NETWORK, table: DEFAULT_TABLE };
}

interface EmulatedRouter {
  readonly spec: RouterSpec;
  readonly setup: RouterSetup;
  unit?: DrivenUnit;
  /** The end of its last boot or power cut. */
  settled: Promise<void>;
}

export class Traffic {
  readonly sites: Sites;
  /** Rejects if the kernel refuses a command, or the namespaces are gone. Packets then no longer follow the world. */
  readonly failed: Promise<never>;
  readonly #wiring: Wiring;
  readonly #air: Air;
  /** By name. */
  readonly #routers = new Map<string, EmulatedRouter>();
  #fail: (error: unknown) => void = () => {};
  #chores: Shell | undefined;
  #closed = false;

  constructor(
    private readonly context: Context,
    world: World,
    private readonly random: Random,
    private readonly plan: TrafficPlan,
  ) {
    const { network, clock } = context;
    const { namespaces, scale } = plan;
    this.sites = namespaces.sites;
    this.failed = new Promise((_, reject) => {
      this.#fail = (error) => this.#closed || reject(new RunError(`Traffic cannot be carried: ${messageOf(error)}`));
    });
    this.failed.catch(() => {});
    this.#wiring = memoryWiring(clock, LINE_BAUD);
    this.#air = new Air(world, namespaces.shell, scale, clock, this.#fail);
    for (const spec of routersOf(network.testbed, true)) {
      const setup = routerSetup(spec.site, network.sites[spec.site].transceivers, scale);
      this.#routers.set(spec.name, { spec, setup, settled: Promise.resolve() });
      this.setPowered(spec.name, true);
    }
  }

  /** Adds the lines to the routers. */
  around(rest: Transport): Transport {
    const { controllerSide } = this.#wiring;
    return { connect: (unit, listener) => (this.#routers.has(unit) ? controllerSide : rest).connect(unit, listener) };
  }

  /** Without power, a router forgets its routes and forwards nothing. Its site's programs run on. */
  setPowered(name: string, powered: boolean): void {
    const router = this.#routers.get(name);
    if (!router) return;
    router.settled = router.settled.then(() => (powered ? this.#boot(router) : this.#cut(router))).catch(this.#fail);
  }

  /** Those of the sites whose ping the backbone answers just now. */
  async reachable(sites: readonly number[]): Promise<number[]> {
    if (sites.length === 0) return [];
    demandTools("The condition `reachable`", { ping: "iputils-ping" });
    const ping = `ping -n -c 1 -W ${PING_SECONDS} ${addressOf(DEFAULT_NETWORK, 0)} >/dev/null 2>&1`;
    const pings = sites.map((site) => `ip netns exec ${namespaceOf(site)} ${ping} && echo ${site} &`);
    return (await this.#run([...pings, "wait"])).map(Number);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#air.close();
    await Promise.all([...this.#routers.values()].map((router) => router.settled.then(() => router.unit?.close())));
    await this.#chores?.close();
  }

  #run(script: readonly string[]): Promise<string[]> {
    this.#chores ??= this.plan.namespaces.openShell();
    return this.#chores.run(script);
  }

  #boot(router: EmulatedRouter): void {
    if (this.#closed) return;
    const { clock, emit } = this.context;
    const { name, site } = router.spec;
    const enter = this.plan.namespaces.inSite(site);
    router.unit = new DrivenUnit({
      ...{ name, clock, random: this.random, transport: this.#wiring.unitSide },
      driver: new LinuxRouter(router.setup, clock, (program) => programLine(program, clock), enter),
      onProblem: (problem) => emit("notice", "error", name, `${name}: ${problem}`),
    });
  }

  async #cut(router: EmulatedRouter): Promise<void> {
    await router.unit?.close();
    router.unit = undefined;
    await this.#run([`ip netns exec ${namespaceOf(router.spec.site)} sh -e <<'CUT'`, ...clearing(router.setup), "CUT"]);
  }
}
