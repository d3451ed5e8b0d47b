/** The stop of `fso stop` and `fso ctl stop`: every way to the beams is tried, and each says who has confirmed. */
import { randomInt } from "node:crypto";
import { resolve } from "node:path";
import { InputError, messageOf, RunError } from "../../core/base/errors.js";
import { printable } from "../../core/base/text.js";
import { isReal } from "../../core/testbed/reach.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { readState, statePathFor, writeState } from "../../formats/state-file.js";
import { WRAP } from "../../protocol/messages.js";
import { type FoundNote, forget, localControllers, localNotes, NO_CONTROLLER } from "../../runtime/discovery.js";
import { StopRequest, stopPorts } from "../../runtime/stop/stop-port.js";
import { stopUnits } from "../../runtime/stop/stoppable-lines.js";
import { type StopResult, StopTally, waitUntil } from "../../runtime/stop/tally.js";
import { parseBrokerUrl } from "../../transport/mqtt/address.js";
import { realClock } from "../../transport/real-clock.js";
import { portIn } from "../../transport/serial/port-names.js";
import type { LoginOptions } from "../options/broker.js";

export interface StopOptions extends LoginOptions {
  file?: string;
  broker?: string;
  ports?: string;
  state?: string;
  /** Leaves alone the runs on this machine that are not on `broker`. */
  brokerOnly?: boolean;
  json?: boolean;
}

/** What came of the stop at one run, or at the units of one testbed. */
type Reached = StopResult & { place: string; ok: boolean };

/** Where units are, with no controller to ask. */
interface UnitPlace extends Pick<StopOptions, "file" | "broker" | "ports"> {
  readonly units?: readonly string[];
}

/** A process that has not taken the stop by then is gone round. */
const TAKE_TIMEOUT_MS = 500;

function reached(place: string, result: StopResult): Reached {
  return { place, ...result, ok: result.confirmed.length > 0 && result.unconfirmed.length === 0 };
}

class Stop {
  /** One for every way, so that a controller knows them for one person's stop, which one resume lifts. */
  readonly #token = randomInt(2, WRAP);
  readonly #clock = realClock();
  #requests: readonly StopRequest[] = [];
  /** Wrong input spoils one way, and must not hold up the others. */
  wrongInput: InputError | undefined;

  constructor(private readonly options: StopOptions) {}

