/** What is said of a link in trouble: why it is down, why a search failed, what is being tried and for how long, and light that shakes. */
import { clockTime } from "../../core/base/text.js";
import type { Context } from "../context.js";
import type { Link } from "../links/link.js";
import { LIT_FRACTION } from "../safety/short-looks.js";
import type { Terminal } from "../units/terminal.js";
import type { Search } from "./search/search.js";
import { bothSeeLight, type End } from "./steps.js";

const REPORT_AFTER_MS = 60_000;
const REPORT_EVERY_MS = 300_000;
/** A peak or a passing fault stirs the estimate of a flicker for some seconds, so it must last a minute. */
const STRONG_FLICKER_DB = 1.5;

/** `poorHeadroomDb` is how little the meters would see on peak, if that is too little. */
export function whyNotFound(
  { terminals }: Link,
  mute: End | undefined,
  poorHeadroomDb: number | undefined,
): [reason: string, culprit?: Terminal] {
  const isBarred = (terminal: Terminal): boolean => terminal.cannotLight(terminal.offset) !== undefined;
  if (mute) {
    const { terminal, peer } = mute;
    const or = isBarred(terminal) && terminal.lit ? "" : `, or ${peer.name} cannot read it`;
    return [`no light comes from ${terminal.name}${or}`, terminal];
  }
  const [a, b] = terminals;
  if (terminals.every(isBarred)) {
    const remedy = "Each is found again through another terminal, or by fso calibrate --teach";
    return [`neither ${a.name} nor ${b.name} is sure enough of its aim to be lit first. ${remedy}`, a];
  }
  const dark = "no light passes either way";
  if (poorHeadroomDb === undefined) return [dark];
  return [`${dark}, and even on peak it would be ${poorHeadroomDb.toFixed(1)} dB over what the meters can see`];
}

export const isBlind = ({ terminals }: Link): boolean =>
  terminals.every(({ transceiver, seesLight }) => transceiver.ready && !seesLight);

/** `spareDb` is what the weather should leave over the link's needs, if that is too much for a fade to explain. */
export function tellOfDown({ emit }: Context, link: Link, spareDb: number | undefined): void {
  const { name } = link.path;
  if (!bothSeeLight(link.ends)) {
    emit("link-down", "info", name, `${name} is down: dark ${isBlind(link) ? "both ways" : "one way"}.`);
    return;
  }
  const news = `${name} is down: too little light for a lock`;
  if (spareDb === undefined) emit("link-down", "info", name, `${news}.`);
  else {
    const guess = "A beam may be off its top or shake, or the path is partly blocked";
    const message = `${news}, where the weather should leave ${spareDb.toFixed(0)} dB. ${guess}.`;
    emit("link-down", "warning", name, message, { spareDb });
  }
}

/** What a tracker is at: a search, a wait for a lock, for its next search, or for the weather. */
export type Activity = Search["progress"] | "lock" | { retryMs: number } | "weather";

export class ProgressReport {
  #dueAtMs: number;
  #pace = { sinceMs: 0, looksLeft: 0, rested: false };

  constructor(
    private readonly context: Context,
    private readonly link: Link,
  ) {
    this.#dueAtMs = context.clock.nowMs() + REPORT_AFTER_MS;
  }

  /** Gives what the tracker is at, each time that the link has been down for long enough to say so. */
  update(nowMs: number, activity: () => Activity): Activity | undefined {
    const { link } = this;
    if (link.up) this.#dueAtMs = nowMs + REPORT_AFTER_MS;
    if (nowMs < this.#dueAtMs) return undefined;
    const now = activity();
    if (now !== "weather") {
      const limited = link.terminals.some(({ shortLooks }) => shortLooks.limited(nowMs));
      const doing = this.#describe(now, nowMs, limited);
      if (doing === undefined) return undefined;
      const looks = limited ? " Its beams are lit for short looks only." : "";
      const message = `${link.path.name} has not come up for a minute or more. ${doing}.${looks}`;
      this.context.emit("link-searching", "warning", link.path.name, message);
    }
    this.#dueAtMs = nowMs + REPORT_EVERY_MS;
    return now;
  }

  /** Undefined until the pace of a search has been seen. */
  #describe(activity: Exclude<Activity, "weather">, nowMs: number, limited: boolean): string | undefined {
    if (activity === "lock") {
      const powerDbm = this.link.powerDbm();
      const at = powerDbm === undefined ? "" : `, at ${powerDbm.toFixed(1)} dBm`;
      return `Light passes${at}, but there is no lock. It peaks, and waits for more`;
    }
    if ("retryMs" in activity)
      return `It searches again within ${activity.retryMs / 1000} s, or once the weather allows`;
    const { doing, looksLeft } = activity;
    if (this.#pace.looksLeft < looksLeft || nowMs - this.#pace.sinceMs > 30_000)
      this.#pace = { sinceMs: nowMs, looksLeft, rested: false };
    this.#pace.rested ||= this.link.terminals.some(({ resting }) => resting);
    const [looks, tookMs] = [this.#pace.looksLeft - looksLeft, nowMs - this.#pace.sinceMs];
    if (looks === 0 || tookMs < 1000) return undefined;
    // A pace that was timed within one short look leaves out the rests.
    const slowing = limited && !this.#pace.rested ? 1 / LIT_FRACTION : 1;
    return `It is ${doing}, which may take ${clockTime((slowing * looksLeft * tookMs) / looks)} more`;
  }
}

export class FlickerWarning {
  #calmAtMs: number;
  #told = false;

  constructor(
    private readonly context: Context,
    private readonly link: Link,
  ) {
    this.#calmAtMs = context.clock.nowMs();
  }

  update(nowMs: number): void {
    const { flickerDb, path, terminals } = this.link;
    if (flickerDb < STRONG_FLICKER_DB || !terminals.some(({ seesLight }) => seesLight)) this.#calmAtMs = nowMs;
    if (this.#told || nowMs - this.#calmAtMs < REPORT_AFTER_MS) return;
    this.#told = true;
    const message = `The light of ${path.name} flickers by ${flickerDb.toFixed(1)} dB, as from sway or turbulence. That costs rate, and makes its aim less sure.`;
    this.context.emit("notice", "warning", path.name, message, { flickerDb });
  }
}
