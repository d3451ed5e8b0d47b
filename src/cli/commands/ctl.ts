/** `fso ctl`: whatever the dashboard's keys do, for scripts. */
import { Argument, type Command, InvalidArgumentError } from "commander";
import type { Snapshot } from "../../controller/snapshot.js";
import { withCleanup } from "../../core/base/cleanup.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { printable } from "../../core/base/text.js";
import { validate } from "../../core/base/validate.js";
import { parseFraction } from "../../core/model/ladder.js";
import { SCHEMES, type Scheme } from "../../core/solver/problem.js";
import { MAX_MM_PER_HOUR } from "../../core/weather/rain-series.js";
import type { ConsoleCommand } from "../../harness/commands.js";
import { FAULTS, faultSchema } from "../../harness/faults/kinds.js";
import type { FeedHeader, Truth } from "../../runtime/feed.js";
import type { RemoteConsole } from "../../runtime/remote/client.js";
import { type AttachOptions, attach, EMULATOR_OPTION } from "../live/attach.js";
import { stopEverything } from "../live/stop.js";
import { addBrokerOption, type BrokerOptions } from "../options/broker.js";
import { examples, numberIn } from "../options/common.js";

type Options = BrokerOptions & AttachOptions & { json?: boolean };

interface Status {
  header?: FeedHeader;
  snapshot?: Snapshot;
  truth?: Truth;
  problem?: string;
}

const BROKER_TIMEOUT_MS = 2000;
/** TLS and a login take four round trips. */
const SLOW_BROKER_TIMEOUT_MS = 15_000;
const STATUS_TIMEOUT_MS = 5000;
/** A unit confirms within a tenth of a second, and a snapshot follows within a half. */
const CONFIRM_TIMEOUT_MS = 3000;

/** Keeps the latest of everything. The function that it gives waits for a condition, or until the time is up. */
function watch(remote: RemoteConsole): (done: (status: Status) => unknown, timeoutMs: number) => Promise<Status> {
  const status: Status = {};
  let look = (): void => {};
  remote.subscribe((update) => {
    if (update.type === "contact") status.problem = update.problem;
    else if (update.type !== "event" && update.type !== "past") Object.assign(status, { [update.type]: update });
    look();
  });
  return (done, timeoutMs) =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs, status);
      look = () => {
        if (!done(status)) return;
        clearTimeout(timer);
        resolve(status);
      };
      look();
    });
}

function statusJson({ header, snapshot, truth }: Status): string {
  const untagged = (item: object = {}): object => ({ ...item, type: undefined });
  const about = { ...untagged(header), testbed: undefined };
  return JSON.stringify({ ...about, ...untagged(snapshot), truth: truth && untagged(truth) }, null, 2);
}

/** Whether a terminal's transceiver is heard, and says that its beam is off. */
function isDark(terminal: string, { units, terminals }: Snapshot): boolean {
  const unit = units.find(({ name }) => name === terminal.replace("/", "/transceiver-"));
  const heard = ["ready", "stopped", "faulty"].includes(unit?.state ?? "");
  return heard && terminals.some(({ name, beam }) => name === terminal && !beam);
}

/** Without a command, it prints the status. */
function perform(options: Options, command?: ConsoleCommand): Promise<void> {
  return withCleanup(async (cleanup) => {
    const remote = cleanup.keep(attach(options.broker, options));
    const until = watch(remote);
    const down = await until(({ header, problem }) => header ?? problem, BROKER_TIMEOUT_MS);
    await remote.ready(down.problem ? BROKER_TIMEOUT_MS : SLOW_BROKER_TIMEOUT_MS);
    const heard = ({ header, snapshot }: Status): unknown => (command ? header : snapshot);
    const status = await until(heard, STATUS_TIMEOUT_MS);
    if (!heard(status)) throw new RunError(status.problem ?? "The controller has not described itself.");
    if (!command) return console.log(statusJson(status));
    let { ok, message } = await remote.send(command);
    if (ok && command.do === "beam" && !command.on) {
      const [{ terminal }, before] = [command, status.snapshot];
      const dark = ({ snapshot }: Status): boolean => !!snapshot && snapshot !== before && isDark(terminal, snapshot);
      ok = dark(await until(dark, CONFIRM_TIMEOUT_MS));
      message = ok ? `The beam of ${terminal} is off.` : `Not confirmed: the beam of ${terminal} may still be lit.`;
    }
    const text = message.split("\n").map(printable).join("\n");
    if (options.json) console.log(JSON.stringify({ ok, message }, null, 2));
    else if (ok) console.log(text);
    if (!ok) throw new RunError(text);
  });
}

function parseRate(text: string): number {
  const fraction = parseFraction(text);
  if (!fraction) throw new InvalidArgumentError("Give a rate in Gbps, such as 2/3 or 0.5.");
  return fraction.numerator / fraction.denominator;
}

