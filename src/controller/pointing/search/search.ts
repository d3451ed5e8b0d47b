/**
 * Finds a peer despite unknown mounting errors. Both ends look about until either sees light. From then on there is a
 * signal to go by, and the other direction is found from it.
 */
import { apartUrad, type Direction, NO_OFFSET } from "../../../core/model/geometry.js";
import { worstAimErrorMrad } from "../../../core/testbed/settings/control.js";
import type { Context } from "../../context.js";
import { safeDiscUrad } from "../../safety/safe-cone.js";
import { searchCoverUrad } from "../beam-shape.js";
import { peak } from "../peak.js";
import type { Script } from "../script.js";
import { seesBeacon, steerOnto } from "../sensor/steer.js";
import { aim, blink, bothSeeLight, type End, look } from "../steps.js";
import { scattered, scatteredLooks, spiral, spiralLooks, widening } from "./patterns.js";
import { centreOfView } from "./view-centre.js";

/** `mute` is an end that sees its peer, and yet is not seen wherever it points. */
export type SearchOutcome = { found: true } | { found: false; mute?: End };

const NOTHING: SearchOutcome = { found: false };
/** A stage of a round looks this often at most, times the round's widening. */
const STAGE_LOOKS = 80;
const SLOW_STAGE_LOOKS = 12;
/** A first search goes on for this many times the looks that it should need, before it counts as failed. */
const FAIR_CHANCE = 5;
const MAX_LOOKS = 2000;
const MAX_CLOSER_LOOKS = 4;
const TURN_LOOKS = 8;
/** Darkness may have been a passing thing, so a search comes back to a known aim this often. */
const RETURN_MS = 3000;
/** A search is drawn out in elevation if it is this much less sure of that. Else a spiral's short steps are quicker. */
const [MIN_TALLNESS, MAX_TALLNESS] = [1.4, 4];
/** A spiral of more looks than this is slower than finding the middle of the receiver's view. */
const SHORT_SPIRAL_LOOKS = 45;

export class Search {
  /** What it is doing, and how many more looks that may take. */
  progress = { doing: "looking where the peer should be", looksLeft: 1 };
  #closerLooks = 0;
  /** Whether the light that is being followed may vouch for a beam. */
  #isSure = false;
  readonly #viewUrad: number;
  readonly #newMountUrad: number;

  /** `headroomDb` is how far under its top a beam should still be seen. It gives up once `isOutdated`. */
  constructor(
    private readonly context: Context,
    private readonly ends: readonly End[],
    private readonly headroomDb: number,
    private readonly isOutdated = (): boolean => false,
  ) {
    const { fieldOfViewMrad, mountErrorMrad } = context.network.testbed.control;
    this.#viewUrad = fieldOfViewMrad * 1000;
    this.#newMountUrad = mountErrorMrad * 1000;
  }

