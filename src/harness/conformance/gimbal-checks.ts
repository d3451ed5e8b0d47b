/** The checks that move a gimbal. Each ends where it began. */
import { clamp } from "../../core/clamp.js";
import type { Fields } from "../../protocol/frame.js";
import { BEAT_MS, LEASE_MS, WRAP } from "../../protocol/messages.js";
import { type Check, type Trial, Untestable } from "./trial.js";

type Place = { az: number; el: number };

const SHORT_MOVE_URAD = 5000;
/** The first move may have to find the home switches. */
const HOMING_MS = 90_000;
const BRAKING_MS = 5000;
/** A move that is to be cut short takes this long at top speed, or at least the second figure. */
const [LONG_MOVE_S, LEAST_LONG_MOVE_S] = [4, 3];

class Course {
  readonly start: Place;
  readonly step: number;
  readonly speed: number;
  readonly limits: Record<keyof Place, [number, number]>;

  constructor(private readonly trial: Trial) {
    const { azMin = 0, azMax = 0, elMin = 0, elMax = 0, step = 1, speed = 1 } = trial.hello;
    const { az = 0, el = 0 } = trial.status.unhomed
      ? { az: Math.round((azMin + azMax) / 2), el: Math.round((elMin + elMax) / 2) }
      : trial.status;
    [this.step, this.speed] = [step, speed];
    this.limits = { az: [azMin, azMax], el: [elMin, elMax] };
    this.start = { az: clamp(az, azMin, azMax), el: clamp(el, elMin, elMax) };
  }

  /** Off the start on both axes. */
  near(times = 1): Place {
    const urad = times * Math.max(SHORT_MOVE_URAD, 4 * this.step);
    return { az: this.#along("az", urad), el: this.#along("el", urad) };
  }

  far(): Place {
    const az = this.#along("az", LONG_MOVE_S * this.speed);
    if (Math.abs(az - this.start.az) >= LEAST_LONG_MOVE_S * this.speed) return { ...this.start, az };
    throw new Untestable(`no move from where it stands lasts ${LEAST_LONG_MOVE_S} s`);
  }

  isAt(place: Place): boolean {
    const { az = 0, el = 0 } = this.trial.status;
    return Math.max(Math.abs(az - place.az), Math.abs(el - place.el)) <= this.step;
  }

  async set(place: Place): Promise<Fields> {
    const order = await this.trial.order({ t: "point", ...place });
    if (this.trial.status.moving || this.isAt(place)) return order;
    return this.trial.fail('"moving":1 until it has arrived', [this.trial.status]);
  }

  async arrive(place: Place): Promise<void> {
    await this.trial.becomes({ moving: 0 }, HOMING_MS);
    if (this.isAt(place)) return;
    this.trial.fail(`rest within ${this.step} µrad of ${place.az}, ${place.el}`, [this.trial.status]);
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
    const { trial } = this;
    const target = this.far();
    await this.set(target);
    await interrupt?.();
    const atRest = (): boolean => trial.status.moving === 0;
    const rested = await trial.probe[interrupt ? "attend" : "until"](atRest, LEASE_MS + BRAKING_MS);
    if (!rested || this.isAt(target)) trial.fail(`it to brake short of ${target.az}, ${target.el}`, [trial.status]);
    await trial.takeHold();
    await trial.stays({ moving: 0 }, BEAT_MS);
    await this.go(this.start);
  }

  /** Toward the side that has more room. */
  #along(axis: keyof Place, urad: number): number {
    const [[low, high], from] = [this.limits[axis], this.start[axis]];
    return clamp(from + (high - from >= from - low ? urad : -urad), low, high);
  }
}

const check = (rule: string, title: string, run: (course: Course, trial: Trial) => Promise<void>): Check => ({
  ...{ rule, title, kind: "gimbal", needs: "motion" },
  run: (trial) => run(new Course(trial), trial),
});

export const GIMBAL_CHECKS: Check[] = [
  check("G1", "goes where it is pointed, and reports the move", async (course) => {
    await course.go(course.near());
    await course.go(course.start);
  }),
  check("G2", "refuses a target beyond its travel", async (course, trial) => {
    for (const axis of ["az", "el"] as const) {
      const [low, high] = course.limits[axis];
      for (const beyond of [low - 1, high + 1].filter((urad) => Math.abs(urad) < WRAP)) {
        await trial.refused(trial.probe.stamp({ t: "point", ...course.start, [axis]: beyond }), "range");
      }
    }
    await trial.order({ t: "poll" }, { moving: 0 });
  }),
  check("G3", "takes a new target during a move", async (course) => {
    await course.set(course.near(3));
    await course.go(course.near());
    await course.go(course.start);
  }),
  check("L4", "does not repeat a move that comes twice", async (course, trial) => {
    const first = await course.set(course.near());
    await course.set(course.start);
    await trial.refused(first, "repeated");
    await course.arrive(course.start);
  }),
  check("S4", "brakes on a stop, and does not move until it is resumed and pointed again", (course, trial) =>
    course.cutShort(async () => {
      await trial.probe.pause(BEAT_MS);
      await trial.stop(trial.newToken());
      await trial.refused(trial.probe.stamp({ t: "point", ...course.start }), "stopped");
    }),
  ),
  check("S5", "brakes when its controller falls silent", (course) => course.cutShort()),
  check("L8", "brakes on a release", (course, trial) =>
    course.cutShort(() => trial.release().then(() => trial.claim())),
  ),
];
