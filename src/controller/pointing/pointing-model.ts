/**
 * What to add to a bearing to hit a peer: two zero errors, two tilts of the base, and what is left for each peer. One
 * Kalman filter holds them all. The first peer that is found defines the zeros, so a perfect mount needs no other.
 */
import { dot } from "../../core/base/linear.js";
import { apartUrad, type Direction, NO_OFFSET, shifted } from "../../core/model/geometry.js";
import type { ControlSettings } from "../../core/testbed/settings/control.js";
import type { AimScatter } from "./aim-scatter.js";

/** A peer, as a terminal sees it. */
export interface Sightline {
  /** A site's id, or a terminal's name where the terminals of a site stand apart. */
  readonly peer: string;
  readonly bearing: Direction;
}

interface Peer {
  /** Of its two entries in the state; absent for the first peer, which has none. */
  readonly index: number | undefined;
  readonly bearing: Direction;
  /** What was expected before it was first found, until that has been compared with a careful measurement. */
  guess?: { offset: Direction; varianceUrad2: number; leverage: number; tiltWasKnown: boolean };
}

const [ZERO_RIGHT, ZERO_UP, TILT_NORTH, TILT_EAST] = [0, 1, 2, 3];
/** In variances. A measurement beyond this means a knock. */
const SURPRISE = 14;
const HOUR_MS = 3_600_000;

export class PointingModel {
  /** How fast the zeros wander. It rises if they are seen to wander faster than the testbed file says. */
  driftUradPerRootHour: number;
  readonly #state = [0, 0, 0, 0];
  readonly #covariance = this.#state.map(() => [0, 0, 0, 0]);
  readonly #peers = new Map<string, Peer>();
  /** By peer, on the worse axis. These are asked for far more often than the covariance changes. */
  readonly #variancesUrad2 = new Map<string, number>();
  #firstAzimuth = 0;
  #atMs = 0;
  #found = false;
  /** The last surprise at a new peer, which was taken for a knock but may have been that peer's own. */
  #assumedKnock: { peer: Peer; shift: Direction } | undefined;

  constructor(
    private readonly settings: ControlSettings,
    private readonly scatter: AimScatter,
  ) {
    this.driftUradPerRootHour = settings.driftUradPerRootHour;
    this.#widen(ZERO_RIGHT, (settings.mountErrorMrad * 1000) ** 2 / 3 + 1);
  }

  /** False until some peer has been found. */
  get found(): boolean {
    return this.#found;
  }

