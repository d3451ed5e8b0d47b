/** What `fso check` warns of in real units that answer well: parts that do not fit the testbed file. */
import type { Network } from "../core/testbed/network.js";
import { fixedLevel, isReal } from "../core/testbed/reach.js";
import { isDriver } from "../core/testbed/settings/hardware.js";
import { UNIT_KINDS } from "../core/testbed/unit-kinds.js";
import { type UnitSpec, unitsOf } from "../core/testbed/unit-names.js";
import { descriptorOf } from "../devices/drivers/catalogue.js";
import type { Hello } from "../protocol/messages.js";
import type { Sighting } from "./roll-call.js";

/** The C band is about this wide. */
const WAVELENGTH_SLACK_NM = 40;
/** Line coding adds a quarter at most, and a module's rate is rounded up to 100 MBd. */
const MAX_BAUD_PER_BIT = 1.6;

function mismatches({ testbed, ladder }: Network, { terminal }: UnitSpec, { nm, mbaud }: Hello): (string | false)[] {
  const [{ wavelengthNm }, level] = [testbed.link, fixedLevel(testbed, terminal.name)];
  const baudPerBit = mbaud === undefined || level === undefined ? 1 : (1000 * mbaud) / ladder.kbps[level];
  return [
    nm !== undefined &&
      Math.abs(nm - wavelengthNm) > WAVELENGTH_SLACK_NM &&
      `It sends at ${nm} nm, and link.wavelengthNm is ${wavelengthNm}.`,
    (baudPerBit < 1 || baudPerBit > MAX_BAUD_PER_BIT) &&
      `It is made for ${Number(mbaud) / 1000} GBd, and its rateGbps is ${ladder.labels[level ?? 0]}.`,
  ];
}

/** `sightings` are by unit name, of those that can be used. */
export function unitWarnings(network: Network, sightings: ReadonlyMap<string, Partial<Sighting>>): string[] {
  const { testbed } = network;
  const real = unitsOf(testbed).filter(({ name }) => isReal(testbed, name));
  const allDark = real.every(({ name, kind }) => {
    const status = sightings.get(name)?.status;
    return kind !== "transceiver" || (status?.t === "light" && !status.beam);
  });
  return real.flatMap((unit) => {
    const [source, { hello, status } = {}] = [testbed.hardware[unit.name], sightings.get(unit.name)];
    const realKinds = UNIT_KINDS.filter((kind) => isReal(testbed, unit.terminal.units[kind]));
    const strayCdbm = allDark && status?.t === "light" ? status.rx : undefined;
    return [
      isDriver(source) && descriptorOf(source).warning?.(realKinds),
      ...(hello ? mismatches(network, unit, hello) : []),
      strayCdbm !== undefined &&
        `It reads ${strayCdbm / 100} dBm with every beam off, which a search can take for its peer. Raise its floor above that: an SFP's is darkDbm.`,
    ].flatMap((warning) => (warning ? `${unit.name}: ${warning}` : []));
  });
}
