/**
 * The `ip` and `tc` commands of a router. Site N has the addresses A.B.N.0/24, and is itself A.B.N.1. Each node has a
 * route, and an HTB class on each interface by which its packets leave.
 *
 * Neighbours are entered by hand, and a site's interfaces all get one known MAC address. ARP would try a link that has
 * just turned to a new peer only once a second.
 */
import type { Route } from "../../../protocol/routes.js";
import { batch } from "../base/shell.js";

export interface RouterSetup {
  readonly site: number;
  /** By terminal. */
  readonly interfaces: readonly string[];
  /** Such as `10.77.0.0/16`. */
  readonly network: string;
  readonly table: number;
  readonly scale: number;
}

export const FRAME_BYTES = 1514;
/** What a shaper may make up for at once, after the kernel has kept it waiting. */
const BURST_SECONDS = 0.01;
const QUEUE_SECONDS = 0.05;
/** A queue must hold a few of the 64 kB packets that the kernel cuts into frames only later. */
const MIN_QUEUE_BYTES = 200_000;
const FIRST_CLASS = 0x100;
/** It takes whatever belongs to no served node, and has no room. */
const NO_SHARE_CLASS = "ffff";

const prefixOf = (network: string, site: number): string => network.replace(/0\.0\/16$/, `${site}`);
export const addressOf = (network: string, site: number): string => `${prefixOf(network, site)}.1`;
const subnetOf = (network: string, site: number): string => `${prefixOf(network, site)}.0/24`;
export const macOf = (site: number): string => `02:66:73:6f:00:${site.toString(16).padStart(2, "0")}`;
const classOf = (site: number): string => (FIRST_CLASS + site).toString(16);

/** The figures of a shaper for a rate of the plan. */
export function shaperFor(kbps: number, scale: number): { rate: string; burstBytes: number; queueBytes: number } {
  const bytesPerSecond = Math.max(125, Math.round(kbps * 125 * scale));
  return {
    rate: `${8 * bytesPerSecond}bit`,
    burstBytes: Math.max(2 * FRAME_BYTES, Math.round(bytesPerSecond * BURST_SECONDS)),
    queueBytes: Math.max(MIN_QUEUE_BYTES, Math.round(bytesPerSecond * QUEUE_SECONDS)),
  };
}

/** Leaves no route and no class. Packets for the network are then refused, and do not leak to a default route. */
export function clearing({ interfaces, network, table }: RouterSetup): string[] {
  return [
    `ip route replace unreachable ${network} metric 1000 table ${table}`,
    `ip route flush table ${table} type unicast`,
    ...interfaces.map((name) => `tc qdisc del dev ${name} root 2>/dev/null || true`),
  ];
}

/** From any state to one with no routes. Some cards take a new MAC address only while down, so only `unnamed` do. */
export function setup(router: RouterSetup, unnamed = router.interfaces): string[] {
  const { site, interfaces, network, table } = router;
  return [
    ...clearing(router),
    `[ -n "$(ip rule show to ${network} table ${table})" ] || ip rule add to ${network} table ${table}`,
    ...batch("ip -batch -", [
      ...unnamed.flatMap((name) => [`link set dev ${name} down`, `link set dev ${name} address ${macOf(site)}`]),
      ...interfaces.flatMap((name) => [
        `link set dev ${name} up`,
        `address replace ${addressOf(network, site)}/32 dev ${name}`,
      ]),
      `route replace throw ${subnetOf(network, site)} table ${table}`,
    ]),
    ...interfaces.map((name) => `echo 1 > /proc/sys/net/ipv4/conf/${name}/forwarding`),
    ...batch(
      "tc -batch -",
      interfaces.flatMap((name) => [
        `qdisc add dev ${name} root handle 1: htb default ${NO_SHARE_CLASS}`,
        `class add dev ${name} parent 1: classid 1:${NO_SHARE_CLASS} htb rate 8kbit quantum ${FRAME_BYTES}`,
        `qdisc add dev ${name} parent 1:${NO_SHARE_CLASS} pfifo limit 0`,
      ]),
    ),
  ];
}

/** One node's packets on one interface. */
export interface Lane {
  readonly site: number;
  readonly device: string;
  readonly toBackbone: boolean;
  readonly shareKbps: number;
}

/** A node behind the router has two: toward the node, and on the router's uplink. */
export function lanesOf({ site: own, interfaces }: RouterSetup, routes: readonly Route[]): Lane[] {
  const uplink = routes.find(({ site }) => site === own);
  return routes.flatMap(({ site, terminal, shareKbps }) => [
    ...(uplink ? [{ site, shareKbps, device: interfaces[uplink.terminal - 1], toBackbone: true }] : []),
    ...(site === own ? [] : [{ site, shareKbps, device: interfaces[terminal - 1], toBackbone: false }]),
  ]);
}

