/** Brings two terminals onto each other, and measures what each then receives. */
import type { Context } from "../context.js";
import { peak } from "../pointing/peak.js";
import { type Script, until } from "../pointing/script.js";
import { Search } from "../pointing/search/search.js";
import { aim, blink, type End, look, lookDark, Unresponsive, vouchIfLinked } from "../pointing/steps.js";

/** The first move of a gimbal may have to find its home switches. */
const FIRST_MOVE_MS = 120_000;
/** The loss is not known yet, so the search counts on a beam being seen only this far under its peak. */
const SEARCH_HEADROOM_DB = 9;
/** A calibration can spare the minutes that a controller cannot. */
const WIDE_ROUNDS = 8;
const DITHER_DB = 6;
/** Peaking ends once a turn of both ends has gained less than this. */
const SETTLED_DB = 0.3;
const MAX_TURNS = 4;
const LOCK_TIMEOUT_MS = 30_000;
const READINGS = 10;

/** Turns gimbals to their aims with the beams off. */
export function* turnDark({ clock }: Context, ends: readonly Pick<End, "terminal">[]): Script {
  yield* until(clock, FIRST_MOVE_MS, () => ends.every(({ terminal }) => terminal.arrived || !terminal.gimbal.ready));
  const { terminal } = ends.find((end) => !end.terminal.arrived) ?? {};
  if (!terminal) return;
  const { spec, problem } = terminal.gimbal;
  throw new Unresponsive(terminal, `${spec.name} does not reach its aim${problem ? `: ${problem}` : ""}`);
}

/** Gives the reason if light cannot be brought to pass both ways. */
function* find(context: Context, ends: readonly End[]): Script<string | undefined> {
  const names = ends.map(({ terminal }) => terminal.name);
  const search = new Search(context, ends, SEARCH_HEADROOM_DB);
  let outcome = yield* search.nearby();
  // An end that saw only the edge of its peer's beam can miss it, which is not yet a dead laser.
  if (!outcome.found && outcome.mute) outcome = yield* search.nearby();
  for (let round = 0; round < WIDE_ROUNDS && !outcome.found && !outcome.mute; round++) {
    const message = `No light yet between ${names.join(" and ")}. The wider search can take minutes.`;
    if (round === 1) context.emit("link-searching", "info", names[0], message);
    outcome = yield* search.everywhere(round);
  }
  if (outcome.found) return undefined;
  return `no light comes from ${outcome.mute?.terminal.name ?? names.join(" or ")}`;
}

/** Gives the reason if an end has no top to be found. */
function* centre(context: Context, ends: readonly End[]): Script<string | undefined> {
  const unsettled = new Set(ends.filter(({ terminal }) => !terminal.transceiver.status?.hold));
  for (let turn = 0; turn < MAX_TURNS && unsettled.size > 0; turn++) {
    for (const end of [...unsettled]) {
      const { terminal, peer } = end;
      const ditherDb = Math.max(2, Math.min(DITHER_DB, ((peer.lightDbm ?? -Infinity) - peer.thresholdDbm) / 2));
      const survey = turn === 0 || !terminal.learnt.shape.measured;
      const { onTop, gainDb } = yield* peak(context, ends, end, { ditherDb, maxRounds: 8, survey });
      if (onTop && (gainDb < SETTLED_DB || (!terminal.learnt.shape.coupled && peer.seesLight && terminal.seesLight)))
        unsettled.delete(end);
    }
  }
  const [{ terminal } = { terminal: undefined }] = unsettled;
  return terminal && `the light from ${terminal.name} has no top: it does not fall off to every side of one aim`;
}

/** Gives the mean power at each end, with both beams on their tops and locked, or else why there is none. */
export function* survey(context: Context, ends: readonly End[]): Script<number[] | string> {
  const { clock } = context;
  for (const end of ends) aim(end);
  yield* turnDark(context, ends);
  for (let reading = 0; reading < 3; reading++) yield* lookDark(clock, ends);
  yield* look(clock, ends);
  const why = (yield* find(context, ends)) ?? (yield* centre(context, ends));
  if (why) return why;
  if ((yield* blink(clock, ends)).length < ends.length)
    return "the light that is read does not go and come with the peer's beam";

  const startMs = clock.nowMs();
  const isLocked = (): boolean => {
    vouchIfLinked(ends);
    return ends.every(({ terminal }) => terminal.locked);
  };
  if (!(yield* until(clock, LOCK_TIMEOUT_MS, isLocked))) {
    const powers = ends.map(({ terminal }) => terminal.lightDbm?.toFixed(1) ?? "nothing").join(" and ");
    return `there is no lock, with ${powers} dBm received on peak`;
  }
  for (const { terminal } of ends) terminal.learnt.lockMs = clock.nowMs() - startMs + terminal.lagMs;
  const meansDbm = ends.map(() => 0);
  for (let reading = 0; reading < READINGS; reading++) {
    yield* look(clock, ends);
    for (const [index, { terminal }] of ends.entries()) {
      if (!isLocked() || terminal.lightDbm === undefined) return `the light at ${terminal.name} comes and goes`;
      meansDbm[index] += terminal.lightDbm / READINGS;
    }
  }
  return meansDbm;
}
