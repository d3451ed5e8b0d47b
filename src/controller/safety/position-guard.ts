/** Whether a gimbal knows where it is. While it does not, its terminal stays dark and still. */
import { clamp } from "../../core/base/clamp.js";
import { apartUrad, boxRound, type Direction, NO_OFFSET } from "../../core/model/geometry.js";
import type { Hello, MessageOf } from "../../protocol/messages.js";
import type { SavedGimbal } from "../saved-state.js";

/** How far a count may be from anywhere that the gimbal was sent: after a reboot, and at other times. */
const REBOOT_SLACK_URAD = 1000;
const RUNNING_SLACK_URAD = 10_000;

export class PositionGuard {
  /** Why its position is not known, if it is not. */
  doubt: string | undefined;
  /** What to add to its count, once a person has shown a gimbal without a home where it is. It holds for one boot. */
  zero = NO_OFFSET;
  #taughtBoot: number | undefined;
  #boot: number | undefined;
  #saidUnhomed = false;
  #count: Direction | undefined;
  /** Where it has been or been sent since it last stood still, as counts. Empty until it has been seen to. */
  #places: Direction[] = [];

  /** `earlier` is from the last run. */
  constructor(
    private readonly earlier: SavedGimbal | undefined,
    private readonly isEmulated: (hello: Hello) => boolean,
  ) {
    this.doubt = earlier?.doubt;
    this.#boot = earlier?.boot;
    if (earlier?.zero) [this.zero, this.#taughtBoot] = [earlier.zero, earlier.boot];
  }

  get saved(): SavedGimbal | undefined {
    if (this.#boot === undefined || !this.#count) return this.earlier;
    const taught = this.#taughtBoot === this.#boot;
    const unsaid = this.doubt !== undefined && !this.#saidUnhomed;
    return {
      boot: this.#boot,
      ...this.#count,
      ...(taught && { zero: this.zero }),
      ...(unsaid && { doubt: this.doubt }),
    };
  }

  sentTo(count: Direction): void {
    if (this.#places.length > 0) this.#places.push(count);
  }

  /** Another program has had the gimbal, and may have moved it. */
  forgetPlaces(): void {
    this.#places = [];
  }

  /** `resting` says that it stands still, with no order on its way. */
  hear(pose: MessageOf<"pose">, hello: Hello, resting: boolean): void {
    const count = { azimuthUrad: pose.az, elevationUrad: pose.el };
    const rebooted = this.#boot !== undefined && this.#boot !== hello.boot;
    // With no places to judge a jump by, there is still the last count.
    const last = this.#places.length === 0 && (this.#count ?? this.earlier);
    const wasElsewhere = last && apartUrad(last, count) > REBOOT_SLACK_URAD;
    if (rebooted && wasElsewhere && pose.az === 0 && pose.el === 0 && hello.homes !== 1 && !this.isEmulated(hello)) {
      this.doubt = "it counts from zero since it rebooted";
    }
    const awaitsHoming = pose.unhomed && !pose.relative;
    if ((rebooted || awaitsHoming) && this.#taughtBoot !== undefined) {
      [this.zero, this.#taughtBoot] = [NO_OFFSET, undefined];
      this.doubt = "it has rebooted since it was taught where it stands";
    }
    if (pose.unhomed && this.#taughtBoot === undefined) {
      this.#saidUnhomed = true;
      this.doubt = pose.relative ? "it has no home, and counts from where it booted" : "it has not been homed";
    } else if (this.#saidUnhomed && !pose.unhomed) this.accept();
    else if (this.#places.length > 0) this.#checkJump(count, hello, rebooted);
    this.#boot = hello.boot;
    this.#count = count;
    if (resting) this.#places = [count];
  }

  /** A person says that its count is right, or else what must be added to it. */
  accept(zero?: Direction): void {
    this.zero = zero ?? NO_OFFSET;
    this.#taughtBoot = zero && this.#boot;
    this.doubt = undefined;
    this.#saidUnhomed = false;
    this.#places = [];
  }

  #checkJump(count: Direction, hello: Hello, rebooted: boolean): void {
    // An emulator that is started again is a new world, whose gimbals truly stand elsewhere.
    if (rebooted && this.isEmulated(hello) && hello.homes === 1) return;
    const { min, max } = boxRound(this.#places);
    const jumpUrad = apartUrad(count, {
      azimuthUrad: clamp(count.azimuthUrad, min.azimuthUrad, max.azimuthUrad),
      elevationUrad: clamp(count.elevationUrad, min.elevationUrad, max.elevationUrad),
    });
    const slackUrad = (rebooted ? REBOOT_SLACK_URAD : RUNNING_SLACK_URAD) + 3 * (hello.step ?? 1);
    if (jumpUrad > slackUrad) {
      this.doubt = `its position jumped by ${(jumpUrad / 1000).toFixed(0)} mrad${rebooted ? " as it rebooted" : ""}`;
    } else if (rebooted && hello.homes !== 1 && this.#places.some((place) => apartUrad(place, count) > slackUrad)) {
      this.doubt = "it rebooted on its way, and does not promise to know where it is after that";
    }
  }
}
