/**
 * What the unit server needs of the thing that it stands before, emulated or real. No call blocks: a driver does its
 * I/O in the background, and `read` gives the latest state that the device itself confirmed.
 */
import type { Direction } from "../core/model/geometry.js";
import type { Route } from "../protocol/routes.js";

interface HardwareBase {
  /** Make and version, for people to read. */
  readonly model: string;
  /** Registers the one listener to call when lock, beam, motion or fault changes, so that a status goes out at once. */
  watch(onChange: () => void): void;
}

export interface TransceiverReading {
  /** True while the beam is on, or may be. */
  beam: boolean;
  channel: number;
  rateKbps: number;
  shareKbps: number;
  lock: boolean;
  /** Undefined under the floor. */
  powerDbm?: number;
  /** Running totals, which the server wraps. Undefined if the hardware does not count. */
  kilobits?: number;
  errors?: number;
  /** Where the angle sensor sees the peer's beacon, from the gimbal's axis. Undefined if it sees none. */
  spot?: Direction;
  mirrorHolds?: boolean;
  /** True while the beam, the rate or the channel may not yet be as ordered. */
  pending?: boolean;
  /** How much older than `lagMs` this reading may be. */
  lateMs?: number;
  fault?: boolean;
}

export interface TransceiverHardware extends HardwareBase {
  readonly kind: "transceiver";
  readonly ratesKbps: readonly number[];
  readonly channels: number;
  readonly floorDbm: number;
  /** How old the power in a reading can be. */
  readonly lagMs: number;
  /** Undefined if it has no angle sensor, or no steering mirror. */
  readonly sensorViewUrad?: number;
  readonly mirrorRangeUrad?: number;
  /** What the part says of itself, if it does. */
  readonly wavelengthNm?: number;
  readonly nominalMbaud?: number;
  setBeam(on: boolean): void;
  setChannel(channel: number): void;
  setRate(kbps: number): void;
  setShare(kbps: number): void;
  read(): TransceiverReading;
}

export interface GimbalReading extends Direction {
  /** True from `moveTo` until it has arrived and settled. */
  moving: boolean;
  /** True while it does not know where it is. */
  unhomed?: boolean;
  /** True if, besides, it cannot find out: it counts from where it stood at power-on. */
  relative?: boolean;
  fault?: boolean;
}

export interface GimbalHardware extends HardwareBase {
  readonly kind: "gimbal";
  readonly min: Direction;
  readonly max: Direction;
  readonly stepUrad: number;
  readonly speedUradPerS: number;
  /** Whether after any loss of power it knows where it is, or says `unhomed`. */
  readonly homes?: boolean;
  moveTo(target: Direction): void;
  brake(): void;
  read(): GimbalReading;
}

export interface AttenuatorHardware extends HardwareBase {
  readonly kind: "attenuator";
  readonly maxLossDb: number;
  setLoss(lossDb: number): void;
  read(): { lossDb: number; fault?: boolean };
}

export interface RouterReading {
  /** The token of the table in force; 0 if none. */
  table: number;
  /** Running totals by site: its own node's toward the backbone, and each neighbour's toward that neighbour. */
  kilobits: ReadonlyMap<number, number>;
  countedAtMs: number;
  fault?: boolean;
}

export interface RouterHardware extends HardwareBase {
  readonly kind: "router";
  readonly terminals: number;
  /** Real rates, as a part of those that it is told. */
  readonly scale: number;
  setRoutes(table: number, routes: readonly Route[]): void;
  read(): RouterReading;
}

export type Hardware = TransceiverHardware | GimbalHardware | AttenuatorHardware | RouterHardware;
