/** Checks across the sections of a testbed file that describe real parts. */

import { type Ladder, ladderOf, levelNamed, NO_LEVEL } from "../model/ladder.js";
import { levelsOf, opticsAt, opticsOf } from "./optics.js";
import { isReal } from "./reach.js";
import { type DriverDescriptions, portName } from "./settings/drivers.js";
import { fixedRateOf, isDriver, type UnitSource } from "./settings/hardware.js";
import type { Complain, LinkSettings, Testbed } from "./testbed.js";
import { routersOf, terminalsOf, unitsOf } from "./unit-names.js";

function checkSensitivity(optics: LinkSettings, ladder: Ladder, place: PropertyKey[], complain: Complain): void {
  const levels = levelsOf(optics, ladder);
  const byLevel: number[] = [];
  for (const [rate, dbm] of Object.entries(optics.sensitivityDbm ?? {})) {
    const level = levelNamed(ladder, rate);
    if (level === NO_LEVEL) complain([...place, rate], `is not one of link.ratesGbps (${ladder.labels.join(", ")})`);
    else if (level in byLevel) complain([...place, rate], `repeats the rate ${ladder.labels[level]}`);
    else byLevel[level] = dbm;
  }
  const missing = levels.filter((level) => !(level in byLevel)).map((level) => ladder.labels[level]);
  if (missing.length > 0) complain(place, `has no value for ${missing.join(", ")} Gbps. Give one for each rate`);
  const odd = levels.findIndex((level, index) => byLevel[level] < byLevel[levels[index - 1]]);
  if (odd > 0)
    complain(place, `needs less power at ${ladder.labels[levels[odd]]} Gbps than at ${ladder.labels[levels[odd - 1]]}`);
}

export function checkOptics(testbed: Testbed, complain: Complain): void {
  const { link, backbone, nodes } = testbed;
  const ladder = ladderOf(link.ratesGbps);
  if (link.sensitivityDbm) checkSensitivity(link, ladder, ["link", "sensitivityDbm"], complain);
  for (const [index, site] of [backbone, ...nodes].entries()) {
    const place = [...(index === 0 ? ["backbone"] : ["nodes", index - 1]), "link"];
    const stray = site.link?.ratesGbps?.findIndex((rate) => levelNamed(ladder, rate) === NO_LEVEL) ?? -1;
    if (stray >= 0) {
      complain(
        [...place, "ratesGbps", stray],
        `is not one of link.ratesGbps (${ladder.labels.join(", ")}). Add it there`,
      );
    } else if (site.link?.sensitivityDbm)
      checkSensitivity(opticsOf(testbed, site), ladder, [...place, "sensitivityDbm"], complain);
  }
}

/** What no two units can share: a serial port, or a device that is reached in another way. */
function addressOf(source: UnitSource, drivers: DriverDescriptions): string | undefined {
  if ("baud" in source && (source.path ?? source.usbSerial)) return portName(source);
  return isDriver(source) ? drivers[source.via].address(source) : undefined;
}

/** Each is a machine of its own, so two may well have the same settings. */
function checkRouters(testbed: Testbed, complain: Complain, drivers: DriverDescriptions): void {
  const networks = new Set<unknown>();
  for (const { name, site } of routersOf(testbed)) {
    const [source, place] = [testbed.hardware[name], ["hardware", name]];
    const { id, transceivers } = [testbed.backbone, ...testbed.nodes][site];
    if (source.via === "firmware" || (isDriver(source) && !drivers[source.via].kinds.includes("router"))) {
      complain([...place, "via"], `is "${source.via}", which cannot be a router. Use "linux"`);
    } else if ("interfaces" in source) {
      if (source.interfaces.length !== transceivers)
        complain([...place, "interfaces"], `must name one for each terminal of ${id}, which has ${transceivers}`);
      if (networks.add(source.network).size > 1)
        complain([...place, "network"], "differs from another router's. Give them all the same");
    }
  }
}

export function checkHardware(testbed: Testbed, complain: Complain, drivers: DriverDescriptions): void {
  const units = unitsOf(testbed);
  const ladder = ladderOf(testbed.link.ratesGbps);
  const users = new Map<string, string>();
  const routers = routersOf(testbed).map(({ name }) => name);
  checkRouters(testbed, complain, drivers);
  for (const [name, source] of Object.entries(testbed.hardware)) {
    if (routers.includes(name)) continue;
    const place = ["hardware", name];
    const address = addressOf(source, drivers);
    if (address !== undefined) {
      if (users.has(address))
        complain(place, `is the same device as ${users.get(address)} (${address}). Give each its own`);
      users.set(address, name);
    }
    const rate = fixedRateOf(source);
    const unit = units.find((candidate) => candidate.name === name);
    if (!unit) complain(place, `is not a unit of this testbed. Units have names like "${units.at(-1)?.name}"`);
    else if (isDriver(source) && !drivers[source.via].kinds.includes(unit.kind)) {
      complain(
        [...place, "via"],
        `is "${source.via}", which drives ${drivers[source.via].kinds.join("s and ")}s, not ${unit.kind}s`,
      );
    } else if (unit.kind === "attenuator" && !isReal(testbed, unit.terminal.units.transceiver)) {
      complain(
        place,
        `stands before an emulated receiver, where it does nothing. List a real ${unit.terminal.units.transceiver}`,
      );
    } else if (source.via === "firmware" && unit.kind === "attenuator") {
      complain([...place, "via"], 'is "firmware", which runs transceivers and gimbals, not attenuators');
    } else if (rate !== undefined && unit.kind !== "transceiver") {
      complain([...place, "rateGbps"], `is a setting of transceivers, not of ${unit.kind}s`);
    } else if (rate !== undefined && levelNamed(ladder, rate) === NO_LEVEL) {
      complain([...place, "rateGbps"], `is not one of link.ratesGbps (${ladder.labels.join(", ")}). Add it there`);
    } else if (rate !== undefined && !levelsOf(opticsAt(testbed, name), ladder).includes(levelNamed(ladder, rate))) {
      complain([...place, "rateGbps"], "is not one of its site's link.ratesGbps. Add it there");
    }
  }
}

export function checkTerminals(testbed: Testbed, complain: Complain): void {
  const terminals = terminalsOf(testbed);
  const ids = [testbed.backbone, ...testbed.nodes].map((site) => site.id);
  const siteOf = (name: string): number | undefined => terminals.find((terminal) => terminal.name === name)?.site;
  const example = `Terminals have names like "${terminals.at(-1)?.name}"`;
  testbed.emulation.tracker.only?.forEach((name, index) => {
    if (ids.includes(name) || siteOf(name) !== undefined) return;
    complain(["emulation", "tracker", "only", index], `is neither a terminal nor a node. ${example}`);
  });
  for (const [name, { facing }] of Object.entries(testbed.terminals)) {
    const site = ids.includes(name) ? ids.indexOf(name) : siteOf(name);
    if (site === undefined) complain(["terminals", name], `is neither a terminal nor a node. ${example}`);
    else if (facing !== undefined && (siteOf(facing) ?? site) === site) {
      complain(["terminals", name, "facing"], `must name a terminal of another node. ${example}`);
    }
  }
}
