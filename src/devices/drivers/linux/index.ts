/** A Linux machine as a site's router, through `ip` and `tc`. What it has set stays in force when the driver ends. */
import { z } from "zod";
import type { Clock } from "../../../core/base/clock.js";
import { messageOf, RunError } from "../../../core/base/errors.js";
import type { Route } from "../../../protocol/routes.js";
import type { RouterHardware, RouterReading } from "../../hardware.js";
import { type Buses, defineDriver } from "../base/descriptor.js";
import { Driver } from "../base/driver.js";
import { Shell } from "../base/shell.js";
import { addressOf, change, laneKey, lanesOf, macOf, type RouterSetup, readSurvey, setup, survey } from "./commands.js";

export const DEFAULT_NETWORK = "10.77.0.0/16";
export const DEFAULT_TABLE = 77;
export const MIN_SCALE = 0.0001;

const COUNT_MS = 1000;
const CAP_NET_ADMIN = 1n << 12n;
const BYTE = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";

const settings = z.strictObject({
  via: z.literal("linux"),
  interfaces: z
    .array(z.string().regex(/^[A-Za-z0-9][\w.-]{0,14}$/, "must be the name of a network interface, such as eth1"))
    .min(1)
    .refine((names) => new Set(names).size === names.length, "names an interface twice. Each terminal has its own")
    .describe("The interface of each of the site's terminals, in their order. The router takes them over"),
  network: z
    .string()
    .regex(new RegExp(`^${BYTE}\\.${BYTE}\\.0\\.0/16$`), `must be a network of 16 bits, such as ${DEFAULT_NETWORK}`)
    .default(DEFAULT_NETWORK)
    .describe("The same at every site. The Nth node has its Nth /24"),
  table: z.int().min(1).max(252).default(DEFAULT_TABLE).describe("A routing table that nothing else uses"),
  scale: z.number().min(MIN_SCALE).max(1).default(1).describe("Real rates, as a part of the plan's"),
});

const linksSchema = z.array(
  z.object({
    ifname: z.string(),
    address: z.string().optional(),
    addr_info: z.array(z.object({ local: z.string(), scope: z.string() })).default([]),
  }),
);

interface Table {
  readonly token: number;
  readonly routes: readonly Route[];
}

export class LinuxRouter extends Driver implements RouterHardware {
  readonly kind = "router";
  readonly active = false;
  readonly terminals: number;
  readonly scale: number;
  #shell: Shell | undefined;
  /** The interfaces that have yet to get the site's MAC address. */
  #unnamed: string[] = [];
  #wanted: Table | undefined;
  /** Undefined while it is not known what the kernel has. */
  #applied: Table | undefined;
  /** By lane, at the last count. */
  #bytes = new Map<string, number>();
  /** By site. */
  #kilobits = new Map<number, number>();
  #countedAtMs = 0;

  /** `enter` is a command that starts its shell in another network namespace. */
  constructor(
    private readonly router: RouterSetup,
    clock: Clock,
    private readonly program: Buses["program"],
    private readonly enter: readonly string[] = [],
  ) {
    super(clock);
    this.terminals = router.interfaces.length;
    this.scale = router.scale;
  }