export const laneKey = ({ device, site }: Pick<Lane, "device" | "site">): string => `${device} ${site}`;
const sameLane = (a: Lane, b: Lane): boolean => laneKey(a) === laneKey(b) && a.toBackbone === b.toBackbone;

function classChanges({ network, scale }: RouterSetup, before: readonly Lane[], after: readonly Lane[]): string[] {
  const removals = before
    .filter((lane) => !after.some((other) => sameLane(lane, other)))
    .flatMap(({ device, site }) => [
      `filter del dev ${device} parent 1: protocol ip pref ${site}`,
      `class del dev ${device} classid 1:${classOf(site)}`,
    ]);
  const additions = after.flatMap((lane) => {
    const { site, device, toBackbone, shareKbps } = lane;
    const old = before.find((other) => sameLane(lane, other));
    if (old?.shareKbps === shareKbps) return [];
    const [id, { rate, burstBytes, queueBytes }] = [classOf(site), shaperFor(shareKbps, scale)];
    const bursts = `burst ${burstBytes} cburst ${burstBytes} quantum ${FRAME_BYTES}`;
    const match = `match ip ${toBackbone ? "src" : "dst"} ${subnetOf(network, site)}`;
    return [
      `class replace dev ${device} parent 1: classid 1:${id} htb rate ${rate} ${bursts}`,
      `qdisc replace dev ${device} parent 1:${id} handle ${id}: bfifo limit ${queueBytes}`,
      ...(old ? [] : [`filter add dev ${device} parent 1: protocol ip pref ${site} u32 ${match} flowid 1:${id}`]),
    ];
  });
  return [...removals, ...additions];
}

function routeChanges(router: RouterSetup, before: readonly Route[], after: readonly Route[]): string[] {
  const { interfaces, network, table } = router;
  const targetOf = (site: number): string => (site === router.site ? network : subnetOf(network, site));
  const removals = before
    .filter((old) => !after.some(({ site }) => site === old.site))
    .map(({ site, terminal }) => `route del ${targetOf(site)} dev ${interfaces[terminal - 1]} table ${table}`);
  const additions = after.flatMap(({ site, via, terminal }) => {
    if (before.some((old) => old.site === site && old.via === via && old.terminal === terminal)) return [];
    const gateway = `${addressOf(network, via)} dev ${interfaces[terminal - 1]}`;
    return [
      `neighbour replace ${gateway} lladdr ${macOf(via)} nud permanent`,
      `route replace ${targetOf(site)} via ${gateway} onlink table ${table}`,
    ];
  });
  return [...removals, ...additions];
}

/** From one table to the next. A node whose route and share stay is not disturbed. */
export function change(router: RouterSetup, before: readonly Route[], after: readonly Route[]): string[] {
  return [
    ...batch("tc -batch -", classChanges(router, lanesOf(router, before), lanesOf(router, after))),
    ...batch("ip -batch -", routeChanges(router, before, after)),
  ];
}

/** Changes nothing. `readSurvey` takes what it prints. */
export function survey({ interfaces, table }: RouterSetup): string[] {
  return [
    `ip route show table ${table} type unicast`,
    ...batch(
      "tc -statistics -batch -",
      interfaces.map((name) => `class show dev ${name}`),
    ),
  ];
}

/** Undefined if the kernel no longer has the routes, as after an interface was taken down. Else bytes, by `laneKey`. */
export function readSurvey(
  router: RouterSetup,
  routes: readonly Route[],
  lines: readonly string[],
): Map<string, number> | undefined {
  const classes = [...lines.join("\n").matchAll(/^class htb 1:(\w+) .*\n Sent (\d+) bytes/gm)];
  // `tc` does not name the interface, but lists them as they were asked for, and so many classes for each.
  const lanes = lanesOf(router, routes);
  const bytes = new Map<string, number>();
  for (const device of router.interfaces) {
    const own = lanes.filter((lane) => lane.device === device);
    const found = new Map(classes.splice(0, own.length + 1).map(([, id, sent]) => [id, Number(sent)]));
    if (!found.has(NO_SHARE_CLASS) || !own.every(({ site }) => found.has(classOf(site)))) return undefined;
    for (const lane of own) bytes.set(laneKey(lane), found.get(classOf(lane.site)) ?? 0);
  }
  return lines.filter((line) => line.includes(" via ")).length === routes.length ? bytes : undefined;
}
