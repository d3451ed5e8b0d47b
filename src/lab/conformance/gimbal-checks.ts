/** The checks that move a gimbal. Each ends where it began. */
import { clamp } from "../../core/base/clamp.js";
import type { Fields } from "../../protocol/frame.js";
import { BEAT_MS, LEASE_MS, WRAP } from "../../protocol/messages.js";
import { type Check, type ConformanceSession, Untestable } from "./session.js";

type Place = { az: number; el: number };

const SHORT_MOVE_URAD = 5000;
/** The first move may have to find the home switches. */
const HOMING_MS = 90_000;
const BRAKING_MS = 5000;
/** A move that is to be cut short takes this long at top speed, or at least the second figure. */
const [LONG_MOVE_S, MIN_LONG_MOVE_S] = [4, 3];

class GimbalMoves {
  readonly start: Place;
  readonly stepUrad: number;
  readonly speedUradPerS: number;
  readonly limits: Record<keyof Place, [number, number]>;

  constructor(private readonly session: ConformanceSession) {
    const { hello, limits } = session;
    const [{ step = 1, speed = 1 }, { min, max } = { min: undefined, max: undefined }] = [hello, limits?.travel];
    const azMin = Math.max(hello.azMin ?? 0, Math.ceil(min?.azimuthUrad ?? -Infinity));
    const azMax = Math.min(hello.azMax ?? 0, Math.floor(max?.azimuthUrad ?? Infinity));
    const elMin = Math.max(hello.elMin ?? 0, Math.ceil(min?.elevationUrad ?? -Infinity));
    const elMax = Math.min(hello.elMax ?? 0, Math.floor(max?.elevationUrad ?? Infinity));
    if (azMin > azMax || elMin > elMax) throw new Untestable("none of its travel is within the file's");
    const { unhomed, relative } = session.status;
    if (relative && limits?.hasTravel)
      throw new Untestable("it does not know where it is, so it could leave the file's travel");
    const { az = 0, el = 0 } =
      unhomed && !relative
        ? { az: Math.round((azMin + azMax) / 2), el: Math.round((elMin + elMax) / 2) }
        : session.status;
    [this.stepUrad, this.speedUradPerS] = [step, speed];
    this.limits = { az: [azMin, azMax], el: [elMin, elMax] };
    this.start = { az: clamp(az, azMin, azMax), el: clamp(el, elMin, elMax) };
  }

  /** Off the start on both axes. */
  near(times = 1): Place {
    const urad = times * Math.max(SHORT_MOVE_URAD, 4 * this.stepUrad);
    return { az: this.#along("az", urad), el: this.#along("el", urad) };
  }

  far(): Place {
    const az = this.#along("az", LONG_MOVE_S * this.speedUradPerS);
    if (Math.abs(az - this.start.az) >= MIN_LONG_MOVE_S * this.speedUradPerS) return { ...this.start, az };
    throw new Untestable(`no move from where it stands lasts ${MIN_LONG_MOVE_S} s`);
  }

  isAt(place: Place): boolean {
    const { az = 0, el = 0 } = this.session.status;
    return Math.max(Math.abs(az - place.az), Math.abs(el - place.el)) <= this.stepUrad;
  }

  async set(place: Place): Promise<Fields> {
    const order = await this.session.order({ t: "point", ...place });
    if (this.session.status.moving || this.isAt(place)) return order;
    return this.session.fail('"moving":1 until it has arrived', [this.session.status]);
  }

  async arrive(place: Place): Promise<void> {
    await this.session.becomes({ moving: 0 }, HOMING_MS);
    if (this.isAt(place)) return;
    this.session.fail(`rest within ${this.stepUrad} µrad of ${place.az}, ${place.el}`, [this.session.status]);
  }

  async go(place: Place): Promise<void> {
    await this.set(place);
    await this.arrive(place);
  }

  /**
   * Starts a long move, and sees that the gimbal comes to rest on the way and stays there. Without an `interrupt` it
   * gets silence. With one it gets heartbeats, so that its watchdog cannot do the braking.
   */
  async cutShort(interrupt?: () => Promise<unknown>): Promise<void> {
    const { session } = this;
    const target = this.far();
    await this.set(target);
    await interrupt?.();
    const atRest = (): boolean => session.status.moving === 0;
    const rested = await session.probe[interrupt ? "attend" : "until"](atRest, LEASE_MS + BRAKING_MS);
    if (!rested || this.isAt(target)) session.fail(`it to brake short of ${target.az}, ${target.el}`, [session.status]);
    await session.takeHold();
    await session.stays({ moving: 0 }, BEAT_MS);
    await this.go(this.start);
  }

  /** Toward the side that has more room. */
  #along(axis: keyof Place, urad: number): number {
    const [[low, high], from] = [this.limits[axis], this.start[axis]];
    return clamp(from + (high - from >= from - low ? urad : -urad), low, high);
  }
}