  setRoutes(token: number, routes: readonly Route[]): void {
    if (token !== this.#wanted?.token) this.#wanted = { token, routes };
    this.wake();
  }

  read(): RouterReading {
    const table = this.#applied?.token ?? 0;
    return { table, kilobits: this.#kilobits, countedAtMs: this.#countedAtMs, fault: this.fault };
  }

  protected get busy(): boolean {
    return this.#wanted !== this.#applied;
  }

  protected summary(): string {
    return `${this.#applied?.token}`;
  }

  protected async connect(): Promise<string> {
    if (process.platform !== "linux") throw new RunError("A router needs Linux.");
    const { site, interfaces, network, table } = this.router;
    const shell = new Shell(this.clock, this.program, this.enter);
    this.#shell = shell;
    const [version, capabilities, links, ...routes] = await shell.run([
      'command -v ip >/dev/null && command -v tc >/dev/null || { echo "A router needs ip and tc. Install iproute2."; exit 1; }',
      "ip -Version",
      "grep CapEff /proc/self/status",
      "ip -json address show",
      `ip route show table ${table} 2>/dev/null || true`,
    ]);
    if (!(BigInt(`0x${capabilities.split(/\s/).at(-1)}`) & CAP_NET_ADMIN)) {
      throw new RunError("This user may not change the network. Run as root, or with the capability CAP_NET_ADMIN.");
    }
    const foreign = routes.find((route) => !route.replace(/^[a-z]+ /, "").startsWith(network.replace("0.0/16", "")));
    if (foreign) throw new RunError(`Routing table ${table} is in use (${foreign.trim()}). Choose another \`table\`.`);
    const found = linksSchema.parse(JSON.parse(links));
    this.#unnamed = interfaces.filter((name) => {
      const link = found.find(({ ifname }) => ifname === name);
      if (!link) throw new RunError(`There is no interface ${name}. \`ip link\` lists them.`);
      // It may be the one over which the machine is reached.
      const other = link.addr_info.find(({ local, scope }) => scope !== "link" && local !== addressOf(network, site));
      if (other)
        throw new RunError(`${name} is in use, as ${other.local}. Give only interfaces that lead to terminals.`);
      return link.address !== macOf(site);
    });
    return `Linux, ${version.match(/iproute2-[\w.]+/)?.[0] ?? "iproute2"}`;
  }

  protected async poll(): Promise<undefined> {
    const [shell, wanted, applied] = [this.#shell as Shell, this.#wanted, this.#applied];
    if (wanted && wanted !== applied) await this.#apply(shell, wanted);
    else if (applied && this.clock.nowMs() - this.#countedAtMs >= COUNT_MS) await this.#count(shell, applied);
    return undefined;
  }

  /** The wanted routes are kept: they light nothing, and a fault should last for as long as they cannot be set. */
  protected async disconnect(): Promise<void> {
    this.#applied = undefined;
    await this.#shell?.close();
  }

  async #apply(shell: Shell, wanted: Table): Promise<void> {
    const { router } = this;
    const before = this.#applied?.routes;
    const script = [...(before ? [] : setup(router, this.#unnamed)), ...change(router, before ?? [], wanted.routes)];
    await shell.run(script).catch((error) => {
      throw new RunError(`The routes cannot be set: ${messageOf(error)}`);
    });
    const kept = before ? lanesOf(router, wanted.routes).map(laneKey) : [];
    this.#bytes = new Map([...this.#bytes].filter(([key]) => kept.includes(key)));
    [this.#applied, this.#unnamed] = [wanted, []];
  }

  async #count(shell: Shell, { routes }: Table): Promise<void> {
    const { router } = this;
    const bytes = readSurvey(router, routes, await shell.run(survey(router)));
    if (!bytes) {
      this.#applied = undefined;
      return;
    }
    const totals = this.#kilobits;
    const kilobits = new Map(router.site === 0 ? [] : [[router.site, totals.get(router.site) ?? 0]]);
    for (const { site, via, terminal } of routes) {
      if (site !== router.site && site !== via) continue;
      const key = laneKey({ site, device: router.interfaces[terminal - 1] });
      const [now, then] = [bytes.get(key) ?? 0, this.#bytes.get(key) ?? 0];
      // A class that was made anew counts from zero.
      kilobits.set(site, (totals.get(site) ?? 0) + (now < then ? now : now - then) / 125);
    }
    [this.#bytes, this.#kilobits, this.#countedAtMs] = [bytes, kilobits, this.clock.nowMs()];
  }
}

export const linux = defineDriver({
  settings,
  kinds: ["router"],
  address: ({ table }) => `routing table ${table}`,
  create: (source, { site, clock, buses }) => new LinuxRouter({ ...source, site }, clock, buses.program),
});
