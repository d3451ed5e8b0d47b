/** Manual mode: an operator points the terminals, through the same checks as the controller's own orders. */

import { shifted } from "../../core/model/geometry.js";
import { NO_LEVEL } from "../../core/model/ladder.js";
import { cannotLink } from "../../core/testbed/reach.js";
import type { OperatorCommand, Outcome } from "../operator.js";
import { aim } from "../pointing/steps.js";
import type { SavedState } from "../saved-state.js";
import type { ControllerState } from "../state.js";
import type { Terminal } from "../units/terminal.js";

export type ManualCommand = Exclude<Extract<OperatorCommand, { terminal: string }>, { do: "home" }>;

const done = (message: string): Outcome => ({ ok: true, message });
export const refused = (why: string): Outcome => ({ ok: false, message: `Refused: ${why}.` });

type ManualMemory = NonNullable<SavedState["manual"]>;

const CONFIRM_TIMEOUT_MS = 2000;

/** Whether the transceiver's own status says so, with no order on its way that would change it. */
const beamIs = ({ transceiver }: Terminal, on: boolean): boolean =>
  transceiver.holds("beam", Number(on), transceiver.status?.beam ?? Number.NaN);

export class Manual {
  /** The terminals that an operator has shut. */
  readonly #shut: Set<string>;
  /** Those that have yet to confirm it, and when that is overdue. */
  readonly #unconfirmed = new Map<Terminal, number>();