  /** Looks where the peers should be, given how well that is known. */
  *nearby(): Script<SearchOutcome> {
    const first = yield* this.#follow();
    if (first) return first;
    const halfSidesUrad = this.ends.map((end) => this.#halfSideUrad(end));
    const centres = this.ends.map(({ terminal, peer }) => terminal.expected(peer));
    const spirals = this.ends.map((end, index) =>
      this.#likeliestFirst(
        end,
        centres[index],
        this.#litSpiral(end, centres[index], halfSidesUrad[index] * Math.SQRT2),
      ),
    );
    const inView = Math.min(this.#newMountUrad, ...halfSidesUrad) < 2 * this.#viewUrad;
    const swept = inView
      ? yield* this.#scan("sweeping the beams", this.#keepingInView(spirals, centres), MAX_LOOKS)
      : undefined;
    if (swept || halfSidesUrad.every((urad, index) => urad < this.#coverUrad(this.ends[index])))
      return swept ?? NOTHING;
    const looks = scatteredLooks(halfSidesUrad, this.#coverUrad(this.ends[0]), this.#viewUrad);
    return (
      (yield* this.#scatter(centres, halfSidesUrad, inView ? Math.min(looks, STAGE_LOOKS) : FAIR_CHANCE * looks)) ??
      NOTHING
    );
  }

  /** Looks wherever a mount could be, after a knock or a rebuild. Later rounds look further. */
  *everywhere(round: number): Script<SearchOutcome> {
    const { control } = this.context.network.testbed;
    const [looks, worstUrad] = [STAGE_LOOKS * widening(round), worstAimErrorMrad(control) * 1000];
    const suspects = this.ends.filter(({ terminal }) => !terminal.proven);
    const isNarrow = this.#viewUrad < this.#newMountUrad;
    const centres = this.ends.map(({ terminal, peer }) => (round % 2 === 0 ? terminal.expected(peer) : NO_OFFSET));
    const listen = (end: End): Script<SearchOutcome | undefined> => {
      const places = this.ends.map((other) => (other === end ? this.#listeningPlaces(end, worstUrad, looks) : []));
      return this.#scan(`sweeping the receiver of ${end.terminal.name}`, places, looks);
    };
    // There is nothing to listen for from an end that may not be lit.
    const mayHear = ({ terminal, peer }: End): boolean => !peer.cannotLight(peer.expected(terminal));
    // Where every stage is long, an end that has also failed with other peers goes first.
    const likeliest = suspects.find(
      ({ terminal, peer }) => terminal.learnt.failedSearches > peer.learnt.failedSearches,
    );
    const first = isNarrow && likeliest?.peer.learnt.model.found && mayHear(likeliest) ? likeliest : undefined;
    const heard = first && (yield* listen(first));
    if (heard) return heard;
    // Narrow receivers need both ends right at once. Those that were never found may be narrower than the file says.
    if (isNarrow || (round > 0 && this.ends.every(({ terminal }) => !terminal.learnt.model.found))) {
      const halfSidesUrad = [this.#newMountUrad, this.#newMountUrad];
      const outcome = yield* this.#scatter(centres, halfSidesUrad, (isNarrow ? 2 : 3) * STAGE_LOOKS);
      if (outcome) return outcome;
    }
    for (const end of suspects.filter((each) => each !== first && mayHear(each))) {
      const outcome = yield* listen(end);
      if (outcome) return outcome;
    }
    if (suspects.length < 2) return NOTHING;
    const discUrad = safeDiscUrad(control);
    const isSlow = this.#isSlow;
    const spirals = this.ends.map((end) => (isSlow ? [] : this.#litSpiral(end, NO_OFFSET, discUrad)));
    const swept = yield* this.#scan("sweeping both beams as far as is safe", spirals, looks, true);
    if (swept || (round === 0 && !isSlow)) return swept ?? NOTHING;
    if (isSlow) {
      const halfSideUrad = Math.min(discUrad, (this.#newMountUrad / 2) * widening(round >> 1));
      return (
        (yield* this.#scatter(centres, [halfSideUrad, halfSideUrad], isNarrow ? STAGE_LOOKS : SLOW_STAGE_LOOKS)) ??
        NOTHING
      );
    }
    // One end may be too far off to light, and the other too far off for it to be seen without a search.
    const litUrad = Math.min(discUrad, this.#newMountUrad * widening(round >> 1));
    const halfSidesUrad = this.ends.map((_, index) => (index === round % 2 ? worstUrad : litUrad));
    return (yield* this.#scatter([NO_OFFSET, NO_OFFSET], halfSidesUrad, 2 * looks, true)) ?? NOTHING;
  }

  /** With short looks only, a long stage would keep the receivers from listening again for many minutes. */
  get #isSlow(): boolean {
    return this.ends.some(({ terminal }) => terminal.shortLooks.limited(this.context.clock.nowMs()));
  }

  #coverUrad({ terminal }: End): number {
    return Math.max(terminal.motion.stepUrad / 2, searchCoverUrad(terminal.learnt.shape, this.headroomDb));
  }

  /** Of the square in which an end's peer should lie. Where new peers scatter, that is all that the file allows. */
  #halfSideUrad(end: End): number {
    const { terminal, peer } = end;
    const { model } = terminal.learnt;
    if (!model.found) return this.#newMountUrad;
    const [sigmaUrad, maxUrad] = [terminal.sigmaUrad(peer), 1.5 * this.#newMountUrad + 500];
    const scatters = !model.knows(terminal.sightline(peer)?.peer ?? "") && sigmaUrad > this.#coverUrad(end);
    return Math.min((scatters ? 5 : 2.8) * sigmaUrad, maxUrad);
  }

  #litSpiral(end: End, centre: Direction, radiusUrad: number): Direction[] {
    const places: Direction[] = [];
    for (const place of spiral(centre, radiusUrad, this.#coverUrad(end))) {
      if (!end.terminal.cannotLight(place) && places.push(place) >= MAX_LOOKS) break;
    }
    return places;
  }

  #likeliestFirst({ terminal, peer }: End, centre: Direction, places: Direction[]): Direction[] {
    const line = terminal.sightline(peer);
    const tallness = Math.min(MAX_TALLNESS, line ? terminal.learnt.model.tallness(line) : 1);
    if (tallness < MIN_TALLNESS) return places;
    const distanceUrad = ({ azimuthUrad, elevationUrad }: Direction): number =>
      Math.hypot(azimuthUrad - centre.azimuthUrad, (elevationUrad - centre.elevationUrad) / tallness);
    return places.toSorted((a, b) => distanceUrad(a) - distanceUrad(b));
  }

  /** A receiver's view is as a rule far wider than a beam, and needs no light of its own. If not, the beam is used. */
  #listeningPlaces(end: End, worstUrad: number, looks: number): Direction[] {
    const { terminal, peer } = end;
    const viewUrad =
      0.9 * Math.max(this.#viewUrad, terminal.learnt.sensor.viewUrad(terminal, this.context.clock.nowMs()));
    const expected = terminal.expected(peer);
    if (viewUrad < this.#coverUrad(end)) return this.#litSpiral(end, expected, worstUrad).slice(0, looks);
    return [...spiral(NO_OFFSET, worstUrad, viewUrad)].sort((a, b) => apartUrad(a, expected) - apartUrad(b, expected));
  }

  /** Both ends sweep at once only while each is sure to keep the other in its view. Further out they take turns. */
  #keepingInView(spirals: readonly Direction[][], centres: readonly Direction[]): Direction[][] {
    const nearUrad = Math.max(this.#viewUrad - this.#newMountUrad, this.#viewUrad / 3);
    const near = spirals.map((places, end) => places.filter((place) => apartUrad(place, centres[end]) <= nearUrad));
    const far = spirals.map((places, end) => places.filter((place) => !near[end].includes(place)));
    const together = Math.max(...near.map(({ length }) => length));
    const lists = near.map((places, end) =>
      Array.from({ length: together }, (_, step) => places[step] ?? centres[end]),
    );
    for (let turn = 0; far.some(({ length }) => length > 0); turn++) {
      for (const place of far[turn % 2].splice(0, TURN_LOOKS)) {
        for (const [end, list] of lists.entries()) list.push(end === turn % 2 ? place : centres[end]);
      }
    }
    return lists;
  }

  #scatter(
    centres: readonly Direction[],
    halfSidesUrad: readonly number[],
    looks: number,
    giveWay = false,
  ): Script<SearchOutcome | undefined> {
    const { learnt } = this.ends[0].terminal;
    const [first, count] = [learnt.scatteredLooks + 1, Math.min(MAX_LOOKS, looks)];
    learnt.scatteredLooks += count;
    const places = this.ends.map((_, end) =>
      Array.from({ length: count }, (_, step) => scattered(first + step, end, centres[end], halfSidesUrad[end])),
    );
    return this.#scan("trying pairs of aims, as both ends must be right at once", places, count, giveWay);
  }

  /** Takes each end through its places. With `giveWay` it ends once looks are short. One that has run out waits where it expects its peer. */
  *#scan(
    doing: string,
    places: readonly (readonly Direction[])[],
    maxLooks: number,
    giveWay = false,
  ): Script<SearchOutcome | undefined> {
    const looks = Math.min(maxLooks, Math.max(...places.map(({ length }) => length)));
    const { clock } = this.context;
    const hasAim = this.ends.every(
      ({ terminal, peer }) =>
        terminal.learnt.model.found && terminal.sigmaUrad(peer) < this.#coverUrad({ terminal, peer }),
    );
    let returnedAtMs = clock.nowMs();
    for (let step = 0; step < looks; ) {
      if (this.isOutdated()) return NOTHING;
      if (giveWay && this.#isSlow) break;
      this.progress = { doing, looksLeft: looks - step };
      const returning = hasAim && clock.nowMs() - returnedAtMs > RETURN_MS;
      this.ends.forEach((end, index) => {
        const place = returning ? undefined : places[index].at(step);
        aim(end, place, place && 0);
      });
      yield* look(clock, this.ends);
      const outcome = yield* this.#follow();
      if (outcome) return outcome;
      if (returning) returnedAtMs = clock.nowMs();
      else step++;
    }
    return undefined;
  }

  /** A glimpse at the very edge of a beam does not come again. Half a step further in, it may. */
  *#lookCloser(glimpsing: readonly End[]): Script<End[]> {
    const { clock } = this.context;
    const senders = this.ends.filter((end) => glimpsing.some(({ peer }) => peer === end.terminal));
    const rings = senders.map((end) =>
      [...spiral(end.terminal.offset, this.#coverUrad(end) / 2, this.#coverUrad(end) / 3)].slice(1, 7),
    );
    for (let step = 0; step < 6; step++) {
      for (const [index, end] of senders.entries()) aim(end, rings[index][step], 0);
      yield* look(clock, this.ends);
      const isBright = ({ terminal }: End): boolean => (terminal.lightDbm ?? -Infinity) > terminal.thresholdDbm + 6;
      if (glimpsing.some(isBright)) return yield* blink(clock, this.ends, false);
    }
    return [];
  }

  /** Goes on from whatever the last look has shown. Undefined if that was nothing, or not the peer's light. */
  *#follow(): Script<SearchOutcome | undefined> {
    const { context, ends } = this;
    if (ends.some((end) => seesBeacon(end, context.clock.nowMs()))) yield* steerOnto(context, ends);
    const glimpsing = ends.filter(
      ({ terminal }) => terminal.seesLight && !terminal.powerFilter.doubted(context.clock.nowMs()),
    );
    if (glimpsing.length === 0 && !bothSeeLight(ends)) return undefined;
    let seeing = yield* blink(context.clock, ends, false);
    if (seeing.length === 0 && this.#closerLooks++ < MAX_CLOSER_LOOKS) seeing = yield* this.#lookCloser(glimpsing);
    this.#isSure = false;
    if (seeing.length > 0 && ends.some(({ terminal }) => terminal.needsEvidence)) seeing = yield* this.#makeSure();
    if (seeing.length === 0) return undefined;
    const [mute] = seeing;
    const seen = ends.find((end) => end !== mute) as End;
    this.#note(seen);
    if (seeing.length === 1 && !(yield* this.#answer(mute, seen))) return { found: false, mute };
    this.#note(mute);
    return { found: true };
  }

  *#makeSure(): Script<End[]> {
    const seeing = yield* blink(this.context.clock, this.ends);
    this.#isSure = seeing.length > 0;
    for (const { terminal, peer } of seeing) {
      terminal.vouch(this.#viewUrad);
      peer.vouchSeen();
    }
    return seeing;
  }

  /** Tells the pointing model where an end's beam has been seen, unless that is where it was expected. */
  #note(end: End): void {
    const { terminal, peer } = end;
    const [line, { model }] = [terminal.sightline(peer), terminal.learnt];
    if (!line || (model.found && apartUrad(terminal.offset, terminal.expected(peer)) < 1)) return;
    model.relocate(line, terminal.offset, this.#coverUrad(end) / 2, this.context.clock.nowMs());
  }

  /** An end sees its peer. Returns whether its own beam could be brought onto that peer. */
  *#answer(end: End, other: End): Script<boolean> {
    const { context, ends } = this;
    const { terminal, peer } = end;
    const [sighting, coverUrad] = [terminal.offset, this.#coverUrad(end)];
    this.progress = { doing: `looking for ${peer.name} with ${terminal.name}, which sees its light`, looksLeft: 80 };
    if (yield* this.#isSeenAt(end, [sighting])) return true;
    if (this.#viewUrad < 3 * this.#coverUrad(other)) {
      // The peer's beam is wider than its view, so it may be seen and yet be looking elsewhere.
      yield* peak(context, ends, other, { ditherDb: 3, maxRounds: 5, doubtUrad: coverUrad });
      if (bothSeeLight(ends)) return true;
    } else {
      const radiusUrad = this.#halfSideUrad(end) * Math.SQRT2;
      const near = spiralLooks(radiusUrad, coverUrad) < SHORT_SPIRAL_LOOKS;
      if (near && (yield* this.#isSeenAt(end, [...spiral(terminal.expected(peer), radiusUrad, coverUrad)])))
        return true;
    }
    const withinUrad = Math.min(coverUrad / 2, this.#viewUrad / 4);
    const centre = yield* centreOfView(context.clock, ends, end, sighting, { viewUrad: this.#viewUrad, withinUrad });
    const radiusUrad = centre ? Math.min(this.#viewUrad + coverUrad, 3 * coverUrad) : this.#viewUrad;
    const places = [...spiral(centre ?? sighting, Math.min(radiusUrad, 30 * coverUrad), coverUrad)];
    return yield* this.#isSeenAt(end, places, centre && 2 * withinUrad);
  }

  /** The light that an end still sees at each place is its reason to be lit there. */
  *#isSeenAt(end: End, places: readonly Direction[], doubtUrad = this.#viewUrad): Script<boolean> {
    const { terminal, peer } = end;
    for (const place of places) {
      aim(end, place, 0);
      yield* look(this.context.clock, this.ends);
      if (terminal.seesLight && !terminal.lit && !this.#isSure && !(yield* this.#makeSure()).includes(end))
        return false;
      if (terminal.seesLight && this.#isSure) {
        terminal.vouch(Math.min(this.#viewUrad, doubtUrad + apartUrad(place, places[0])));
        peer.vouchSeen();
        terminal.drive();
        if (!terminal.lit) yield* look(this.context.clock, this.ends);
      }
      if (terminal.lit && bothSeeLight(this.ends)) return true;
    }
    return false;
  }
}
