/** The terminals and units of a testbed, and their names. */
import type { Site, Testbed } from "./testbed.js";
import { UNIT_KINDS, type UnitKind } from "./unit-kinds.js";

/** A transceiver on a gimbal. */
export interface TerminalSpec {
  /** Such as `n4/1`. */
  readonly name: string;
  /** Index into `Network.sites`. */
  readonly site: number;
  /** The names of its units, such as `n4/gimbal-1`. An attenuator exists only where `hardware` lists one. */
  readonly units: Readonly<Record<UnitKind, string>>;
}

export interface UnitSpec {
  readonly name: string;
  readonly kind: UnitKind;
  readonly terminal: TerminalSpec;
}

/** Of a site, a terminal or a unit: `n4` for `n4/gimbal-1`. */
export function siteIdOf(name: string): string {
  const slash = name.indexOf("/");
  return slash < 0 ? name : name.slice(0, slash);
}

/** Its number at its site, from 1. */
export const terminalNumberOf = (terminal: string): number => Number(terminal.split("/")[1]);

/** `n4/gimbal-1` for the gimbal of `n4/1`. */
export const unitOf = (terminal: string, kind: UnitKind): string => terminal.replace("/", `/${kind}-`);

export const terminalsAt = ({ id, transceivers }: Site): string[] =>
  Array.from({ length: transceivers }, (_, index) => `${id}/${index + 1}`);

export function terminalsOf(testbed: Testbed): TerminalSpec[] {
  return [testbed.backbone, ...testbed.nodes].flatMap((place, site) =>
    terminalsAt(place).map((name) => {
      const unit = (kind: UnitKind): string => unitOf(name, kind);
      const units = { transceiver: unit("transceiver"), gimbal: unit("gimbal"), attenuator: unit("attenuator") };
      return { name, site, units };
    }),
  );
}

export function unitsOf(testbed: Testbed): UnitSpec[] {
  return terminalsOf(testbed).flatMap((terminal) =>
    UNIT_KINDS.map((kind) => ({ name: terminal.units[kind], kind, terminal })).filter(
      ({ name, kind }) => kind !== "attenuator" || name in testbed.hardware,
    ),
  );
}

export interface RouterSpec {
  /** Such as `n4/router`. */
  readonly name: string;
  readonly kind: "router";
  /** Index into `Network.sites`. */
  readonly site: number;
}

export const routerName = (siteId: string): string => `${siteId}/router`;
export const isRouterName = (unit: string): boolean => unit.endsWith("/router");

/** Those that `hardware` lists, or with `all` one for each site. */
export function routersOf(testbed: Testbed, all = false): RouterSpec[] {
  return [testbed.backbone, ...testbed.nodes]
    .map(({ id }, site): RouterSpec => ({ name: routerName(id), kind: "router", site }))
    .filter(({ name }) => all || name in testbed.hardware);
}
