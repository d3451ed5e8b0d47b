/** The light that passes between the terminals on one channel. */
import { apartUrad, type Direction, NO_OFFSET } from "../../core/model/geometry.js";
import { beamLossDb } from "../../core/model/loss.js";
import { dbmOf, milliwatts } from "../../core/model/power.js";
import type { Network } from "../../core/testbed/network.js";
import type { EmulatedTerminal } from "./parts/terminal.js";
import type { Weather } from "./weather.js";

export class Light {
  constructor(
    private readonly network: Network,
    private readonly weather: Weather,
  ) {}

  /** Shows a terminal's angle sensor the brightest beacon. A terminal without a tracker has only its beam to show. */
  track(receiver: EmulatedTerminal): void {
    const { tracker } = receiver.transceiver;
    if (!tracker) return;
    const { tracker: settings, transceiver } = this.network.testbed.emulation;
    let [beacon, brightestDbm]: [Direction | undefined, number] = [undefined, transceiver.floorDbm];
    for (const sender of receiver.neighbours) {
      if (!this.#passes(sender, receiver)) continue;
      const place = receiver.toward(sender.place);
      if (apartUrad(place, NO_OFFSET) > tracker.viewUrad) continue;
      const hasBeacon = sender.transceiver.tracker !== undefined;
      if (hasBeacon && apartUrad(sender.toward(receiver.place), NO_OFFSET) > settings.beaconMrad * 1000) continue;
      const dbm = this.#onPeakDbm(sender, receiver) - (hasBeacon ? 0 : this.#pointingLossDb(sender, receiver));
      if (dbm >= brightestDbm) [beacon, brightestDbm] = [place, dbm];
    }
    tracker.see(receiver.axis, beacon);
  }

  illuminate(receiver: EmulatedTerminal, nowMs: number): void {
    let facing: EmulatedTerminal | undefined;
    let strongestDbm = -Infinity;
    let othersMw = 0;
    for (const sender of receiver.neighbours) {
      if (!this.#passes(sender, receiver)) continue;
      const couplingDb = this.#couplingLossDb(sender, receiver);
      if (couplingDb === Infinity) continue;
      const powerDbm = this.#onPeakDbm(sender, receiver) - this.#pointingLossDb(sender, receiver) - couplingDb;
      if (facing) othersMw += milliwatts(Math.min(powerDbm, strongestDbm));
      if (powerDbm <= strongestDbm) continue;
      facing = sender;
      strongestDbm = powerDbm;
    }
    receiver.facing = facing;
    // Other beams add to the reading, and close the eye of the strongest by as much.
    const totalDbm = othersMw > 0 ? dbmOf(milliwatts(strongestDbm) + othersMw) : strongestDbm;
    const signalDbm = othersMw > 0 ? dbmOf(milliwatts(strongestDbm) - othersMw) : strongestDbm;
    receiver.transceiver.receive(nowMs, facing?.transceiver, totalDbm, signalDbm);
  }

  #passes(sender: EmulatedTerminal, receiver: EmulatedTerminal): boolean {
    return (
      sender.transceiver.emitting && sender.site !== receiver.site && !sender.gimbal.blind && !receiver.gimbal.blind
    );
  }

  #onPeakDbm(sender: EmulatedTerminal, receiver: EmulatedTerminal): number {
    const airDb = this.weather.airLossDb(this.network.path(sender.site, receiver.site));
    return this.network.optics[sender.site].txPowerDbm - sender.laser.clearLossDb[receiver.site] - airDb;
  }

  #pointingLossDb(sender: EmulatedTerminal, receiver: EmulatedTerminal): number {
    const { order } = this.network.testbed.emulation.beam;
    const halfWidths = sender.offUrad(receiver.place) / (sender.laser.divergenceMrad * 500);
    return beamLossDb(halfWidths, order);
  }

  #couplingLossDb(sender: EmulatedTerminal, receiver: EmulatedTerminal): number {
    const { coupling, fieldOfViewMrad } = this.network.testbed.emulation.transceiver;
    const views = receiver.offUrad(sender.place, receiver.boresight) / (fieldOfViewMrad * 1000);
    if (coupling === "fibre") return beamLossDb(views, 2);
    return views > 1 ? Infinity : 0;
  }
}
