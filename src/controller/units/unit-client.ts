/** The controller's session with one unit: who it is, the lease on it, whether it is alive, and orders to it. */

import type { Timer } from "../../core/base/clock.js";
import type { RouterSpec, UnitSpec } from "../../core/testbed/unit-names.js";
import {
  BEAT_MS,
  type Command,
  type Hello,
  type Order,
  PROTOCOL_VERSION,
  type Report,
  type Status,
  WRAP,
  wrappedSince,
} from "../../protocol/messages.js";
import { type Port, portToUnit } from "../../protocol/port.js";
import type { Transport } from "../../protocol/transport.js";
import type { Context } from "../context.js";
import type { StopLatch } from "../safety/stop-latch.js";
import type { UnitView } from "../snapshot.js";

/** What all the sessions of one controller share. */
export interface Session extends Context {
  readonly transport: Transport;
  readonly holder: string;
  readonly stop: StopLatch;
  drawToken(): number;
  /** False until it is clear that no other controller is at work. */
  mayClaim(): boolean;
  /** A unit has been stopped by somebody else. */
  onForeignStop(unit: string, token: number): void;
}

/** With a check every quarter second, a silent unit is noticed within two. */
const LOST_AFTER_MS = 1700;
export const ORDER_LIFE_MS = 1500;
const RETRY_MS = 240;
/** A unit that reports, and has taken no claim for this long, does not hear us. */
const DEAF_AFTER_MS = 4000;

/** The orders of one type that have been sent for its latest value. */
interface Sent {
  value: number;
  firstId: number;
  lastId: number;
  atMs: number;
}

export class UnitClient<S extends Status = Status, Spec extends UnitSpec | RouterSpec = UnitSpec> {
  state: UnitView["state"] = "missing";
  problem: string | undefined;
  hello: Hello | undefined;
  /** The latest status under our lease. A token is drawn for each unit, so this cannot come from a swapped port. */
  status: S | undefined;
  heardAtMs = -Infinity;
  latencyMs: number | undefined;
  /** For how long it has been seen to obey another controller, by its own clock, so that no delay adds to it. */
  heldForMs = 0;
  /** Whether it has confirmed a release. */
  released = false;
  readonly port: Port<Command>;
  readonly #token: number;
  readonly #sent = new Map<Order["t"], Sent>();
  readonly #beatTimer: Timer;
  /** The last word of its line. That of a driver gives the reason for a fault. */
  #lineProblem: string | undefined;
  #leased = false;
  /** Whether its turning up is news. */
  #absent: boolean | "at first" = "at first";
  #lastId = 0;
  #lastSettingId = 0;
  /** The unit's clock less ours, as of its last message. Delay makes it too small, and so deadlines too early: safe. */
  #clockOffsetMs = 0;
  #reportedStop = 0;
  /** The token under which it last showed the stop in force. That may be another's, which is lifted this once. */
  #shownStop = 0;
  /** Since when it has been heard, and free, without taking a claim. */
  #unclaimedSinceMs: number | undefined;
  #deaf = false;
  #awaited = { id: 0, atMs: 0 };
  #releasing = false;

  constructor(
    readonly spec: Spec,
    private readonly session: Session,
    private readonly onStatus: () => void,
  ) {
    this.#token = session.drawToken();
    const openPort = portToUnit(session.transport, spec.name);
    this.port = openPort({
      onMessage: (report, retained) => retained || this.#receive(report),
      onOpen: () => this.port.send({ t: "who" }),
      onDown: (problem) => {
        this.problem = this.#lineProblem = problem;
      },
    });
    this.#beatTimer = session.clock.every(BEAT_MS, () => this.#beat());
  }

  get ready(): boolean {
    return this.state === "ready";
  }

  get leased(): boolean {
    return this.#leased;
  }

