/** The checks of transceivers and attenuators. */
import { BEAT_MS, LEASE_MS, offersRate, wrappedSince } from "../../protocol/messages.js";
import { ANSWER_TIMEOUT_MS } from "../probe.js";
import { WATCHDOG_SLACK_MS } from "./lease-checks.js";
import { type Check, type ConformanceSession, Untestable } from "./session.js";

const ATTENUATOR_TOLERANCE_CDB = 10;
const ATTENUATOR_TIMEOUT_MS = 20_000;

/** The ends of each entry of the hello's list. */
const listedRates = ({ hello }: ConformanceSession): number[] => (hello.rates ?? "").split(/[,-]/).map(Number);

async function light(session: ConformanceSession): Promise<void> {
  await session.order({ t: "share", kbps: Math.min(...listedRates(session)) });
  await session.order({ t: "beam", on: 1 });
  await session.becomes({ beam: 1 });
}

/** Tries each value of a setting, and one that is out of range, and puts the first value back. */
async function trySetting(
  session: ConformanceSession,
  [t, field, reported]: [type: string, field: string, statusField: string],
  values: readonly number[],
  beyond: number,
): Promise<void> {
  const first = session.status[reported];
  for (const value of [...values, first]) {
    await session.order({ t, [field]: value });
    await session.becomes({ [reported]: value });
  }
  await session.refused(session.probe.stamp({ t, [field]: beyond }), "range");
  await session.order({ t: "poll" }, { [reported]: first });
}

async function attenuate(session: ConformanceSession, cdb: number): Promise<void> {
  await session.order({ t: "attenuate", cdb });
  const there = (): boolean => Math.abs((session.status.cdb ?? 0) - cdb) <= ATTENUATOR_TOLERANCE_CDB;
  if (!(await session.probe.attend(there, ATTENUATOR_TIMEOUT_MS)))
    session.fail(`a status with "cdb":${cdb}`, [session.status]);
}

const TRANSCEIVER_CHECKS: Omit<Check, "kind">[] = [
  {
    rule: "T1",
    title: "lights and shuts its beam",
    needs: "beam",
    async run(session) {
      await session.order({ t: "beam", on: 1 });
      await session.becomes({ beam: 1 });
      await session.order({ t: "beam", on: 0 });
      await session.becomes({ beam: 0 });
    },
  },
  {
    rule: "T2",
    title: "takes the channels that it has, and no other",
    run(session) {
      const { channels = 1 } = session.hello;
      return trySetting(session, ["channel", "ch", "ch"], [channels - 1, 0], channels);
    },
  },
  {
    rule: "T3",
    title: "takes the rates that it lists, and no other",
    run(session) {
      const rates = listedRates(session);
      const unlisted = rates.map((kbps) => kbps + 1).find((kbps) => !offersRate(session.hello.rates ?? "", kbps));
      return trySetting(session, ["rate", "kbps", "rate"], rates, unlisted ?? 1);
    },
  },
  {
    rule: "T4",
    title: "takes a share up to its top rate",
    run(session) {
      const topKbps = Math.max(...listedRates(session));
      return trySetting(session, ["share", "kbps", "share"], [topKbps, 0], topKbps + 1);
    },
  },
  {
    rule: "T5",
    title: "reports no power under its floor, and counts bits only while locked",
    async run(session) {
      const before = session.status;
      await session.probe.pause(BEAT_MS / 2);
      await session.order({ t: "poll" });
      const after = session.status;
      if ((after.rx ?? Infinity) < (session.hello.floor ?? -Infinity)) session.fail('no "rx" under "floor"', [after]);
      if ((after.kbits === undefined) !== (after.errs === undefined)) {
        session.fail('"kbits" and "errs" together, or neither', [after]);
      }
      if (!before.lock && !after.lock && before.kbits !== after.kbits) {
        session.fail('the same "kbits" while there is no lock', [before, after]);
      }
    },
  },
  {
    rule: "S4",
    title: "shuts its beam on a stop, and keeps it shut until it is resumed and lit again",
    needs: "beam",
    async run(session) {
      await light(session);
      const stop = await session.stop(session.newToken());
      await session.becomes({ beam: 0, share: 0 });
      await session.refused(session.probe.stamp({ t: "beam", on: 1 }), "stopped");
      await session.order({ t: "resume", stop });
      await session.stays({ beam: 0 }, BEAT_MS);
    },
  },
  {
    rule: "S5",
    title: "shuts a beam that has no lock when its controller falls silent",
    needs: "beam",
    async run(session) {
      await light(session);
      await session.order({ t: "poll" });
      const heardMs = session.status.ms;
      // Hardware that confirms its darkness by a power reading does so one lag later.
      const allowedMs = LEASE_MS + WATCHDOG_SLACK_MS + (session.hello.lag ?? 0);
      const over = (): boolean => session.status.beam === 0 || wrappedSince(session.status.ms, heardMs) > allowedMs;
      session.note(`a beam command, a poll at ${heardMs} ms on its clock, then nothing`);
      await session.probe.until(over, allowedMs + ANSWER_TIMEOUT_MS);
      const { beam, share, lock } = session.status;
      if (lock) throw new Untestable("it has a lock, and so may carry on. Cover its receiver");
      if (beam || share)
        session.fail(`a status with "beam":0,"share":0 by ${heardMs + allowedMs} ms`, [session.status]);
    },
  },
  {
    rule: "L8",
    title: "shuts its beam on a release",
    needs: "beam",
    async run(session) {
      await light(session);
      await session.release();
      // A new lease keeps the watchdog from doing the release's work.
      await session.claim();
      await session.becomes({ beam: 0, share: 0 });
    },
  },
];

/** Setting an attenuator can let more light through, so it takes the same permission as a beam. */
const ATTENUATOR_CHECKS: Omit<Check, "kind" | "needs">[] = [
  {
    rule: "A1",
    title: "takes an attenuation",
    async run(session) {
      const [{ cdbMax = 0 }, { cdb: first = 0 }] = [session.hello, session.status];
      for (const cdb of [Math.floor(cdbMax / 2), cdbMax, Math.min(first, cdbMax)]) await attenuate(session, cdb);
    },
  },
  {
    rule: "A2",
    title: "refuses more than its largest attenuation",
    run: (session) =>
      session.refused(session.probe.stamp({ t: "attenuate", cdb: (session.hello.cdbMax ?? 0) + 1 }), "range"),
  },
  {
    rule: "S4",
    title: "holds its setting while it is stopped",
    async run(session) {
      const { cdb } = session.status;
      await session.stop(session.newToken());
      await session.refused(session.probe.stamp({ t: "attenuate", cdb: session.hello.cdbMax }), "stopped");
      await session.stays({ cdb }, BEAT_MS);
    },
  },
];

export const LIGHT_CHECKS: Check[] = [
  ...TRANSCEIVER_CHECKS.map((check): Check => ({ ...check, kind: "transceiver" })),
  ...ATTENUATOR_CHECKS.map((check): Check => ({ ...check, kind: "attenuator", needs: "beam" })),
];
