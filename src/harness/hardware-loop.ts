/**
 * Joins real units to the emulated world, by what they report. Emulated optics point where their real gimbal says that
 * it is. Real optics get the world's weather from an attenuator, and count in its score.
 */

import type { Context } from "../controller/context.js";
import type { SavedState } from "../controller/saved-state.js";
import { Attenuators } from "../controller/units/attenuators.js";
import type { Timer } from "../core/base/clock.js";
import type { Random } from "../core/base/random.js";
import { bearing, type Direction, separationUrad } from "../core/model/geometry.js";
import { cannotLink, isReal } from "../core/testbed/reach.js";
import { siteIdOf } from "../core/testbed/unit-names.js";
import type { EmulatedTerminal } from "../devices/emulated/parts/terminal.js";
import type { World } from "../devices/emulated/world.js";
import { LEASE_MS, type MessageOf, type Status } from "../protocol/messages.js";
import { portToUnit } from "../protocol/port.js";
import type { Transport } from "../protocol/transport.js";
import { tappedTransport } from "../transport/tapped.js";

export interface HardwareLoopOptions {
  /** Reaches the real units. */
  readonly transport: Transport;
  /** Has the bench's own bearings and losses. */
  readonly savedState?: SavedState;
  /** Unless this is false, the loop takes the attenuators' leases and sets them. */
  readonly attenuate?: boolean;
}

/** A site that a terminal with real light could link to. */
interface Prospect {
  readonly site: number;
  readonly bearing: Direction;
  readonly benchLossDb: number | undefined;
}

const TURN_MS = 100;

export class HardwareLoop {
  /** The way to the real units for a controller in the same process. */
  readonly transport: ReturnType<typeof tappedTransport>;
  /** For each terminal with real light. */
  readonly #prospects = new Map<EmulatedTerminal, Prospect[]>();
  readonly #lights = new Map<EmulatedTerminal, { status: MessageOf<"light">; atMs: number }>();
  readonly #attenuators: Attenuators | undefined;
  readonly #timer: Timer;

  constructor(
    private readonly context: Context,
    private readonly world: World,
    random: Random,
    { transport, savedState, attenuate = true }: HardwareLoopOptions,
  ) {
    const { network, clock } = context;
    const real = world.terminals.flatMap((terminal) =>
      [terminal.spec.units.gimbal, terminal.spec.units.transceiver]
        .filter((unit) => isReal(network.testbed, unit))
        .map((unit) => ({ terminal, unit })),
    );
    this.transport = tappedTransport(
      transport,
      real.map(({ unit }) => unit),
      clock,
    );
    for (const { terminal, unit } of real) this.#listen(terminal, unit);
    const lit = real.filter(({ terminal, unit }) => unit === terminal.spec.units.transceiver).map((it) => it.terminal);
    for (const terminal of lit) this.#prospects.set(terminal, this.#prospectsOf(terminal, lit, savedState));
    this.#attenuators = attenuate ? new Attenuators(context, { transport, random, holder: "fso weather" }) : undefined;
    this.#timer = clock.every(TURN_MS, () => this.#turn());
    for (const [{ spec }, prospects] of this.#prospects) {
      if (!this.#attenuators?.units.has(spec.name) || prospects.every((it) => it.benchLossDb !== undefined)) continue;
      const message = `The bench's own loss before ${spec.name} is not known, and adds to the model's. \`fso calibrate\` measures it.`;
      context.emit("notice", "warning", spec.units.attenuator, message);
    }
  }

  /** The last status of a terminal's real transceiver. Undefined while that is silent. */
  reportedLight(terminal: EmulatedTerminal): MessageOf<"light"> | undefined {
    const { status, atMs = -Infinity } = this.#lights.get(terminal) ?? {};
    return this.context.clock.nowMs() - atMs < LEASE_MS ? status : undefined;
  }

  async close(): Promise<void> {
    this.#timer.cancel();
    await Promise.all([this.#attenuators?.close(), this.transport.close()]);
  }

  #listen(terminal: EmulatedTerminal, unit: string): void {
    let impostor = false;
    const openPort = portToUnit(this.transport, unit);
    openPort({
      onMessage: (report, retained) => {
        if (retained || report.t === "refuse") return;
        if (report.t === "hello") impostor = report.unit !== unit;
        else if (!impostor) this.#hear(terminal, report);
      },
    });
  }

  #hear(terminal: EmulatedTerminal, status: Status): void {
    if (status.t === "pose") terminal.pointAsReported({ azimuthUrad: status.az, elevationUrad: status.el });
    else if (status.t === "light") this.#lights.set(terminal, { status, atMs: this.context.clock.nowMs() });
  }

  #prospectsOf(terminal: EmulatedTerminal, lit: readonly EmulatedTerminal[], savedState?: SavedState): Prospect[] {
    const { network } = this.context;
    const { sites, testbed } = network;
    const { bearings = {}, benchLossDb = {} } = savedState?.terminals[terminal.spec.name] ?? {};
    const peers = lit.filter(
      ({ site, spec }) => site !== terminal.site && !cannotLink(testbed, terminal.spec.name, spec.name),
    );
    return [...new Set(peers.map(({ site }) => site))]
      .filter((site) => !network.path(site, terminal.site).blocked)
      .flatMap((site) => {
        const { id } = sites[site];
        const taught = Object.entries(bearings).flatMap(([peer, direction]) =>
          siteIdOf(peer) === id ? [direction] : [],
        );
        const lossDb = new Map(Object.entries(benchLossDb)).get(id);
        const directions = taught.length > 0 ? taught : [bearing(sites[terminal.site], sites[site])];
        return directions.map((direction) => ({ site, bearing: direction, benchLossDb: lossDb }));
      });
  }

  /** The nearest bearing, however far off, so that an attenuator is ready by the time that a gimbal arrives. */
  #facedBy(terminal: EmulatedTerminal): Prospect | undefined {
    const pointing = terminal.reportedDirection ?? terminal.gimbal.read();
    const offUrad = (prospect: Prospect): number => separationUrad(pointing, prospect.bearing);
    return this.#prospects.get(terminal)?.toSorted((a, b) => offUrad(a) - offUrad(b))[0];
  }

  #lockedLight(terminal: EmulatedTerminal): MessageOf<"light"> | undefined {
    const status = this.reportedLight(terminal);
    return status?.lock && status.beam ? status : undefined;
  }

  #turn(): void {
    const { network } = this.context;
    const faced = new Map([...this.#prospects.keys()].map((terminal) => [terminal, this.#facedBy(terminal)]));
    for (const [terminal, prospect] of faced) {
      const path = prospect && network.path(terminal.site, prospect.site);
      const modelDb = path
        ? this.world.lossDb(path) - path.clearLossDb + network.clearLossDb(path, terminal.site)
        : Infinity;
      this.#attenuators?.set(terminal.spec.name, modelDb - (prospect?.benchLossDb ?? 0));
      const light = this.#lockedLight(terminal);
      const [peer] =
        [...faced].find(
          ([other, back]) =>
            other.site === prospect?.site &&
            back?.site === terminal.site &&
            light &&
            this.#lockedLight(other)?.ch === light.ch,
        ) ?? [];
      const level = network.ladder.kbps.indexOf(light?.rate ?? 0);
      const ber =
        light?.rx === undefined || level < 0
          ? 0.5
          : 10 ** network.receivers[terminal.site].quickLog10Ber(light.rx / 100, level);
      const shareKbps = this.#lights.get(terminal)?.status.share ?? 0;
      terminal.shineAsReported({ peer, ber, shareKbps, level: Math.max(0, level) });
    }
  }
}
