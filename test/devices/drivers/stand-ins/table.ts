/** An optical table: terminals of stand-ins, laid out as no map says, with the light that passes between them. */

import type { Clock } from "../../../../src/core/base/clock.js";
import { type Direction, separationUrad, URAD_PER_DEGREE } from "../../../../src/core/model/geometry.js";
import { ScpiInstrument } from "./scpi.js";
import { SFP_TX_DBM, SfpModule } from "./sfp.js";
import { ZaberChain } from "./zaber.js";

export const TABLE_DIVERGENCE_MRAD = 2;
const FIELD_OF_VIEW_URAD = 5000;
const SAFE_CONE_URAD = 20_000;

/** Two terminals that can see each other, the angles in degrees at which each does, and the loss between them. */
export type Sightline = [a: string, fromA: [number, number], b: string, fromB: [number, number], lossDb: number];

export interface TableTerminal {
  readonly stages: ZaberChain;
  readonly sfp: SfpModule;
  readonly attenuator: ScpiInstrument;
}

export const directionAt = ([azimuthDeg, elevationDeg]: [number, number]): Direction => ({
  azimuthUrad: azimuthDeg * URAD_PER_DEGREE,
  elevationUrad: elevationDeg * URAD_PER_DEGREE,
});

export class Table {
  /** By terminal name. */
  readonly terminals: Record<string, TableTerminal> = {};
  readonly #rays: Sightline[];

  constructor(clock: Clock, sightlines: Sightline[]) {
    this.#rays = sightlines.flatMap(([a, fromA, b, fromB, lossDb]): Sightline[] => [
      [a, fromA, b, fromB, lossDb],
      [b, fromB, a, fromA, lossDb],
    ]);
    for (const name of new Set(this.#rays.map(([from]) => from))) {
      const sfp = new SfpModule();
      sfp.light = () => this.receivedDbm(name);
      this.terminals[name] = { sfp, stages: new ZaberChain(clock), attenuator: new ScpiInstrument() };
    }
  }

  /** The terminals whose beam is on and points at no other. */
  strays(): string[] {
    return Object.keys(this.terminals).filter(
      (name) =>
        this.terminals[name].sfp.shining &&
        !this.#rays.some(([from, angles]) => from === name && this.#offUrad(name, angles) <= SAFE_CONE_URAD),
    );
  }

  receivedDbm(name: string): number {
    const beams = this.#rays
      .filter(
        ([from, , to, back]) =>
          to === name && this.terminals[from].sfp.shining && this.#offUrad(to, back) <= FIELD_OF_VIEW_URAD,
      )
      .map(([from, angles, , , lossDb]) => {
        const pointingDb = 8.686 * (this.#offUrad(from, angles) / (TABLE_DIVERGENCE_MRAD * 500)) ** 2;
        return SFP_TX_DBM - lossDb - pointingDb;
      });
    return Math.max(...beams) - this.terminals[name].attenuator.lossDb(1);
  }

  #offUrad(name: string, angles: [number, number]): number {
    return separationUrad(this.terminals[name].stages.pointing, directionAt(angles));
  }
}
