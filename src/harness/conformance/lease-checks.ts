/** Checks of commands, the lease and the stop. Even a unit that obeys everything neither moves nor lights in them. */
import { encodeFrame } from "../../protocol/frame.js";
import { BEAT_MS, LEASE_MS, MAX_DEADLINE_MS, WRAP, wrappedSince } from "../../protocol/messages.js";
import { isStatus } from "../../protocol/probe.js";
import { type Check, HOLDER, type Trial } from "./trial.js";

/** How far from 2 s a watchdog may act, by the unit's own clock. */
export const WATCHDOG_SLACK_MS = 250;

const deadlineIn = ({ probe }: Trial, ms: number): number => (probe.unitMs + ms + WRAP) % WRAP;

/** A harmless command of another kind of unit. */
const foreignCommand = ({ hello }: Trial): Record<string, string | number> =>
  hello.kind === "transceiver" ? { t: "attenuate", cdb: 0 } : { t: "beam", on: 0 };

export const CLAIM_CHECK: Check = {
  rule: "L1",
  title: "gives its lease to a claim, and names the holder",
  leased: false,
  async run(trial) {
    await trial.claim();
    if (trial.probe.hello?.holder !== HOLDER) trial.fail(`a hello with "holder":"${HOLDER}"`);
  },
};

export const COMMAND_CHECKS: Check[] = [
  {
    rule: "C1",
    title: "answers each command with a status, but not a beat",
    async run(trial) {
      const tries = 4;
      let answeredBeats = 0;
      for (let turn = 0; turn < tries; turn++) {
        await trial.order({ t: "poll" });
        const answers = await trial.say(trial.probe.stamp({ t: "beat" }));
        if (answers.some(({ t }) => t === "refuse")) trial.fail("no refusal", answers);
        answeredBeats += Number(answers.some(isStatus));
      }
      // A status that was due anyway can follow a beat, but not each of them.
      if (answeredBeats === tries) trial.fail("no answer");
    },
  },
  {
    rule: "C2",
    title: "refuses an unknown command if it has an id, and never answers a refusal",
    async run(trial) {
      await trial.refused(trial.probe.stamp({ t: "dance" }), "unknown");
      await trial.ignored({ t: "dance" });
      await trial.ignored({ t: "refuse", id: 3, why: "held" });
    },
  },
  {
    rule: "C3",
    title: "refuses a field that is missing, of the wrong type or out of range",
    async run(trial) {
      const flaws = [{ by: undefined }, { by: "soon" }, { by: -1 }, { lease: 2 ** 32 + trial.probe.lease }];
      for (const flaw of flaws) await trial.refused(trial.probe.stamp({ t: "poll", ...flaw }), "invalid");
    },
  },
  {
    rule: "C4",
    title: "gives the first reason that applies",
    async run(trial) {
      const { probe } = trial;
      const { id } = await trial.order({ t: "poll" });
      const late = { t: "poll", id, by: deadlineIn(trial, -1000) };
      await trial.refused(probe.stamp({ ...late, lease: trial.newToken(), by: undefined }), "invalid");
      await trial.refused(probe.stamp({ ...late, lease: trial.newToken() }), "held");
      await trial.refused(probe.stamp(late), "repeated");
      await trial.refused(probe.stamp({ ...foreignCommand(trial), by: late.by }), "expired");
    },
  },
  {
    rule: "C5",
    title: "refuses the commands of another kind of unit",
    run: (trial) => trial.refused(trial.probe.stamp(foreignCommand(trial)), "unsupported"),
  },
];

export const LEASE_CHECKS: Check[] = [
  {
    rule: "L2",
    title: "obeys nothing without a lease, nor a claim on another boot",
    async run(trial) {
      await trial.release();
      await trial.refused(trial.probe.stamp({ t: "poll", lease: trial.newToken() }), "no-lease");
      await trial.refused(trial.claimFor(trial.newToken(), { boot: (trial.hello.boot % (WRAP - 1)) + 1 }), "no-lease");
    },
  },
  {
    rule: "L3",
    title: "refuses a second controller",
    async run(trial) {
      const rival = trial.newToken();
      await trial.refused(trial.probe.stamp({ t: "poll", lease: rival }), "held");
      await trial.refused(trial.claimFor(rival), "held");
      await trial.order({ t: "poll" });
    },
  },
  {
    rule: "L4",
    title: "lets ids skip, but refuses one that repeats or falls",
    async run(trial) {
      trial.probe.lastId += 10;
      const poll = await trial.order({ t: "poll" });
      await trial.refused(poll, "repeated");
      await trial.refused({ ...poll, id: Number(poll.id) - 5 }, "repeated");
    },
  },
  {
    rule: "L5",
    title: "refuses a command whose deadline has passed",
    async run(trial) {
      await trial.refused(trial.probe.stamp({ t: "poll", by: deadlineIn(trial, -50) }), "expired");
      await trial.refused(trial.probe.stamp({ t: "poll", by: deadlineIn(trial, 2 * MAX_DEADLINE_MS) }), "expired");
      await trial.order({ t: "poll", by: deadlineIn(trial, MAX_DEADLINE_MS - 500) });
    },
  },
  {
    rule: "L6",
    title: "keeps the lease for as long as beats come",
    async run(trial) {
      trial.note(`a beat every ${BEAT_MS} ms`);
      await trial.stays({ lease: trial.probe.lease }, LEASE_MS + BEAT_MS);
    },
  },
  {
    rule: "L7",
    title: "ends the lease after 2 s without a command that it admits",
    async run(trial) {
      const { probe } = trial;
      const poll = await trial.order({ t: "poll" });
      const heardMs = trial.status.ms;
      const silentMs = (): number => wrappedSince(trial.status.ms, heardMs);
      const over = (): boolean => trial.status.lease === 0 || silentMs() > LEASE_MS + WATCHDOG_SLACK_MS;
      trial.note(`a poll at ${heardMs} ms on its clock, then only a rival's`);
      for (let turn = 0; turn < 8 && !(await probe.until(over, BEAT_MS)); turn++) {
        probe.send(encodeFrame({ ...poll, lease: trial.newToken() }));
      }
      if (trial.status.lease !== 0 || Math.abs(silentMs() - LEASE_MS) > WATCHDOG_SLACK_MS) {
        trial.fail(`a status with "lease":0 at ${heardMs + LEASE_MS} ms`, [trial.status]);
      }
    },
  },
  {
    rule: "L8",
    title: "gives its lease up on a release",
    async run(trial) {
      await trial.release();
      await trial.refused(trial.probe.stamp({ t: "poll" }), "no-lease");
      await trial.claim();
    },
  },
  {
    rule: "L9",
    title: "refuses a claim that is played again after its lease has ended",
    async run(trial) {
      await trial.release();
      const claim = await trial.claim();
      await trial.release();
      await trial.refused(claim, "repeated");
    },
  },
];

export const STOP_CHECKS: Check[] = [
  {
    rule: "S2",
    title: "obeys a stop from anyone, with or without a token",
    async run(trial) {
      await trial.stop(trial.newToken());
      await trial.stop();
      await trial.release();
      await trial.stop(trial.newToken());
      await trial.stop("unreadable");
    },
  },
  {
    rule: "S3",
    title: "stays stopped until its holder resumes that very stop",
    async run(trial) {
      const stop = await trial.stop(trial.newToken());
      await trial.refused(trial.probe.stamp({ t: "resume", stop: trial.newToken() }), "stopped");
      await trial.release();
      await trial.claim();
      await trial.order({ t: "poll" }, { stop });
      await trial.order({ t: "resume", stop }, { stop: 0 });
    },
  },
];
