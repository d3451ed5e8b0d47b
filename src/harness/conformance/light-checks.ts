/** The checks of transceivers and attenuators. */
import { BEAT_MS, LEASE_MS, offersRate, wrappedSince } from "../../protocol/messages.js";
import { ANSWER_PATIENCE_MS } from "../../protocol/probe.js";
import { WATCHDOG_SLACK_MS } from "./lease-checks.js";
import { type Check, type Trial, Untestable } from "./trial.js";

const ATTENUATOR_TOLERANCE_CDB = 10;
const ATTENUATOR_PATIENCE_MS = 20_000;

/** The ends of each entry of the hello's list. */
const listedRates = ({ hello }: Trial): number[] => (hello.rates ?? "").split(/[,-]/).map(Number);

async function light(trial: Trial): Promise<void> {
  await trial.order({ t: "share", kbps: Math.min(...listedRates(trial)) });
  await trial.order({ t: "beam", on: 1 });
  await trial.becomes({ beam: 1 });
}

/** Tries each value of a setting, and one that is out of range, and puts the first value back. */
async function trySetting(
  trial: Trial,
  [t, field, reported]: [type: string, field: string, statusField: string],
  values: readonly number[],
  beyond: number,
): Promise<void> {
  const first = trial.status[reported];
  for (const value of [...values, first]) {
    await trial.order({ t, [field]: value });
    await trial.becomes({ [reported]: value });
  }
  await trial.refused(trial.probe.stamp({ t, [field]: beyond }), "range");
  await trial.order({ t: "poll" }, { [reported]: first });
}

async function attenuate(trial: Trial, cdb: number): Promise<void> {
  await trial.order({ t: "attenuate", cdb });
  const there = (): boolean => Math.abs((trial.status.cdb ?? 0) - cdb) <= ATTENUATOR_TOLERANCE_CDB;
  if (!(await trial.probe.attend(there, ATTENUATOR_PATIENCE_MS)))
    trial.fail(`a status with "cdb":${cdb}`, [trial.status]);
}

const TRANSCEIVER_CHECKS: Omit<Check, "kind">[] = [
  {
    rule: "T1",
    title: "lights and shuts its beam",
    needs: "beam",
    async run(trial) {
      await trial.order({ t: "beam", on: 1 });
      await trial.becomes({ beam: 1 });
      await trial.order({ t: "beam", on: 0 });
      await trial.becomes({ beam: 0 });
    },
  },
  {
    rule: "T2",
    title: "takes the channels that it has, and no other",
    run(trial) {
      const { channels = 1 } = trial.hello;
      return trySetting(trial, ["channel", "ch", "ch"], [channels - 1, 0], channels);
    },
  },
  {
    rule: "T3",
    title: "takes the rates that it lists, and no other",
    run(trial) {
      const rates = listedRates(trial);
      const unlisted = rates.map((kbps) => kbps + 1).find((kbps) => !offersRate(trial.hello.rates ?? "", kbps));
      return trySetting(trial, ["rate", "kbps", "rate"], rates, unlisted ?? 1);
    },
  },
  {
    rule: "T4",
    title: "takes a share up to its top rate",
    run(trial) {
      const topKbps = Math.max(...listedRates(trial));
      return trySetting(trial, ["share", "kbps", "share"], [topKbps, 0], topKbps + 1);
    },
  },
  {
    rule: "T5",
    title: "reports no power under its floor, and counts bits only while locked",
    async run(trial) {
      const before = trial.status;
      await trial.probe.pause(BEAT_MS / 2);
      await trial.order({ t: "poll" });
      const after = trial.status;
      if ((after.rx ?? Infinity) < (trial.hello.floor ?? -Infinity)) trial.fail('no "rx" under "floor"', [after]);
      if ((after.kbits === undefined) !== (after.errs === undefined)) {
        trial.fail('"kbits" and "errs" together, or neither', [after]);
      }
      if (!before.lock && !after.lock && before.kbits !== after.kbits) {
        trial.fail('the same "kbits" while there is no lock', [before, after]);
      }
    },
  },
  {
    rule: "S4",
    title: "shuts its beam on a stop, and keeps it shut until it is resumed and lit again",
    needs: "beam",
    async run(trial) {
      await light(trial);
      const stop = await trial.stop(trial.newToken());
      await trial.becomes({ beam: 0, share: 0 });
      await trial.refused(trial.probe.stamp({ t: "beam", on: 1 }), "stopped");
      await trial.order({ t: "resume", stop });
      await trial.stays({ beam: 0 }, BEAT_MS);
    },
  },
  {
    rule: "S5",
    title: "shuts a beam that has no lock when its controller falls silent",
    needs: "beam",
    async run(trial) {
      await light(trial);
      await trial.order({ t: "poll" });
      const heardMs = trial.status.ms;
      // Hardware that confirms its darkness by a power reading does so one lag later.
      const allowedMs = LEASE_MS + WATCHDOG_SLACK_MS + (trial.hello.lag ?? 0);
      const over = (): boolean => trial.status.beam === 0 || wrappedSince(trial.status.ms, heardMs) > allowedMs;
      trial.note(`a beam command, a poll at ${heardMs} ms on its clock, then nothing`);
      await trial.probe.until(over, allowedMs + ANSWER_PATIENCE_MS);
      const { beam, share, lock } = trial.status;
      if (lock) throw new Untestable("it has a lock, and so may carry on. Cover its receiver");
      if (beam || share) trial.fail(`a status with "beam":0,"share":0 by ${heardMs + allowedMs} ms`, [trial.status]);
    },
  },
  {
    rule: "L8",
    title: "shuts its beam on a release",
    needs: "beam",
    async run(trial) {
      await light(trial);
      await trial.release();
      // A new lease keeps the watchdog from doing the release's work.
      await trial.claim();
      await trial.becomes({ beam: 0, share: 0 });
    },
  },
];

/** Setting an attenuator can let more light through, so it takes the same permission as a beam. */
const ATTENUATOR_CHECKS: Omit<Check, "kind" | "needs">[] = [
  {
    rule: "A1",
    title: "takes an attenuation",
    async run(trial) {
      const [{ cdbMax = 0 }, { cdb: first = 0 }] = [trial.hello, trial.status];
      for (const cdb of [Math.floor(cdbMax / 2), cdbMax, Math.min(first, cdbMax)]) await attenuate(trial, cdb);
    },
  },
  {
    rule: "A2",
    title: "refuses more than its largest attenuation",
    run: (trial) => trial.refused(trial.probe.stamp({ t: "attenuate", cdb: (trial.hello.cdbMax ?? 0) + 1 }), "range"),
  },
  {
    rule: "S4",
    title: "holds its setting while it is stopped",
    async run(trial) {
      const { cdb } = trial.status;
      await trial.stop(trial.newToken());
      await trial.refused(trial.probe.stamp({ t: "attenuate", cdb: trial.hello.cdbMax }), "stopped");
      await trial.stays({ cdb }, BEAT_MS);
    },
  },
];

export const LIGHT_CHECKS: Check[] = [
  ...TRANSCEIVER_CHECKS.map((check): Check => ({ ...check, kind: "transceiver" })),
  ...ATTENUATOR_CHECKS.map((check): Check => ({ ...check, kind: "attenuator", needs: "beam" })),
];