  async everywhere(): Promise<Reached[]> {
    const { broker, brokerOnly } = this.options;
    const url = brokerOnly && broker !== undefined ? parseBrokerUrl(broker).url : undefined;
    const notes = localNotes().filter((note) => url === undefined || (note.alive && note.url === url));
    const noted = notes.flatMap(({ alive, stopPort }) => (alive && stopPort ? [stopPort] : []));
    const ports = new Set([...(url === undefined ? stopPorts() : []), ...noted]);
    const requests = [...ports].map((port) => new StopRequest(port, this.#token));
    this.#requests = requests;
    const taken = waitUntil(() => requests.every(({ taker }) => taker), TAKE_TIMEOUT_MS);
    const orphans = notes.filter(({ stopPort }) => !requests.some(({ port }) => port === stopPort));
    const results = await Promise.all([
      ...requests.map((request) =>
        this.#atProcess(
          request,
          notes.find(({ stopPort }) => stopPort === request.port),
        ),
      ),
      ...orphans.filter((note) => !this.#isNamed(note)).map((note) => this.#atUnitsOf(note)),
      this.#atNamed(
        taken,
        orphans.filter((note) => this.#isNamed(note)),
      ),
    ]);
    return results.flat();
  }

  /** Whether the command line names the same units, so that their ports are opened once. */
  #isNamed({ file }: FoundNote): boolean {
    return this.options.file !== undefined && file === resolve(this.options.file);
  }

  async #atProcess(request: StopRequest, note: FoundNote | undefined): Promise<Reached[]> {
    const slow = !(await waitUntil(() => request.taker !== undefined, TAKE_TIMEOUT_MS));
    const [result, direct] = await Promise.all([request.result, slow && note ? this.#atUnitsOf(note) : []]);
    const title = request.taker?.title ?? note?.title ?? "fso";
    const place = `${title} (process ${request.pid}${request.woken ? ", which was suspended and has been woken" : ""})`;
    if (result) return [reached(place, result)];
    const round = slow || !note ? direct : await this.#atUnitsOf(note);
    if (round.length > 0) return round;
    const problems = ["It does not answer. End it, and run `fso stop FILE`."];
    return [reached(place, { confirmed: [], unconfirmed: [], problems })];
  }

  /** For a controller that was killed, that hangs, or that is of a release with no stop port. */
  async #atUnitsOf(note: FoundNote): Promise<Reached[]> {
    const { alive, url, outside, title, pid } = note;
    // The ports and devices of a remote run are a bridge's, perhaps on another machine.
    const file = outside?.remote ? undefined : note.file;
    const broker = alive || outside?.onBroker ? url : undefined;
    const result = await this.#atUnits({ file, broker, ports: outside?.ports, units: outside?.units });
    const outcome = reached(`${title} (process ${pid}${alive ? "" : ", which has died"})`, result);
    if (!alive) await this.#settle(outcome, [note], note.statePath);
    return [outcome];
  }

  async #atNamed(taken: Promise<unknown>, orphans: FoundNote[]): Promise<Reached[]> {
    const { file, state } = this.options;
    const [orphan] = orphans;
    const broker = this.options.broker ?? (orphan?.outside?.onBroker || orphan?.alive ? orphan.url : undefined);
    const ports = this.options.ports ?? orphan?.outside?.ports;
    if (file === undefined && broker === undefined) return [];
    // A run of the file answers for its units, but for emulated ones on ports that it does not use.
    const hasAll = ({ taker }: StopRequest): boolean =>
      file !== undefined && taker?.file === resolve(file) && (ports === undefined || taker.ports === resolve(ports));
    const isRun = async (): Promise<boolean> =>
      file !== undefined && (await taken.then(() => this.#requests.some(hasAll)));
    if (broker === undefined && (await isRun())) return [];
    const result = await this.#atUnits({ file, broker, ports, units: orphan?.outside?.units }, isRun);
    const outcome = reached([file, broker && safeUrl(broker)].filter(Boolean).join(" on "), result);
    if (file === undefined || (await isRun())) return [outcome];
    await this.#settle(
      outcome,
      orphans.filter(({ alive }) => !alive),
      state ?? orphan?.statePath ?? statePathFor(file),
    );
    const found = result.confirmed.length + result.unconfirmed.length + result.problems.length > 0;
    return found || broker !== undefined ? [outcome] : [];
  }

  async #atUnits(where: UnitPlace, isRun = async (): Promise<boolean> => false): Promise<StopResult> {
    const tally = new StopTally();
    tally.expect(where.units ?? []);
    const ways = [
      this.#overBroker(where, tally),
      isRun().then((run) => (run ? undefined : this.#overWires(where, tally))),
    ];
    for (const way of await Promise.allSettled(ways)) {
      if (way.status === "fulfilled") continue;
      if (way.reason instanceof InputError && where.units === undefined) this.wrongInput ??= way.reason;
      else tally.problems.set(messageOf(way.reason), messageOf(way.reason));
    }
    return tally.result;
  }

  // What these two need is loaded late, so that the stop to the running processes leaves first.
  async #overBroker({ broker, file, units }: UnitPlace, tally: StopTally): Promise<void> {
    if (broker === undefined) return;
    const [{ stopOnBroker }, { loginAt }] = await Promise.all([
      import("../../runtime/stop/on-broker.js"),
      import("../options/broker.js"),
    ]);
    const listed = file !== undefined || units !== undefined;
    const login = broker === this.options.broker ? this.options : {};
    await stopOnBroker(loginAt(broker, login), this.#clock, { token: this.#token, tally, listed });
  }

  async #overWires({ file, broker, ports, units }: UnitPlace, tally: StopTally): Promise<void> {
    if (file === undefined) return;
    const [{ readTestbed }, { driverTransport }, { wiredTransport, routedAround }, { serialTransport }] =
      await Promise.all([
        import("../../formats/testbed-file.js"),
        import("../../devices/driver-host/transport.js"),
        import("../../transport/routed.js"),
        import("../../transport/serial/transport.js"),
      ]);
    const [testbed, clock] = [readTestbed(file), this.#clock];
    const all = unitsOf(testbed).flatMap(({ name, kind }) => (kind === "attenuator" ? [] : [name]));
    const outside = all.filter((unit) => ports !== undefined || isReal(testbed, unit));
    const wired = outside.filter((unit) => testbed.hardware[unit]?.via !== "mqtt");
    tally.expect(units ?? (broker === undefined ? outside : all));
    if (broker === undefined && wired.length < outside.length) {
      tally.problems.set(file, "Some units are on MQTT. Name their broker with --broker.");
    }
    const emulated = serialTransport(clock, (unit) => portIn(ports ?? "", unit));
    const real = wiredTransport(testbed, clock, driverTransport(testbed, clock));
    // A device that a run or a bridge holds cannot be opened here. Another file may have units of the same names.
    for (const request of this.#requests) {
      void request.result.then((result) => {
        const isOfFile = (request.taker?.bridged ?? request.taker?.file) === resolve(file);
        if (result && isOfFile) tally.confirm(result.confirmed.filter((unit) => isReal(testbed, unit)));
      });
    }
    await stopUnits(routedAround(testbed, emulated, real), wired, this.#token, tally);
  }

  /** A unit forgets a stop when it boots, and a driver when it ends. So with no controller, the state file is told. */
  async #settle(outcome: Reached, dead: readonly FoundNote[], statePath: string | undefined): Promise<void> {
    for (const note of dead) {
      // Units that the file does not list are an emulator's, and have most likely gone with their broker or ports.
      if (outcome.ok || (outcome.confirmed.length === 0 && !note.outside?.hasReal)) forget(note);
      else outcome.problems.push(`If those units are gone for good, delete ${note.path}.`);
    }
    if (statePath === undefined || outcome.confirmed.length + outcome.unconfirmed.length === 0) return;
    if (localControllers().some((other) => other.statePath === resolve(statePath))) return;
    try {
      const savedState = readState(statePath) ?? { version: 1, terminals: {}, paths: [] };
      await writeState(statePath, { ...savedState, stop: this.#token });
    } catch (error) {
      outcome.problems.push(`The next run may not know of this stop: ${messageOf(error)}`);
    }
  }
}

/** A URL that cannot be read may hold a password. */
function safeUrl(text: string): string {
  try {
    return parseBrokerUrl(text).url;
  } catch {
    return "the broker";
  }
}

function linesOf({ place, ok, confirmed, unconfirmed, problems }: Reached): string[] {
  const all = confirmed.length === 1 ? "its one unit" : `all ${confirmed.length} units`;
  const verdict = ok
    ? `stopped, and confirmed by ${all}`
    : `the stop is not confirmed by ${unconfirmed.join(", ") || "any unit"}`;
  return [`${place}: ${verdict}.`, ...problems.map((problem) => `  ${problem}`)].map(printable);
}

/** Throws unless every unit has confirmed. */
export async function stopEverything(options: StopOptions): Promise<void> {
  const stop = new Stop(options);
  const places = await stop.everywhere();
  const ok = places.length > 0 && places.every((place) => place.ok) && !stop.wrongInput;
  const advice =
    options.file === undefined
      ? "To reach the units themselves, run `fso stop FILE`, or give --broker URL."
      : `${options.file} lists no real unit. For units on a broker, give --broker URL.`;
  const nothing = places.length === 0 && !stop.wrongInput ? [`${NO_CONTROLLER} ${advice}`] : [];
  const message = [...places.flatMap(linesOf), ...nothing, stop.wrongInput?.message ?? []].flat().join("\n");
  const unconfirmed = [...new Set(places.flatMap((place) => place.unconfirmed))];
  if (options.json) console.log(JSON.stringify({ ok, message, unconfirmed, places }, null, 2));
  else if (ok) console.log(message);
  if (!ok) throw stop.wrongInput ? new InputError(message) : new RunError(message);
}
