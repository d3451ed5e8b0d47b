/** Finds a peer with the receiver alone: it lies midway between the places at which its light leaves the view. */
import type { Clock } from "../../../core/base/clock.js";
import { type Direction, shifted } from "../../../core/model/geometry.js";
import type { Script } from "../script.js";
import { aim, type End, look } from "../steps.js";

/** A receiver that still sees light this many of its stated views away has no edge to go by. */
const MAX_VIEWS = 4;

/** `from` is a place at which the end sees the light. Undefined if the view has no edge there. */
export function* centreOfView(
  clock: Clock,
  ends: readonly End[],
  end: End,
  from: Direction,
  { viewUrad, withinUrad }: { viewUrad: number; withinUrad: number },
): Script<Direction | undefined> {
  function* edgeUrad(origin: Direction, right: number, up: number): Script<number> {
    let [inside, outside] = [0, Infinity];
    while (outside - inside > 2 * withinUrad) {
      const urad = outside === Infinity ? inside + viewUrad : (inside + outside) / 2;
      const offset = shifted(origin, right * urad, up * urad);
      if (urad > MAX_VIEWS * viewUrad || end.terminal.beyondTravel(offset)) return Number.NaN;
      aim(end, offset, 0);
      yield* look(clock, ends);
      if (end.terminal.seesLight) inside = urad;
      else outside = urad;
    }
    return (inside + outside) / 2;
  }
  let centre = from;
  for (const [right, up] of [
    [1, 0],
    [0, 1],
  ]) {
    const ahead = yield* edgeUrad(centre, right, up);
    const middle = Number.isNaN(ahead) ? ahead : (ahead - (yield* edgeUrad(centre, -right, -up))) / 2;
    if (Number.isNaN(middle)) return undefined;
    centre = shifted(centre, right * middle, up * middle);
  }
  return centre;
}
