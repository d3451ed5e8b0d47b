/** Holds virtual time while an async policy thinks, so that a run repeats however long that takes. */
import type { Policy } from "../controller/planning/policy.js";
import type { VirtualClock } from "../core/base/virtual-clock.js";

/** Of real time. The run then goes on, and the controller says that the answer is overdue. */
const ANSWER_TIMEOUT_MS = 60_000;

export class AwaitedAnswers {
  #answer: Promise<unknown> | undefined;

  constructor(private readonly clock: VirtualClock) {}

  get open(): boolean {
    return this.#answer !== undefined;
  }

  /** The same policy, which pauses the clock whenever it returns a promise. */
  watch(policy: Policy): Policy {
    return {
      name: policy.name,
      decide: (view) => {
        const answer = policy.decide(view);
        if (answer instanceof Promise) {
          this.#answer = answer;
          this.clock.pause();
        }
        return answer;
      },
    };
  }

  async wait(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve) => {
      timer = setTimeout(resolve, ANSWER_TIMEOUT_MS);
      this.#answer?.then(resolve, resolve);
    });
    clearTimeout(timer);
    this.#answer = undefined;
  }
}
