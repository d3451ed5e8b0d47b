/**
 * Finds a peer despite unknown mounting errors. The light that one end receives depends on the other end's aim, and
 * hardly on its own, so both ends can search at once.
 */
import type { Direction } from "../../core/model/geometry.js";
import { apartUrad, NO_OFFSET, shifted } from "../../core/model/geometry.js";
import type { Context } from "../context.js";
import type { Script } from "./script.js";
import { aim, type End, look, readingDbm, seesLight } from "./steps.js";

/** Two looks at the same light agree this well. */
const SAME_LIGHT_DB = 3;
/** A search of more rings than this would take over ten minutes, so its outer part is left out. */
const MAX_RINGS = 40;

/** Points such that all of a disc is within `coverUrad` of one, ring by ring from the centre of a hexagonal grid. */
export function* spiral(centre: Direction, radiusUrad: number, coverUrad: number): Generator<Direction> {
  const pitchUrad = coverUrad * Math.sqrt(3);
  yield centre;
  for (let ring = 1; ring <= MAX_RINGS && 1.5 * ring * coverUrad < radiusUrad + coverUrad; ring++) {
    let point = shifted(centre, ring * pitchUrad, 0);
    for (let step = 0; step < 6 * ring; step++) {
      if (apartUrad(point, centre) < radiusUrad + coverUrad) yield point;
      const heading = (Math.PI / 3) * (2 + Math.floor(step / ring));
      point = shifted(point, pitchUrad * Math.cos(heading), pitchUrad * Math.sin(heading));
    }
  }
}

export class Search {
  /** The ends whose beam has not been seen by their peer. */
  unseen: End[];

  /** `beamUrad` is how far off its aim a beam can still be seen. */
  constructor(
    private readonly context: Context,
    private readonly ends: readonly End[],
    private readonly beamUrad: number,
  ) {
    this.unseen = ends.filter(({ peer }) => !seesLight(peer));
  }

  /** Looks where the mounts should be, given how well they are known. */
  *nearby(): Script {
    const { clock, network } = this.context;
    const newMountUrad = network.testbed.control.mountErrorMrad * 1000 * Math.SQRT2;
    yield* this.#scan(this.unseen, ({ terminal: { mount } }) => {
      const radiusUrad = mount.found ? 4 * Math.sqrt(mount.varianceUrad2(clock.nowMs())) : newMountUrad;
      return spiral(mount.offset, radiusUrad, this.beamUrad);
    });
  }

  /** Looks wherever a mount could be, after a knock or a rebuild. */
  *everywhere(): Script {
    const { mountErrorMrad } = this.context.network.testbed.control;
    const unproven = this.unseen.filter(({ terminal }) => !terminal.mount.proven);
    if (unproven.length === 2) {
      yield* this.#scan(unproven, () => spiral(NO_OFFSET, mountErrorMrad * 1000 * Math.SQRT2, this.beamUrad));
    }
    // Once the other end has been found, an end that saw nothing gets a second turn.
    const [suspects, unseenAtFirst] = [this.unseen.length === 2 ? unproven : this.unseen, this.unseen.length];
    for (const end of suspects) if (yield* this.#failsFromSighting(end)) return;
    if (this.unseen.length < unseenAtFirst) for (const end of this.unseen) yield* this.#failsFromSighting(end);
  }

  /** Returns true if the end sees its peer, and yet is not seen wherever it points. */
  *#failsFromSighting(end: End): Script<boolean> {
    const { mount } = end.terminal;
    const sighting = this.unseen.includes(end) ? yield* this.#listen(end) : undefined;
    if (!sighting) return false;
    const viewUrad = this.context.network.testbed.control.fieldOfViewMrad * 1000;
    mount.sighting = sighting;
    yield* this.#scan([end], () => spiral(sighting, viewUrad, this.beamUrad));
    mount.sighting = undefined;
    return this.unseen.includes(end);
  }

  /** Sweeps lit beams over points until their peers see them. An end that is seen stays there. */
  *#scan(ends: readonly End[], pointsOf: (end: End) => Generator<Direction>): Script {
    const { clock } = this.context;
    const scans = new Map(ends.map((end) => [end, pointsOf(end)]));
    while (scans.size > 0) {
      for (const [end, points] of scans) {
        let point = points.next().value;
        while (point && end.terminal.cannotLight(point)) point = points.next().value;
        aim(end, point);
        if (!point) scans.delete(end);
      }
      yield* look(clock, this.ends);
      for (const end of this.unseen.filter(({ peer }) => seesLight(peer))) {
        const { terminal } = end;
        terminal.mount.set(terminal.offset, this.beamUrad / 2, clock.nowMs());
        scans.delete(end);
        this.unseen = this.unseen.filter((other) => other !== end);
      }
    }
  }

  /** Sweeps a receiver, whose view is far wider than a beam, for the peer's light. Its own beam is off where it must be. */
  *#listen(end: End): Script<Direction | undefined> {
    const { clock, network } = this.context;
    const { knockMrad, fieldOfViewMrad } = network.testbed.control;
    const points = [end.terminal.mount.offset, ...spiral(NO_OFFSET, knockMrad * 1000, fieldOfViewMrad * 900)];
    for (const point of points) {
      aim(end, point);
      yield* look(clock, this.ends);
      if (!seesLight(end.terminal)) continue;
      if (yield* this.#blinks(end)) return point;
      break;
    }
    aim(end);
    return undefined;
  }

  /** Whether the light goes and comes with the peer's beam. A faulty meter must not vouch for a lit search. */
  *#blinks({ terminal, peer }: End): Script<boolean> {
    const firstDbm = readingDbm(terminal) ?? Number.NaN;
    let obeys = true;
    for (const lit of [false, true, false, true]) {
      peer.wanted.beam = lit;
      peer.drive();
      yield* look(this.context.clock, this.ends);
      const nowDbm = readingDbm(terminal);
      obeys &&= lit ? Math.abs((nowDbm ?? Number.NaN) - firstDbm) < SAME_LIGHT_DB : nowDbm === undefined;
    }
    return obeys;
  }
}