  /** Stops every search and dither. Links that are locked carry on. */
  constructor(
    private readonly state: ControllerState,
    memory?: ManualMemory,
  ) {
    this.#shut = new Set(memory?.shut);
    for (const link of state.linkManager.links) {
      link.wake = () => {};
      link.dithering = link.withheld = false;
      for (const terminal of link.terminals) terminal.resting = terminal.blanked = false;
      if (link.locked) for (const end of link.ends) aim(end);
      else state.linkManager.close(link);
    }
    for (const terminal of state.fleet.terminals) if (this.#shut.has(terminal.name)) terminal.wanted.beam = false;
  }

  get memory(): ManualMemory {
    return { shut: [...this.#shut] };
  }

  /** Nothing holds the links now, so they are only watched. */
  watch(): void {
    for (const link of this.state.linkManager.links) link.phase = link.locked ? "up" : "down";
    const { clock, emit } = this.state;
    for (const [terminal, dueMs] of this.#unconfirmed) {
      const { name } = terminal;
      if (beamIs(terminal, false)) {
        this.#unconfirmed.delete(terminal);
        emit("notice", "info", name, `The beam of ${name} is off.`);
      } else if (clock.nowMs() > dueMs) {
        this.#unconfirmed.set(terminal, Infinity);
        emit("notice", "warning", name, `${name} has not confirmed that it is dark. Its beam may still be lit.`);
      }
    }
  }

  /** Hands the links that are locked back to the controller, and shuts the rest. */
  leave(): void {
    const { linkManager, fleet, allocator } = this.state;
    for (const link of linkManager.links) {
      link.pinned = false;
      if (link.locked) linkManager.keep(link);
      else linkManager.close(link);
    }
    for (const terminal of fleet.terminals) if (!linkManager.of(terminal)) terminal.rest();
    this.state.target = allocator.plan.parents;
  }

  obey(command: ManualCommand): Outcome {
    const { terminals } = this.state.fleet;
    const terminal = terminals.find(({ name }) => name === command.terminal);
    if (!terminal)
      return refused(`there is no terminal "${command.terminal}". Names look like ${terminals.at(-1)?.name}`);
    // A beam may always be shut.
    if (command.do === "beam" && !command.on) return this.#beam(terminal, false);
    if (terminal.problem) return refused(terminal.problem);
    switch (command.do) {
      case "point":
        return this.#point(terminal, command.at);
      case "jog":
        return this.#jog(terminal, command.azimuthUrad, command.elevationUrad);
      case "rate":
        return this.#rate(terminal, command.rateGbps);
      case "beam":
        return this.#beam(terminal, true);
    }
  }

  #point(terminal: Terminal, id: string): Outcome {
    const { network, linkManager, fleet } = this.state;
    const site = network.siteIndex(id);
    if (site < 0) return refused(`there is no node "${id}"`);
    if (site === terminal.site) return refused(`${terminal.name} stands at ${id}`);
    const path = network.path(terminal.site, site);
    const why = path.blocked ? (path.ruledOut ?? `${path.name} is blocked`) : terminal.cannotReach(site);
    if (why) return refused(why);
    const old = linkManager.of(terminal);
    if (old) {
      linkManager.remove(old);
      for (const end of old.terminals) end.wanted.shareKbps = 0;
    }
    terminal.rest();
    terminal.pointAt(site);
    const peer = fleet.terminalsAt[site].find(
      (other) =>
        other.target === terminal.site &&
        !linkManager.of(other) &&
        !cannotLink(network.testbed, terminal.name, other.name) &&
        network.ladder.kbps.some((_, level) => terminal.offers(level) && other.offers(level)),
    );
    if (peer && !linkManager.on(path))
      linkManager.add(path, terminal.site < site ? [terminal, peer] : [peer, terminal]);
    return done(`${terminal.name} turns to ${id}, with its beam off.`);
  }

  #jog(terminal: Terminal, azimuthUrad: number, elevationUrad: number): Outcome {
    if (terminal.target === undefined) return refused(`${terminal.name} must be pointed at a node first`);
    const offset = shifted(terminal.offset, azimuthUrad, elevationUrad);
    const unsafe = terminal.wanted.beam ? terminal.cannotLight(offset) : undefined;
    const why = terminal.beyondTravel(offset) ?? (unsafe && `${unsafe}. Shut its beam first`);
    if (why) return refused(why);
    const link = this.state.linkManager.of(terminal);
    if (link) link.peaked = false;
    terminal.pointAt(terminal.target, offset);
    const [right, up] = [offset.azimuthUrad.toFixed(0), offset.elevationUrad.toFixed(0)];
    return done(`${terminal.name} moves to ${right} µrad right of its bearing and ${up} µrad above it.`);
  }

  #rate(terminal: Terminal, rateGbps: number): Outcome {
    const { network, linkManager } = this.state;
    const { gbps, labels } = network.ladder;
    const link = linkManager.of(terminal);
    if (!link) return refused(`${terminal.name} has no link. Point a terminal of its peer back at it`);
    const level = link.levels.find((offered) => Math.abs(gbps[offered] / rateGbps - 1) < 0.015) ?? NO_LEVEL;
    if (level === NO_LEVEL) {
      return refused(`${link.path.name} runs at ${link.levels.map((offered) => labels[offered]).join(", ")} Gbps only`);
    }
    link.pinned = true;
    link.setLevel(level);
    return done(`${link.path.name} runs at ${labels[level]} Gbps.`);
  }

  #beam(terminal: Terminal, on: boolean): Outcome {
    const why = on ? terminal.cannotLight(terminal.offset) : undefined;
    if (why) return refused(why);
    terminal.wanted.beam = on;
    terminal.wanted.rateKbps ||= terminal.transceiver.status?.rate ?? 0;
    terminal.drive();
    const { name, transceiver } = terminal;
    this.#shut[on ? "delete" : "add"](name);
    this.#unconfirmed.delete(terminal);
    if (beamIs(terminal, on)) return done(`The beam of ${name} is ${on ? "on" : "off"}.`);
    if (on) return done(`The beam of ${name} is ${terminal.arrived ? "told to light" : "lit once it has arrived"}.`);
    this.#unconfirmed.set(terminal, this.state.clock.nowMs() + CONFIRM_TIMEOUT_MS);
    if (transceiver.leased) return done(`The beam of ${name} is told to go off. That is not confirmed yet.`);
    const message = `Not confirmed: ${transceiver.spec.name} is ${transceiver.state}, and may still be lit. It is shut once it answers.`;
    return { ok: false, message };
  }
}
