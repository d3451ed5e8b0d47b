/**
 * A network namespace for each site, inside namespaces of the run's own. Their first process is a shell that reads from
 * this one. However this one ends, that shell then ends, and the kernel removes all that was made or started in them.
 */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Clock } from "../../core/base/clock.js";
import { InputError, messageOf, RunError } from "../../core/base/errors.js";
import { listOf } from "../../core/base/spelling.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { routersOf, terminalNumberOf, terminalsOf } from "../../core/testbed/unit-names.js";
import { programLine } from "../../devices/drivers/base/program.js";
import { adminPath, batch, Shell } from "../../devices/drivers/base/shell.js";
import { addressOf } from "../../devices/drivers/linux/commands.js";
import { DEFAULT_NETWORK } from "../../devices/drivers/linux/index.js";
import { entering, inSite, namespaceOf, type Sites } from "./site-command.js";

/** With the Debian package of each. */
const TOOLS = { ip: "iproute2", tc: "iproute2", nft: "nftables", unshare: "util-linux", nsenter: "util-linux" };
const UNSHARE = "unshare --user --map-root-user --net --mount --pid --fork --kill-child".split(" ");

const FORBIDDEN =
  "Ordinary users need user namespaces: `sysctl user.max_user_namespaces` must not be 0, and on Ubuntu " +
  "`kernel.apparmor_restrict_unprivileged_userns` must be 0. A container needs `--security-opt seccomp=unconfined " +
  "--security-opt systempaths=unconfined`.";

/** Throws unless each tool is installed. */
export function demandTools(what: string, packages: Readonly<Record<string, string>>): void {
  const folders = adminPath().split(delimiter);
  const missing = Object.keys(packages).filter((tool) => !folders.some((folder) => existsSync(join(folder, tool))));
  if (missing.length === 0) return;
  const install = [...new Set(missing.map((tool) => packages[tool]))].join(" ");
  throw new RunError(`${what} needs ${listOf(missing, "and")}. On Debian or Ubuntu: sudo apt install ${install}`);
}

/** A terminal's interface in its site, by its number there from 1. */
export const siteInterface = (terminal: number): string => `fso${terminal}`;
/** The other end of that, in the air, by the terminal's index in the whole testbed. */
export const airInterface = (index: number): string => `air${index}`;

function building(testbed: Testbed, ids: readonly string[]): string[] {
  const hosts = ids.map((id, site) => `${addressOf(DEFAULT_NETWORK, site)} ${id}`);
  const terminals = terminalsOf(testbed);
  const pairs = terminals.flatMap(({ name, site }, index) => [
    `link add ${airInterface(index)} type veth peer name ${siteInterface(terminalNumberOf(name))} netns ${namespaceOf(site)}`,
    `link set ${airInterface(index)} up`,
  ]);
  return [
    "mount -t proc proc /proc",
    "mount -t tmpfs tmpfs /run",
    ...batch("cat > /run/hosts", ["127.0.0.1 localhost", "::1 localhost", ...hosts]),
    "mount --bind /run/hosts /etc/hosts",
    // Or the air would send neighbour discovery of its own.
    "[ ! -d /proc/sys/net/ipv6 ] || echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6",
    ...batch("ip -batch -", [...ids.map((_, site) => `netns add ${namespaceOf(site)}`), ...pairs]),
    ...ids.map((_, site) => `ip -netns ${namespaceOf(site)} link set lo up`),
  ];
}

export class Namespaces {
  private constructor(
    /** In the air's namespace, from which `ip netns` reaches every site's. */
    readonly shell: Shell,
    readonly sites: Sites,
    private readonly clock: Clock,
  ) {}

  /** Throws, and says what is missing, where this cannot work. */
  static async open(testbed: Testbed, clock: Clock): Promise<Namespaces> {
    const [real] = routersOf(testbed);
    if (real) throw new InputError(`${real.name} is a real router, and emulated traffic cannot pass through it.`);
    if (process.platform !== "linux") {
      throw new RunError("Traffic needs Linux, for its network namespaces. Use a Linux machine or a virtual one.");
    }
    demandTools("Traffic", TOOLS);
    const ids = [testbed.backbone, ...testbed.nodes].map(({ id }) => id);
    const shell = new Shell(clock, (program) => programLine(program, clock), UNSHARE);
    const failed = async (what: string, error: unknown, advice: string): Promise<never> => {
      await shell.close();
      throw new RunError(`Traffic needs ${what} (${messageOf(error)}). ${advice}`);
    };
    // Until /proc is mounted anew, it gives the numbers that processes have outside: here, the parent of this subshell.
    const [pid] = await shell
      .run(["read -r _ _ _ parent _ < /proc/self/stat", "echo $parent"])
      .catch((error) => failed("namespaces, which this user may not make", error, FORBIDDEN));
    await shell
      .run(building(testbed, ids))
      .catch((error) => failed("mounts and veth pairs in its namespaces", error, FORBIDDEN));
    return new Namespaces(shell, { pid: Number(pid), ids }, clock);
  }

  /** The command that starts a program in a site's network. */
  inSite(site: number): string[] {
    return inSite(this.sites, site);
  }

  /** Another like `shell`, for commands that must not hold that one up. */
  openShell(): Shell {
    return new Shell(this.clock, (program) => programLine(program, this.clock), entering(this.sites));
  }

  close(): Promise<void> {
    return this.shell.close();
  }
}