const check = (
  rule: string,
  title: string,
  run: (moves: GimbalMoves, session: ConformanceSession) => Promise<void>,
): Check => ({
  ...{ rule, title, kind: "gimbal", needs: "motion" },
  run: (session) => run(new GimbalMoves(session), session),
});

export const GIMBAL_CHECKS: Check[] = [
  {
    rule: "G5",
    title: 'says "relative" only beside "unhomed"',
    kind: "gimbal",
    async run(session) {
      await session.order({ t: "poll" });
      if (session.status.relative && !session.status.unhomed) session.fail('"unhomed":1 as well', [session.status]);
    },
  },
  // Before any other move, since it is the first that finds the home.
  check("G4", "knows where it is after its first move, or still says that it cannot", async (moves, session) => {
    const before = session.status;
    await moves.go(moves.start);
    const after = session.status;
    if (before.relative && !after.relative) session.fail('"relative":1 still: no move finds its home', [before, after]);
    if (after.unhomed && !after.relative) session.fail('no "unhomed" once it has arrived', [before, after]);
  }),
  check("G1", "goes where it is pointed, and reports the move", async (moves) => {
    await moves.go(moves.near());
    await moves.go(moves.start);
  }),
  check("G2", "refuses a target beyond its travel", async (moves, session) => {
    // A unit that fails this goes there, so a limit of its own is tried only where the file allows that much.
    const targets = (["az", "el"] as const).flatMap((axis) => {
      const [low, high] = moves.limits[axis];
      const [ownLow = 0, ownHigh = 0] = [session.hello[`${axis}Min`], session.hello[`${axis}Max`]];
      const beyond = [...(low === ownLow ? [low - 1] : []), ...(high === ownHigh ? [high + 1] : [])];
      return beyond.filter((urad) => Math.abs(urad) < WRAP).map((urad) => ({ ...moves.start, [axis]: urad }));
    });
    if (targets.length === 0) throw new Untestable("its own limits lie beyond the file's travel");
    for (const target of targets) await session.refused(session.probe.stamp({ t: "point", ...target }), "range");
    await session.order({ t: "poll" }, { moving: 0 });
  }),
  check("G3", "takes a new target during a move", async (moves) => {
    await moves.set(moves.near(3));
    await moves.go(moves.near());
    await moves.go(moves.start);
  }),
  check("L4", "does not repeat a move that comes twice", async (moves, session) => {
    const first = await moves.set(moves.near());
    await moves.set(moves.start);
    await session.refused(first, "repeated");
    await moves.arrive(moves.start);
  }),
  check("S4", "brakes on a stop, and does not move until it is resumed and pointed again", (moves, session) =>
    moves.cutShort(async () => {
      await session.probe.pause(BEAT_MS);
      await session.stop(session.newToken());
      await session.refused(session.probe.stamp({ t: "point", ...moves.start }), "stopped");
    }),
  ),
  check("S5", "brakes when its controller falls silent", (moves) => moves.cutShort()),
  check("L8", "brakes on a release", (moves, session) =>
    moves.cutShort(() => session.release().then(() => session.claim())),
  ),
];
