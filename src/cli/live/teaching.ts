/** Bearings that an operator teaches: typed on the command line, or steered to with the arrow keys. */
import { on, once } from "node:events";
import { emitKeypressEvents, type Key } from "node:readline";
import { createInterface } from "node:readline/promises";
import type { Calibrator } from "../../controller/calibration/calibrator.js";
import type { Bearing } from "../../controller/calibration/findings.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { didYouMean, quote } from "../../core/base/spelling.js";
import { type Direction, shifted, URAD_PER_DEGREE } from "../../core/model/geometry.js";
import type { Network } from "../../core/testbed/network.js";
import { siteIdOf, terminalsOf } from "../../core/testbed/unit-names.js";
import { degrees } from "../../ui/text/unit.js";

export interface TaughtBearing {
  readonly terminal: string;
  readonly peer: string;
  readonly direction: Direction | "here" | "by keys";
}

const NUMBER = String.raw`([-+]?\d*\.?\d+)`;
const FORM = new RegExp(`^([^:=]+):([^:=]+)(?:=(here|${NUMBER}, *${NUMBER}))?$`);
const STEPS_DEG = [0.001, 0.01, 0.1, 1, 10];
const ARROWS: Record<string, [right: number, up: number]> = { left: [-1, 0], right: [1, 0], up: [0, 1], down: [0, -1] };
const CLEAR_LINE = "\r\x1b[K";

const quits = ({ name, ctrl }: Key): boolean => name === "q" || (ctrl === true && name === "c");

export function parseTaughtBearing(text: string, network: Network): TaughtBearing {
  const wrong = (why: string): InputError => new InputError(`--teach ${quote(text)}: ${why}`);
  const [, terminal, peer, value, azimuth, elevation] = FORM.exec(text) ?? [];
  if (!terminal)
    throw wrong("write TERMINAL:PEER, and then =AZIMUTH,ELEVATION in degrees, =here, or nothing to steer.");
  const terminals = terminalsOf(network.testbed);
  const [names, ids] = [terminals.map(({ name }) => name), network.sites.map(({ id }) => id)];
  const own = terminals.find(({ name }) => name === terminal);
  if (!own)
    throw wrong(`there is no such terminal. ${didYouMean(terminal, names) ?? `Names look like ${names.at(-1)}.`}`);
  if (!ids.includes(peer) && !names.includes(peer)) {
    const hint = didYouMean(peer, [...ids, ...names]) ?? "Give a node's id, or one of its terminals.";
    throw wrong(`there is no ${peer.includes("/") ? "terminal" : "node"} ${quote(peer)}. ${hint}`);
  }
  if (ids[own.site] === siteIdOf(peer)) throw wrong(`${terminal} stands at ${ids[own.site]}. Name another node.`);
  if (value === undefined && !process.stdin.isTTY)
    throw wrong("steering needs a terminal. Add =AZIMUTH,ELEVATION or =here.");
  if (azimuth === undefined) return { terminal, peer, direction: value === "here" ? value : "by keys" };
  const [azimuthUrad, elevationUrad] = [azimuth, elevation].map((angle) => Number(angle) * URAD_PER_DEGREE);
  return { terminal, peer, direction: { azimuthUrad, elevationUrad } };
}

/** Keys that come during a move are dropped, so that a held key does not send the gimbal on after it is let go. */
async function steer(
  calibrator: Calibrator,
  { terminal, peer }: TaughtBearing,
  signal: AbortSignal,
): Promise<Direction> {
  const { stdin, stderr } = process;
  let [stepIndex, idleSinceMs] = [STEPS_DEG.indexOf(1), 0];
  const show = (note = ""): void => {
    const { azimuthUrad, elevationUrad } = calibrator.directionOf(terminal);
    const line = `azimuth ${degrees(azimuthUrad)}  elevation ${degrees(elevationUrad)}  step ${STEPS_DEG[stepIndex]}°  ${note}`;
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
  };
  // This hears each key as it comes, even while the loop below waits for a move.
  const stamp = (_: string, key: Key & { atMs?: number }): void => {
    key.atMs = performance.now();
    if (quits(key)) calibrator.halt("Interrupted.");
  };
  stderr.write(
    `Aim ${terminal} at ${peer}; its beam is off.\nArrows move, + and - change the step, Enter stores, q quits.\n`,
  );
  await calibrator.home(terminal);
  show();
  emitKeypressEvents(stdin);
  stdin.setRawMode(true).on("keypress", stamp).resume();
  try {
    for await (const [, key] of on(stdin, "keypress", { signal })) {
      if (quits(key)) break;
      if (key.atMs < idleSinceMs) continue;
      if (key.name === "return" || key.name === "enter") return calibrator.directionOf(terminal);
      if (key.sequence === "+" || key.sequence === "=") stepIndex = Math.min(stepIndex + 1, STEPS_DEG.length - 1);
      if (key.sequence === "-") stepIndex = Math.max(stepIndex - 1, 0);
      if (!Object.hasOwn(ARROWS, key.name)) {
        show();
        continue;
      }
      const [right, up] = ARROWS[key.name].map((sign) => sign * STEPS_DEG[stepIndex] * URAD_PER_DEGREE);
      show("moving");
      show(await calibrator.turn(terminal, shifted(calibrator.directionOf(terminal), right, up)));
      idleSinceMs = performance.now();
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    stdin.setRawMode(false).off("keypress", stamp).pause();
    stderr.write("\n");
  }
  throw new RunError("Interrupted.");
}

export async function learn(calibrator: Calibrator, taught: TaughtBearing, signal: AbortSignal): Promise<Bearing> {
  const { terminal, peer, direction: given } = taught;
  const direction =
    given === "here"
      ? calibrator.directionOf(terminal)
      : given === "by keys"
        ? await steer(calibrator, taught, signal)
        : given;
  const bearing = { terminal, peer, ...direction };
  calibrator.teach(bearing);
  return bearing;
}

/** An operator who has been steering may still have a hand in the beam's way. */
export async function confirmBeams(signal: AbortSignal): Promise<boolean> {
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const closed = once(prompt, "close").then(() => "");
  const answer = prompt.question("Light the beams, to peak and measure them? [y/N] ", { signal }).catch(() => "");
  return /^y/i.test(await Promise.race([answer, closed]).finally(() => prompt.close()));
}