/** Commander takes a parser's null for no answer, so the word itself is passed on. */
function numberOr(word: string, min: number, max: number): (text: string) => number | string {
  return (text) => {
    try {
      return text === word ? word : numberIn(min, max)(text);
    } catch {
      throw new InvalidArgumentError(`Give a number from ${min} to ${max}, or "${word}".`);
    }
  };
}

const orNull = (value: number | string): number | null => (typeof value === "number" ? value : null);

function faultCommand(kind: string, target: string | undefined, settings: object): ConsoleCommand {
  const { aim = "nothing" } = Object.entries(FAULTS).find(([name]) => name === kind)?.[1] ?? {};
  if (aim !== "nothing" && target === undefined) {
    throw new InputError(
      `Say where the ${kind} fault is to be: ${aim === "path" ? "a path, such as bb-n4" : "a unit, a terminal, a node, or all"}.`,
    );
  }
  return {
    do: "fault",
    fault: validate({ kind, ...(target && { target }), ...settings }, faultSchema, "fso ctl fault"),
  };
}

export function define(ctl: Command): void {
  addBrokerOption(ctl)
    .option(...EMULATOR_OPTION)
    .option("--json", "print a command's outcome as JSON");
  ctl.configureHelp({ showGlobalOptions: true });
  const send = (command?: ConsoleCommand): Promise<void> => perform(ctl.opts(), command);
  const verb = (name: string, about: string): Command => ctl.command(name).description(about);
  const manual = (name: string, about: string): Command =>
    verb(name, `in manual mode, ${about}`).argument("<terminal>", "such as n4/1");
  const microradians = numberIn(-1e7, 1e7);

  verb("status", "print all that the controller believes, as JSON").action(() => send());
  verb("stop", "as `fso stop`; with --broker, only the testbed on that broker").action(() =>
    ctl.opts().emulator ? send({ do: "stop" }) : stopEverything({ ...ctl.opts(), brokerOnly: true }),
  );
  verb("resume", "lift a stop").action(() => send({ do: "resume" }));
  verb("scheme", "switch scheme")
    .addArgument(new Argument("<scheme>").choices(SCHEMES))
    .action((scheme: Scheme) => send({ do: "scheme", scheme }));
  verb("home", "home a gimbal that does not know where it is, or say that it has been")
    .argument("<terminal>", "such as n4/1")
    .action((terminal: string) => send({ do: "home", terminal }));
  verb("manual", "stop re-pointing and tracking").action(() => send({ do: "manual" }));
  verb("automatic", "leave manual mode").action(() => send({ do: "automatic" }));
  manual("point", "turn a terminal to a node")
    .argument("<node>")
    .action((terminal: string, at: string) => send({ do: "point", terminal, at }));
  manual("jog", "move a terminal by microradians")
    .argument("<right>", "azimuth, in µrad", microradians)
    .argument("<up>", "elevation, in µrad", microradians)
    .action((terminal: string, azimuthUrad: number, elevationUrad: number) =>
      send({ do: "jog", terminal, azimuthUrad, elevationUrad }),
    );
  manual("rate", "set the rate of a terminal's link")
    .argument("<gbps>", "such as 2/3", parseRate)
    .action((terminal: string, rateGbps: number) => send({ do: "rate", terminal, rateGbps }));
  manual("beam", "switch a terminal's beam")
    .addArgument(new Argument("<state>").choices(["on", "off"]))
    .action((terminal: string, state: string) => send({ do: "beam", terminal, on: state === "on" }));
  verb("rain", "set the emulated rain")
    .argument("<mm_per_h>", 'or "record", to follow the rain record again', numberOr("record", 0, MAX_MM_PER_HOUR))
    .option("--over <seconds>", "change steadily over this time", numberIn(0, 604_800))
    .action((rain: number | string, { over }: { over?: number }) =>
      send({ do: "rain", mmPerHour: orNull(rain), overSeconds: over }),
    );
  verb("fog", "set the emulated fog")
    .argument("<km>", 'the visibility, or "none"', numberOr("none", 0.001, 1000))
    .action((km: number | string) => send({ do: "fog", visibilityKm: orNull(km) }));
  const kinds = Object.entries(FAULTS).map(([kind, { about }]) => `  ${kind.padEnd(17)}${about}`);
  verb("fault", "inject a fault")
    .argument("<kind>")
    .argument("[target]", "a unit, terminal, node or path, or all")
    .option("--seconds <seconds>", "how long it lasts")
    .option("--fraction <part>", "the part of the frames that it hits")
    .option("--delay-ms <ms>", "of a delay")
    .option("--mrad <angle>", "of a knock")
    .option("--with <unit>", "the other unit of a swap")
    .addHelpText("after", `\nKinds:\n${kinds.join("\n")}`)
    .action((kind: string, target: string | undefined, settings: object) => send(faultCommand(kind, target, settings)));
  verb("heal", "end every fault").action(() => send({ do: "heal" }));
  ctl.addHelpText(
    "after",
    examples("fso ctl status | jq .capacityGbps", "fso ctl stop", "fso ctl fault unplug n4/gimbal-1 --seconds 20"),
  );
}