  /** Notices silence, and repeats a stop or a release that has not been confirmed. */
  check(): void {
    const silentMs = this.session.clock.nowMs() - this.heardAtMs;
    if (silentMs > LOST_AFTER_MS && this.state !== "missing" && this.state !== "lost") {
      this.#leased = false;
      this.#reportedStop = 0;
      this.#enter("lost", this.problem ?? `silent for ${(silentMs / 1000).toFixed(1)} s`);
    }
    const { stop } = this.session;
    if (stop.engaged && !stop.isHeldBy(this.#reportedStop)) this.port.send({ t: "stop", stop: stop.token });
    if (this.#releasing && this.#leased) this.order({ t: "release" });
    this.#checkHearing(silentMs);
  }

  #checkHearing(silentMs: number): void {
    const { clock, emit } = this.session;
    const unclaimed = !this.#leased && silentMs <= LOST_AFTER_MS && this.state !== "held" && this.state !== "wrong";
    this.#unclaimedSinceMs =
      unclaimed && !this.#releasing && this.session.mayClaim() ? (this.#unclaimedSinceMs ?? clock.nowMs()) : undefined;
    const wasDeaf = this.#deaf;
    this.#deaf = clock.nowMs() - (this.#unclaimedSinceMs ?? Infinity) > DEAF_AFTER_MS;
    if (!this.#deaf) return;
    const { name } = this.spec;
    this.problem = "it reports, but takes no command";
    this.#absent = true;
    const advice = this.#lineProblem ?? "Check the wire to its RX pin, or the broker's access rules.";
    if (!wasDeaf)
      emit("unit-deaf", "error", name, `${name} reports but takes no command, so a stop may not reach it. ${advice}`);
  }

  /** Returns the order's id, which the `ack` of a status reaches once the order is either carried out or dead. */
  order(order: Order): number {
    const nowMs = this.session.clock.nowMs();
    const id = ++this.#lastId;
    const by = Math.floor(nowMs + this.#clockOffsetMs + ORDER_LIFE_MS) % WRAP;
    if (order.t === "beat") this.port.send({ t: "beat", id, lease: this.#token, by });
    else {
      this.#awaited = { id, atMs: nowMs };
      this.port.send(Object.assign({}, order, { id, lease: this.#token, by }));
    }
    return id;
  }

  /** Whether a setting is as wanted, with no order still on its way that would change it. */
  holds(type: Order["t"], wanted: number, reported: number): boolean {
    if (!this.#leased || !this.status || wanted !== reported) return false;
    if (this.status.ack >= this.#lastSettingId) return true;
    const sent = this.#sent.get(type);
    return !sent || this.status.ack >= (sent.value === wanted ? sent.firstId : sent.lastId);
  }

  /** NaN if it never was. */
  lastOrdered(type: Order["t"]): number {
    return this.#sent.get(type)?.value ?? Number.NaN;
  }

  /** Orders a setting unless it holds or has just been ordered. Called again and again, this survives any loss. */
  ensure(order: Order, wanted: number, reported: number): void {
    if (!this.#leased || this.#releasing || this.holds(order.t, wanted, reported)) return;
    const atMs = this.session.clock.nowMs();
    const sent = this.#sent.get(order.t);
    const again = sent?.value === wanted;
    if (again && atMs - sent.atMs < RETRY_MS) return;
    const id = this.order(order);
    this.#lastSettingId = id;
    this.#sent.set(order.t, { value: wanted, firstId: again ? sent.firstId : id, lastId: id, atMs });
  }

  /** Has the unit shut its beam and give up the lease, claiming it first if need be. `released` says when it has. */
  release(): void {
    this.#releasing = true;
    if (this.#leased) this.order({ t: "release" });
    else this.port.send({ t: "who" });
  }

  close(): Promise<void> {
    this.#beatTimer.cancel();
    this.#leased = false;
    return this.port.close();
  }

  /** A unit that cannot be heard gets no heartbeat, so that its watchdog acts even if it can still hear us. */
  #beat(): void {
    if (this.#leased) this.order({ t: "beat" });
    else this.port.send({ t: "who" });
  }

  #receive(report: Report): void {
    if (report.t === "refuse") return;
    this.heardAtMs = this.session.clock.nowMs();
    if (report.t === "hello") this.#receiveHello(report);
    else {
      this.#reportedStop = report.stop;
      if (report.lease === this.#token) this.#receiveStatus(report as S);
      else if (this.#leased) this.#loseLease(report);
    }
  }

  #loseLease(status: Status): void {
    this.#leased = false;
    this.#enter("claiming");
    // A lease that merely lapsed leaves a locked beam lit.
    this.released = this.#releasing && !(status.t === "light" && status.beam === 1);
    if (!this.released) this.port.send({ t: "who" });
  }

  #receiveHello(hello: Hello): void {
    if (this.#leased && hello.boot === this.hello?.boot) return;
    this.#leased = false;
    const mismatch = this.#mismatch(hello);
    if (mismatch) {
      this.#enter("wrong", mismatch);
      return;
    }
    if (this.hello && this.hello.boot !== hello.boot) {
      this.session.emit("unit-rebooted", "warning", this.spec.name, `${this.spec.name} has rebooted.`);
      this.status = undefined;
    }
    const stillHeld = this.state === "held" && this.hello?.boot === hello.boot;
    const sinceMs = wrappedSince(hello.ms, this.hello?.ms ?? 0);
    if (stillHeld && sinceMs > WRAP / 2) return;
    this.heldForMs = stillHeld ? this.heldForMs + sinceMs : 0;
    this.hello = hello;
    this.#clockOffsetMs = hello.ms - this.heardAtMs;
    if (hello.holder !== undefined) this.#enter("held", `obeys ${hello.holder}`);
    else {
      this.#enter("claiming");
      if (!this.released && this.session.mayClaim())
        this.order({ t: "claim", boot: hello.boot, holder: this.session.holder });
    }
  }

  #mismatch({ unit, kind, v }: Hello): string | undefined {
    if (unit !== this.spec.name) return `${this.port.address} answers as ${unit}. Are two ports swapped?`;
    if (kind !== this.spec.kind) return `${this.port.address} is a ${kind}, not a ${this.spec.kind}`;
    if (v !== PROTOCOL_VERSION) return `it speaks protocol ${v}, and this controller ${PROTOCOL_VERSION}`;
    return undefined;
  }

  #receiveStatus(status: S): void {
    const last = this.status;
    if (last && (status.ack < last.ack || wrappedSince(status.ms, last.ms) > WRAP / 2)) return;
    this.status = status;
    this.#leased = true;
    this.#clockOffsetMs = status.ms - this.heardAtMs;
    if (this.#awaited.id !== 0 && status.ack >= this.#awaited.id) {
      this.latencyMs = this.heardAtMs - this.#awaited.atMs;
      this.#awaited.id = 0;
    }
    this.#followStop(status.stop);
    if (!status.fault && this.state !== "ready") this.#lineProblem = undefined;
    if (status.stop !== 0) this.#enter("stopped", status.fault ? "it reports a hardware fault" : undefined);
    else if (status.fault)
      this.#enter("faulty", this.#lineProblem?.replace(/\.$/, "") ?? "it reports a hardware fault");
    else this.#enter("ready");
    this.onStatus();
  }

  #followStop(token: number): void {
    const { stop, emit } = this.session;
    const { name } = this.spec;
    if (stop.engaged) {
      if (stop.see(token, name))
        emit(
          "notice",
          "warning",
          name,
          `${name} was also stopped by somebody else. That stop needs a resume of its own.`,
        );
      this.#shownStop = token;
    } else if (token === 0) this.#shownStop = 0;
    else if (token === this.#shownStop || stop.wasLifted(token)) this.ensure({ t: "resume", stop: token }, 0, token);
    else this.session.onForeignStop(name, token);
  }

  #enter(state: UnitView["state"], problem?: string): void {
    this.problem = problem;
    if (state === this.state) return;
    this.state = state;
    const { emit } = this.session;
    const { name } = this.spec;
    if (state === "lost") emit("unit-lost", "warning", name, `${name} is lost: ${problem?.replace(/\.$/, "")}.`);
    if (state === "wrong") emit("unit-wrong", "error", name, `${name} is left alone: ${problem}`);
    if (state === "faulty") emit("unit-faulty", "warning", name, `${name} is out of use: ${problem}.`);
    if (state === "ready" && this.#absent) {
      const severity = this.#absent === "at first" ? "detail" : "info";
      emit("unit-found", severity, name, `${name} is ready on ${this.port.address}.`);
      this.#absent = false;
    }
    if (state === "lost" || state === "wrong" || state === "faulty") this.#absent = true;
  }

  /** Says, once start-up is over, that the unit has not turned up. */
  reportMissing(): void {
    const { name } = this.spec;
    const why = this.problem ?? `nothing answers on ${this.port.address}`;
    this.session.emit("unit-missing", "warning", name, `${name} is missing: ${why}`);
    this.#absent = true;
  }
}
