/** The checks of a transceiver's angle sensor and steering mirror. One that has neither must report neither. */
import { BEAT_MS } from "../../protocol/messages.js";
import { type Check, type ConformanceSession, Untestable } from "./session.js";

const LOOKS = 4;
/** A sensor's own errors may put a spot somewhat outside its view. This far out, the unit of angle is wrong. */
const MAX_VIEWS = 2;

async function look(session: ConformanceSession): Promise<ConformanceSession["status"][]> {
  const statuses = [];
  while (statuses.length < LOOKS) {
    await session.order({ t: "poll" });
    statuses.push(session.status);
    await session.probe.pause(BEAT_MS / LOOKS);
  }
  return statuses;
}

export const TRACKER_CHECKS: Check[] = [
  {
    rule: "T6",
    title: "reports a spot only with an angle sensor, on both axes and within its view",
    kind: "transceiver",
    async run(session) {
      const { view } = session.hello;
      const spots = (await look(session)).filter(({ spotAz, spotEl }) => (spotAz ?? spotEl) !== undefined);
      for (const status of spots) {
        const { spotAz, spotEl } = status;
        if (!view) return session.fail('no spot without "view" in the hello', [status]);
        if (spotAz === undefined || spotEl === undefined)
          return session.fail('"spotAz" and "spotEl" together', [status]);
        if (Math.hypot(spotAz, spotEl) > MAX_VIEWS * view) session.fail(`a spot within ${view} µrad`, [status]);
      }
      if (view && spots.length === 0) throw new Untestable("its angle sensor sees no beacon. Light one in its view");
    },
  },
  {
    rule: "T7",
    title: "reports a hold only with a mirror, and only on a spot",
    kind: "transceiver",
    async run(session) {
      const { view, mirror } = session.hello;
      if (mirror && !view) session.fail('"view" beside "mirror"', [session.hello]);
      const holds = (await look(session)).filter(({ hold }) => hold);
      for (const status of holds) {
        if (!mirror) session.fail('no "hold" without "mirror" in the hello', [status]);
        if ((status.spotAz ?? status.spotEl) === undefined) session.fail('no "hold" without a spot', [status]);
      }
      if (mirror && holds.length === 0) throw new Untestable("its mirror holds no beacon. Light one within its reach");
    },
  },
];
