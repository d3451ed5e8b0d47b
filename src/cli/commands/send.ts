/** `fso send`: one command to one unit, under a lease of its own if the command needs one. */
import { randomInt } from "node:crypto";
import type { Command } from "commander";
import { withCleanup } from "../../core/base/cleanup.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { isStatus, Probe } from "../../lab/probe.js";
import { encodeFrame, type Fields } from "../../protocol/frame.js";
import { BEAT_MS, type Refusal, type Status, WRAP } from "../../protocol/messages.js";
import { quitSignal } from "../../runtime/quit.js";
import { realClock } from "../../transport/real-clock.js";
import { examples, numberIn } from "../options/common.js";
import { addTargetOptions, findOneUnit, TARGET_HELP, type TargetOptions } from "../options/unit-target.js";
import { COMMAND_USAGES, parseCommand, parseRawCommand } from "../options/written-command.js";

type Options = TargetOptions & { hold?: number; json?: boolean };
type Print = (report: Fields) => void;

const MOVE_TIMEOUT_MS = 120_000;
const SETTING_TIMEOUT_MS = 3000;
const ADVICE: Partial<Record<Refusal, string>> = {
  held: "Another controller holds its lease",
  stopped: 'A stop is in force, which "resume" lifts',
  range: "The value is beyond what its hello offers",
  unsupported: "That is a command for another kind of unit",
  fault: "Its hardware has a fault",
};

const newToken = (): number => randomInt(2, WRAP);

/** Prints the answer, and throws if that is a refusal or there is none. */
async function ask(probe: Probe, command: Fields, print: Print): Promise<void> {
  const answers = await probe.exchange(encodeFrame(command));
  if (!answers) throw new RunError(probe.problem ?? `${probe.address} has stopped answering.`);
  const refusal = answers.find(({ t }) => t === "refuse");
  const answer = refusal ?? answers.findLast(isStatus);
  if (answer) print(answer);
  if (!refusal) return;
  const advice = (refusal.why === "fault" && probe.problem) || ADVICE[refusal.why as Refusal];
  const name = probe.hello?.unit;
  throw new RunError(
    `${name} refused "${command.t}" as "${refusal.why}".${advice ? ` ${advice.replace(/\.?$/, ".")}` : ""}`,
  );
}

/** Whether the hardware has done what it was told. */
function carriedOut({ t, on, cdb, table, page, pages }: Fields, status: Status | undefined): boolean {
  if (status?.t === "pose") return status.moving === 0;
  if (status?.t === "loss") return t !== "attenuate" || status.cdb === cdb;
  if (status?.t === "flow") return t !== "route" || page !== pages || status.table === table;
  return t !== "beam" || status?.beam === on;
}

async function underLease(probe: Probe, command: Fields, holdMs: number, print: Print): Promise<void> {
  await probe.awaitVacancy();
  probe.lease = newToken();
  await ask(probe, probe.stamp({ t: "claim", boot: probe.hello?.boot, holder: "fso send" }), () => {});
  const printLatest = (): void => probe.status && print(probe.status);
  try {
    const inForce = command.t === "resume" ? { stop: probe.status?.stop || 1 } : {};
    await ask(probe, probe.stamp({ ...inForce, ...command }), print);
    // The release that ends this command would brake a gimbal on its way.
    const done = (): boolean => carriedOut(command, probe.status);
    if (!done()) {
      const finished = await probe.attend(done, command.t === "point" ? MOVE_TIMEOUT_MS : SETTING_TIMEOUT_MS);
      printLatest();
      if (!finished && command.t === "point") throw new RunError(`${probe.hello?.unit} does not come to rest.`);
    }
    for (const endMs = probe.clock.nowMs() + holdMs; probe.clock.nowMs() < endMs; printLatest()) {
      probe.send(encodeFrame(probe.stamp({ t: "beat" })));
      await probe.pause(Math.min(BEAT_MS, endMs - probe.clock.nowMs()));
    }
  } finally {
    probe.signal = undefined;
    await probe.exchange(encodeFrame(probe.stamp({ t: "release" })));
  }
  if (holdMs === 0 && command.on === 1)
    console.error("The beam went off with the lease. To keep it on, add --hold SECONDS.");
}

/** A poll would need a lease, whose release would shut a link that is carrying on, so it waits for a status instead. */
async function watch(probe: Probe, holdMs: number, print: Print): Promise<void> {
  const endMs = probe.clock.nowMs() + holdMs;
  do {
    const status = await probe.nextStatus();
    if (!status) throw new RunError(`${probe.address} sends no status.`);
    print(status);
  } while (probe.clock.nowMs() < endMs);
}

async function send(place: string, word: string, values: string[], options: Options): Promise<void> {
  const raw = word.trimStart().startsWith("{");
  if (raw && values.length > 0) throw new InputError("A JSON command must be one word. Put it in single quotes.");
  const command = raw ? parseRawCommand(word) : parseCommand(word, values);
  const holdMs = 1000 * (options.hold ?? 0);
  let last: Fields | undefined;
  const print: Print = (report) => {
    last = report;
    if (!options.json) console.log(JSON.stringify(report));
  };
  await withCleanup(async (cleanup) => {
    const clock = realClock();
    const { transport, unit, limits } = await findOneUnit(place, clock, options, cleanup);
    const why = await limits?.forbids(command);
    if (why) throw new RunError(`Not sent: ${why}. The limits are in ${place}.`);
    const probe = cleanup.keep(new Probe(transport, unit, clock));
    const signal = quitSignal(cleanup);
    probe.signal = signal;
    cleanup.defer(() => options.json && last && console.log(JSON.stringify(last)));
    try {
      const stop = command.t === "stop" && !raw ? { stop: newToken(), ...command } : undefined;
      // A unit that can hear but not answer still gets its stop.
      const hello = await probe.greet(stop && encodeFrame(stop));
      if (options.unit !== undefined && hello.unit !== options.unit) {
        throw new RunError(`${probe.address} answers as ${hello.unit}, not ${options.unit}. Are two ports swapped?`);
      }
      if (command.t === "who") print(hello);
      else if (raw || stop) await ask(probe, stop ?? command, print);
      else if (command.t === "poll") await watch(probe, holdMs, print);
      else await underLease(probe, command, holdMs, print);
    } catch (error) {
      if (!signal.aborted) throw error;
      if (holdMs === 0) throw new RunError("Interrupted.");
    }
  });
}

export function define(command: Command): void {
  command
    .argument("<unit>", TARGET_HELP)
    .argument("<command>", `${COMMAND_USAGES.join(", ")}; or a JSON object, sent as it is`)
    .argument("[values...]", "in the protocol's units: µrad (or 1.5deg), kbit/s, 0.01 dB")
    .option("--hold <seconds>", "keep the lease, and so a beam, this long, and print each status", numberIn(0, 86_400))
    .option("--json", "print only the last reply");
  addTargetOptions(command)
    .addHelpText(
      "after",
      examples(
        "fso send /dev/ttyUSB0 who",
        "fso send /dev/ttyUSB0 point az=10deg el=0 --trace",
        "fso send mqtt://lab --unit n1/transceiver-1 beam on --hold 10",
      ),
    )
    .action(send);
}
