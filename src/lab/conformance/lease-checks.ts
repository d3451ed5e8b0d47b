/** Checks of commands, the lease and the stop. Even a unit that obeys everything neither moves nor lights in them. */
import { encodeFrame } from "../../protocol/frame.js";
import { BEAT_MS, LEASE_MS, MAX_DEADLINE_MS, WRAP, wrappedSince } from "../../protocol/messages.js";
import { isStatus } from "../probe.js";
import { type Check, type ConformanceSession, HOLDER } from "./session.js";

/** How far from 2 s a watchdog may act, by the unit's own clock. */
export const WATCHDOG_SLACK_MS = 250;

const deadlineIn = ({ probe }: ConformanceSession, ms: number): number => (probe.unitMs + ms + WRAP) % WRAP;

/** A harmless command of another kind of unit. */
const foreignCommand = ({ hello }: ConformanceSession): Record<string, string | number> =>
  hello.kind === "transceiver" ? { t: "attenuate", cdb: 0 } : { t: "beam", on: 0 };

export const CLAIM_CHECK: Check = {
  rule: "L1",
  title: "gives its lease to a claim, and names the holder",
  leased: false,
  async run(session) {
    await session.claim();
    if (session.probe.hello?.holder !== HOLDER) session.fail(`a hello with "holder":"${HOLDER}"`);
  },
};

export const COMMAND_CHECKS: Check[] = [
  {
    rule: "C1",
    title: "answers each command with a status, but not a beat",
    async run(session) {
      const tries = 4;
      let answeredBeats = 0;
      for (let turn = 0; turn < tries; turn++) {
        await session.order({ t: "poll" });
        const answers = await session.say(session.probe.stamp({ t: "beat" }));
        if (answers.some(({ t }) => t === "refuse")) session.fail("no refusal", answers);
        answeredBeats += Number(answers.some(isStatus));
      }
      // A status that was due anyway can follow a beat, but not each of them.
      if (answeredBeats === tries) session.fail("no answer");
    },
  },
  {
    rule: "C2",
    title: "refuses an unknown command if it has an id, and never answers a refusal",
    async run(session) {
      await session.refused(session.probe.stamp({ t: "dance" }), "unknown");
      await session.ignored({ t: "dance" });
      await session.ignored({ t: "refuse", id: 3, why: "held" });
    },
  },
  {
    rule: "C3",
    title: "refuses a field that is missing, of the wrong type or out of range",
    async run(session) {
      const flaws = [{ by: undefined }, { by: "soon" }, { by: -1 }, { lease: 2 ** 32 + session.probe.lease }];
      for (const flaw of flaws) await session.refused(session.probe.stamp({ t: "poll", ...flaw }), "invalid");
    },
  },
  {
    rule: "C4",
    title: "gives the first reason that applies",
    async run(session) {
      const { probe } = session;
      const { id } = await session.order({ t: "poll" });
      const late = { t: "poll", id, by: deadlineIn(session, -1000) };
      await session.refused(probe.stamp({ ...late, lease: session.newToken(), by: undefined }), "invalid");
      await session.refused(probe.stamp({ ...late, lease: session.newToken() }), "held");
      await session.refused(probe.stamp(late), "repeated");
      await session.refused(probe.stamp({ ...foreignCommand(session), by: late.by }), "expired");
    },
  },
  {
    rule: "C5",
    title: "refuses the commands of another kind of unit",
    run: (session) => session.refused(session.probe.stamp(foreignCommand(session)), "unsupported"),
  },
];

export const LEASE_CHECKS: Check[] = [
  {
    rule: "L2",
    title: "obeys nothing without a lease, nor a claim on another boot",
    async run(session) {
      await session.release();
      await session.refused(session.probe.stamp({ t: "poll", lease: session.newToken() }), "no-lease");
      await session.refused(
        session.claimFor(session.newToken(), { boot: (session.hello.boot % (WRAP - 1)) + 1 }),
        "no-lease",
      );
    },
  },
  {
    rule: "L3",
    title: "refuses a second controller",
    async run(session) {
      const rival = session.newToken();
      await session.refused(session.probe.stamp({ t: "poll", lease: rival }), "held");
      await session.refused(session.claimFor(rival), "held");
      await session.order({ t: "poll" });
    },
  },
  {
    rule: "L4",
    title: "lets ids skip, but refuses one that repeats or falls",
    async run(session) {
      session.probe.lastId += 10;
      const poll = await session.order({ t: "poll" });
      await session.refused(poll, "repeated");
      await session.refused({ ...poll, id: Number(poll.id) - 5 }, "repeated");
    },
  },
  {
    rule: "L5",
    title: "refuses a command whose deadline has passed",
    async run(session) {
      await session.refused(session.probe.stamp({ t: "poll", by: deadlineIn(session, -50) }), "expired");
      await session.refused(
        session.probe.stamp({ t: "poll", by: deadlineIn(session, 2 * MAX_DEADLINE_MS) }),
        "expired",
      );
      await session.order({ t: "poll", by: deadlineIn(session, MAX_DEADLINE_MS - 500) });
    },
  },
  {
    rule: "L6",
    title: "keeps the lease for as long as beats come",
    async run(session) {
      session.note(`a beat every ${BEAT_MS} ms`);
      await session.stays({ lease: session.probe.lease }, LEASE_MS + BEAT_MS);
    },
  },
  {
    rule: "L7",
    title: "ends the lease after 2 s without a command that it admits",
    async run(session) {
      const { probe } = session;
      const poll = await session.order({ t: "poll" });
      const heardMs = session.status.ms;
      const silentMs = (): number => wrappedSince(session.status.ms, heardMs);
      const over = (): boolean => session.status.lease === 0 || silentMs() > LEASE_MS + WATCHDOG_SLACK_MS;
      session.note(`a poll at ${heardMs} ms on its clock, then only a rival's`);
      for (let turn = 0; turn < 8 && !(await probe.until(over, BEAT_MS)); turn++) {
        probe.send(encodeFrame({ ...poll, lease: session.newToken() }));
      }
      if (session.status.lease !== 0 || Math.abs(silentMs() - LEASE_MS) > WATCHDOG_SLACK_MS) {
        session.fail(`a status with "lease":0 at ${heardMs + LEASE_MS} ms`, [session.status]);
      }
    },
  },
  {
    rule: "L8",
    title: "gives its lease up on a release",
    async run(session) {
      await session.release();
      await session.refused(session.probe.stamp({ t: "poll" }), "no-lease");
      await session.claim();
    },
  },
  {
    rule: "L9",
    title: "refuses a claim that is played again after its lease has ended",
    async run(session) {
      await session.release();
      const claim = await session.claim();
      await session.release();
      await session.refused(claim, "repeated");
    },
  },
];

export const STOP_CHECKS: Check[] = [
  {
    rule: "S2",
    title: "obeys a stop from anyone, with or without a token",
    async run(session) {
      await session.stop(session.newToken());
      await session.stop();
      await session.release();
      await session.stop(session.newToken());
      await session.stop("unreadable");
    },
  },
  {
    rule: "S3",
    title: "stays stopped until its holder resumes that very stop",
    async run(session) {
      const stop = await session.stop(session.newToken());
      await session.refused(session.probe.stamp({ t: "resume", stop: session.newToken() }), "stopped");
      await session.release();
      await session.claim();
      await session.order({ t: "poll" }, { stop });
      await session.order({ t: "resume", stop }, { stop: 0 });
    },
  },
];