  get zero(): Direction {
    return shifted(NO_OFFSET, this.#state[ZERO_RIGHT], this.#state[ZERO_UP]);
  }

  /** The peers that have been found. */
  get sightlines(): Sightline[] {
    return [...this.#peers].map(([peer, { bearing }]) => ({ peer, bearing }));
  }

  knows(peer: string): boolean {
    return this.#peers.has(peer);
  }

  offset(line: Sightline): Direction {
    const [right, up] = this.#rows(line);
    return shifted(NO_OFFSET, dot(right, this.#state), dot(up, this.#state));
  }

  /** On the worse axis. Without a sightline: of the zeros. */
  sigmaUrad(nowMs: number, line?: Sightline): number {
    const driftUrad2 = (this.driftUradPerRootHour ** 2 * (nowMs - this.#atMs)) / HOUR_MS;
    if (!line) return Math.sqrt(this.#covariance[ZERO_UP][ZERO_UP] + driftUrad2);
    const isNew = this.#peers.size > 0 && !this.#peers.has(line.peer);
    const tiltUrad = isNew ? this.#unseenTiltUrad(line) : 0;
    const ownUrad = isNew ? this.scatter.peerUrad : 0;
    let varianceUrad2 = this.#variancesUrad2.get(line.peer);
    if (varianceUrad2 === undefined) {
      varianceUrad2 = Math.max(this.#variance(line, 0), this.#variance(line, 1));
      this.#variancesUrad2.set(line.peer, varianceUrad2);
    }
    return Math.sqrt(varianceUrad2 + driftUrad2 + tiltUrad ** 2 + ownUrad ** 2);
  }

  /** How many times less sure it is of a new peer's elevation than of its azimuth, since a tilt shows in that alone. */
  tallness(line: Sightline): number {
    if (this.#peers.size === 0 || this.#peers.has(line.peer)) return 1;
    const tiltUrad = this.#unseenTiltUrad(line);
    const ownUrad2 = this.scatter.peerUrad ** 2 + 1;
    return Math.sqrt((this.#variance(line, 1) + tiltUrad ** 2 + ownUrad2) / (this.#variance(line, 0) + ownUrad2));
  }

  /** Takes the zeros from an earlier run. */
  recall(zero: Direction, sigmaUrad: number, nowMs: number): void {
    if (this.#found) this.#widen(ZERO_RIGHT, sigmaUrad ** 2);
    else {
      [this.#state[ZERO_RIGHT], this.#state[ZERO_UP]] = [zero.azimuthUrad, zero.elevationUrad];
      this.#covariance[ZERO_RIGHT][ZERO_RIGHT] = this.#covariance[ZERO_UP][ZERO_UP] = sigmaUrad ** 2;
      this.#variancesUrad2.clear();
    }
    this.#found = true;
    this.#atMs = nowMs;
  }

  /** Takes one peer's aim from an earlier run. However far it is from the others, that was no knock. */
  recallAim(line: Sightline, offset: Direction, sigmaUrad: number, nowMs: number): void {
    this.#atMs = nowMs;
    const peer = this.#add(line, offset);
    const [right, up] = this.#rows(line);
    this.#widen(peer.index ?? ZERO_RIGHT, apartUrad(offset, this.offset(line)) ** 2 + (10 * sigmaUrad) ** 2);
    this.#measure(right, offset.azimuthUrad, sigmaUrad);
    this.#measure(up, offset.elevationUrad, sigmaUrad);
    peer.guess = undefined;
    this.#found = true;
  }

  /** The peer is about here, whatever was believed: a search has found it. */
  relocate(line: Sightline, offset: Direction, sigmaUrad: number, nowMs: number): void {
    this.#update(line, offset, sigmaUrad, nowMs, true);
  }

  /** Weighs a careful measurement against what was known. */
  refine(line: Sightline, offset: Direction, sigmaUrad: number, nowMs: number): void {
    const peer = this.#peers.get(line.peer);
    const driftUrad2 = (this.driftUradPerRootHour ** 2 * (nowMs - this.#atMs)) / HOUR_MS;
    const totalUrad2 = this.sigmaUrad(nowMs, line) ** 2 + sigmaUrad ** 2;
    if (peer && !peer.guess && totalUrad2 > 0) {
      const misfit = Math.min(8, apartUrad(offset, this.offset(line)) ** 2 / 2 / totalUrad2) - 1.3;
      const leastUrad = this.settings.driftUradPerRootHour;
      const growth = Math.exp(0.15 * misfit * Math.max(driftUrad2 / totalUrad2, misfit > 4 ? 0.5 : 0));
      this.driftUradPerRootHour = Math.max(
        leastUrad,
        Math.min(10_000, Math.max(10, this.driftUradPerRootHour) * growth),
      );
    }
    const found = this.#update(line, offset, sigmaUrad, nowMs, false);
    if (!found.guess) return;
    const { offset: guessed, varianceUrad2, leverage, tiltWasKnown } = found.guess;
    const miss = shifted(offset, -guessed.azimuthUrad, -guessed.elevationUrad);
    this.scatter.add(miss, varianceUrad2 + sigmaUrad ** 2, tiltWasKnown ? 0 : leverage);
    found.guess = undefined;
  }

  #update(line: Sightline, offset: Direction, sigmaUrad: number, nowMs: number, forced: boolean): Peer {
    const expected = this.offset(line);
    const shift = shifted(offset, -expected.azimuthUrad, -expected.elevationUrad);
    const shiftUrad2 = apartUrad(offset, expected) ** 2;
    const surprising = shiftUrad2 > SURPRISE * (this.sigmaUrad(nowMs, line) ** 2 + sigmaUrad ** 2);
    this.#widen(ZERO_RIGHT, (this.driftUradPerRootHour ** 2 * (nowMs - this.#atMs)) / HOUR_MS);
    this.#atMs = nowMs;
    const peer = this.#peers.get(line.peer) ?? this.#add(line, expected);
    const isNew = peer.guess !== undefined;
    if (surprising || forced) {
      const ownFault = isNew && !surprising && peer.index !== undefined;
      this.#widen(ownFault ? (peer.index as number) : ZERO_RIGHT, 100 * (shiftUrad2 + sigmaUrad ** 2));
    }
    if (surprising) this.#noteKnock(peer, shift, isNew);
    const [right, up] = this.#rows(line);
    this.#measure(right, offset.azimuthUrad, sigmaUrad);
    this.#measure(up, offset.elevationUrad, sigmaUrad);
    this.#found = true;
    return peer;
  }

  /** A knock that the next peer undoes was none. */
  #noteKnock(peer: Peer, shift: Direction, isNew: boolean): void {
    const last = this.#assumedKnock;
    this.#assumedKnock = isNew ? { peer, shift } : undefined;
    if (last?.peer.index === undefined || last.peer === peer) return;
    const leftUrad = apartUrad(shifted(shift, last.shift.azimuthUrad, last.shift.elevationUrad), NO_OFFSET);
    if (leftUrad > apartUrad(shift, NO_OFFSET) / 2) return;
    this.#state[last.peer.index] -= shift.azimuthUrad;
    this.#state[last.peer.index + 1] -= shift.elevationUrad;
    this.#widen(last.peer.index, leftUrad ** 2);
  }

  #add(line: Sightline, expected: Direction): Peer {
    const known = this.#peers.size;
    const peer: Peer = { index: known === 0 ? undefined : this.#state.length, bearing: line.bearing };
    if (peer.index === undefined) this.#firstAzimuth = line.bearing.azimuthUrad / 1e6;
    else {
      const [varianceUrad2, leverage] = [this.#variance(line, 0), this.#leverage(line)];
      peer.guess = { offset: expected, varianceUrad2, leverage, tiltWasKnown: known > 1 };
      if (known === 1) this.#widen(TILT_NORTH, this.scatter.tiltUrad ** 2);
      this.#state.push(0, 0);
      for (const row of this.#covariance) row.push(0, 0);
      this.#covariance.push(
        this.#state.map(() => 0),
        this.#state.map(() => 0),
      );
      this.#widen(peer.index, this.scatter.peerUrad ** 2);
    }
    this.#peers.set(line.peer, peer);
    return peer;
  }

  /** How much of a tilt shows between a sightline and the first. */
  #leverage(line: Sightline): number {
    const [, up] = this.#rows(line);
    return Math.hypot(up[TILT_NORTH], up[TILT_EAST]);
  }

  /** Near the horizon a tilt shows in elevation alone. */
  #rows({ peer, bearing }: Sightline): [number[], number[]] {
    const [right, up] = [this.#state.map(() => 0), this.#state.map(() => 0)];
    const [azimuth, index] = [bearing.azimuthUrad / 1e6, this.#peers.get(peer)?.index];
    right[ZERO_RIGHT] = up[ZERO_UP] = 1;
    if (this.#peers.size > 0) {
      up[TILT_NORTH] = Math.cos(azimuth) - Math.cos(this.#firstAzimuth);
      up[TILT_EAST] = Math.sin(azimuth) - Math.sin(this.#firstAzimuth);
    }
    if (index !== undefined) right[index] = up[index + 1] = 1;
    return [right, up];
  }

  /** What the base's tilt may add at a new peer. One peer alone shows nothing of it. */
  #unseenTiltUrad(line: Sightline): number {
    return this.#peers.size === 1 ? this.scatter.tiltUrad * this.#leverage(line) : 0;
  }

  #variance(line: Sightline, axis: 0 | 1): number {
    const row = this.#rows(line)[axis];
    const spread = this.#covariance.map((column) => dot(column, row));
    return Math.max(0, dot(row, spread));
  }

  /** Adds doubt to a pair of entries. */
  #widen(index: number, varianceUrad2: number): void {
    this.#covariance[index][index] += varianceUrad2;
    this.#covariance[index + 1][index + 1] += varianceUrad2;
    this.#variancesUrad2.clear();
  }

  #measure(row: readonly number[], urad: number, sigmaUrad: number): void {
    const spread = this.#covariance.map((column) => dot(column, row));
    const total = dot(row, spread) + sigmaUrad ** 2 + 1;
    const surpriseUrad = urad - dot(row, this.#state);
    spread.forEach((share, i) => {
      this.#state[i] += (share / total) * surpriseUrad;
      for (let j = 0; j < spread.length; j++) this.#covariance[i][j] -= (share * spread[j]) / total;
    });
    this.#variancesUrad2.clear();
  }
}
