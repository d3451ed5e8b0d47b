/** Turns what a calibration is taught and measures into saved state, and says what in it is remarkable. */
import { RunError } from "../../core/base/errors.js";
import { type Direction, NO_OFFSET, rounded, shifted } from "../../core/model/geometry.js";
import type { Path } from "../../core/testbed/network.js";
import { hasRealLight, keptOut } from "../../core/testbed/reach.js";
import type { Context } from "../context.js";
import type { PointingModel } from "../pointing/pointing-model.js";
import type { End } from "../pointing/steps.js";
import { pathStamp, siteOfPeer, terminalStamp } from "../safety/stored-state.js";
import type { SavedState } from "../saved-state.js";
import type { Attenuators } from "../units/attenuators.js";
import { hundredths, saveTerminal } from "../units/saved-terminal.js";
import type { Terminal } from "../units/terminal.js";

export interface Bearing extends Direction {
  readonly terminal: string;
  readonly peer: string;
}

export type Measurement =
  | {
      path: string;
      ends: (Bearing & { receivedDbm: number; lossDb: number })[];
      modelLossDb: number;
      warnings: string[];
    }
  | { path: string; terminals: string[]; problem: string };

const PEAKED_SIGMA_URAD = 20;
/** Two directions, or a loss and its model, may differ by this beyond the meters' errors before it is remarked on. */
const REMARKABLE_DB = 6;
/** Beyond the meters' own error: what noise and backlash leave unexplained. */
const RESIDUAL_DB = 0.15;

export const awaitsHoming = ({ gimbal: { status } }: Terminal): boolean => status?.unhomed === 1 && !status.relative;

export class Findings {
  constructor(
    private readonly context: Context,
    private readonly savedState: SavedState,
    private readonly attenuators: Attenuators,
  ) {}

  /**
   * Takes an operator's word for a bearing. Throws if no beam could ever be lit there. For a gimbal that has lost its
   * home, a peer whose bearing is known shows where it counts from, and so all its bearings and limits hold again.
   */
  teach(terminal: Terminal, { terminal: name, peer, ...direction }: Bearing): void {
    const { network } = this.context;
    const target = { site: siteOfPeer(network, peer), name: peer };
    const isLost = terminal.position.doubt !== undefined && !awaitsHoming(terminal);
    const known = isLost && !terminal.cannotReach(target) ? terminal.sightline(target)?.bearing : undefined;
    terminal.rest();
    if (known) {
      const { azimuthUrad, elevationUrad } = terminal.expected(target);
      const countedUrad = direction.azimuthUrad - terminal.position.zero.azimuthUrad;
      const zero = shifted(
        known,
        azimuthUrad - countedUrad,
        elevationUrad - direction.elevationUrad + terminal.position.zero.elevationUrad,
      );
      terminal.position.accept(rounded(zero));
    } else {
      if (isLost) {
        terminal.position.accept(NO_OFFSET);
        terminal.bearings = this.#entryOf(name).bearings = {};
      }
      this.#setBearing(terminal, peer, direction);
      const why = keptOut(network.testbed, name, direction) ?? terminal.cannotReach(target);
      if (why) throw new RunError(`The bearing of ${name} to ${peer} is not stored: ${why}.`);
      // What was measured from an earlier lesson is no longer the operator's word.
      for (const other of Object.keys(terminal.bearings).filter((key) => key.startsWith(`${peer}/`))) {
        delete terminal.bearings[other];
        delete this.#entryOf(name).bearings?.[other];
      }
      terminal.learnt.forgetAims();
    }
    this.#save(terminal);
  }

  /** `models` are the ends' pointing models from before the measurement. */
  store(
    path: Path,
    ends: readonly End[],
    receivedDbm: readonly number[],
    models: readonly PointingModel[],
  ): Measurement {
    const { network } = this.context;
    const { control } = network.testbed;
    let excessDb = 0;
    const measured = ends.map((end, index) => {
      const { terminal, peer } = end;
      const peerId = network.sites[peer.site].id;
      const { azimuthUrad, elevationUrad } = terminal.offset;
      const found = rounded(shifted(terminal.sightline(peer)?.bearing ?? NO_OFFSET, azimuthUrad, elevationUrad));
      if (this.isOffMap(end)) this.#adoptBearing(end, found, models[index]);
      this.#save(terminal);
      const entry = this.#entryOf(terminal.name);
      const attenuatorDb = (this.attenuators.units.get(terminal.name)?.status?.cdb ?? Number.NaN) / 100;
      const attenuated = !Number.isNaN(attenuatorDb);
      const lossDb = hundredths(
        network.optics[peer.site].txPowerDbm - receivedDbm[index] - (attenuated ? attenuatorDb : 0),
      );
      if (attenuated) entry.benchLossDb = { ...entry.benchLossDb, [peerId]: lossDb };
      // An attenuator makes a loss up to the model's, but cannot make it less.
      excessDb += Math.max(lossDb - network.clearLossDb(path, terminal.site), attenuated ? 0 : -Infinity) / ends.length;
      return { terminal: terminal.name, peer: peerId, ...found, receivedDbm: hundredths(receivedDbm[index]), lossDb };
    });
    const between = [path.a, path.b].map((site) => network.sites[site].id) as [string, string];
    const fixedLossDb = Math.abs(excessDb) > control.readingErrorDb + RESIDUAL_DB ? hundredths(excessDb) : 0;
    const others = this.savedState.paths.filter((known) => !between.every((id) => known.between.includes(id)));
    this.savedState.paths = [...others, { between, fixedLossDb, learntOn: pathStamp(network, path) }];
    const [weaker, stronger] = measured
      .map(({ terminal, lossDb }, index) => ({
        terminal,
        overDb: lossDb - network.clearLossDb(path, ends[index].terminal.site),
      }))
      .sort((x, y) => y.overDb - x.overDb);
    const lopsidedDb = weaker.overDb - stronger.overDb;
    const warnings = [
      lopsidedDb > REMARKABLE_DB / 2 + 2 * control.readingErrorDb &&
        `${weaker.terminal} receives ${lopsidedDb.toFixed(1)} dB less than ${stronger.terminal}. Look for a dirty window, a weak laser, or a receiver that is off its beam's axis.`,
      excessDb > REMARKABLE_DB + control.readingErrorDb &&
        `The loss is ${excessDb.toFixed(1)} dB over the model's. This may be a side lobe or a reflection, or the air is not clear.`,
    ].filter((warning): warning is string => Boolean(warning));
    return { path: path.name, ends: measured, modelLossDb: hundredths(path.clearLossDb), warnings };
  }

  /** Whether its bearing to the peer stands alone, with no mounting error in common with the terminal's others. */
  isOffMap({ terminal, peer }: End): boolean {
    const { testbed } = this.context.network;
    return (
      hasRealLight(testbed, terminal.name) || Object.hasOwn(terminal.bearings, terminal.sightline(peer)?.peer ?? "")
    );
  }

  #setBearing(terminal: Terminal, peer: string, direction: Direction): void {
    const entry = { ...rounded(direction), learntOn: terminalStamp(this.context.network, terminal.spec, peer) };
    terminal.bearings = { ...terminal.bearings, [peer]: entry };
  }

  #save(terminal: Terminal): void {
    this.savedState.terminals[terminal.name] = saveTerminal(
      this.context.network,
      terminal,
      this.#entryOf(terminal.name),
    );
  }

  /** Makes a measured direction the bearing of an end that is off the map. `before` has its aims at other peers. */
  #adoptBearing({ terminal, peer }: End, found: Direction, before: PointingModel): void {
    const { network, clock } = this.context;
    const { id, transceivers } = network.sites[peer.site];
    const isFirst = !Object.keys(terminal.bearings).some((name) => name.startsWith(`${id}/`));
    // The terminals of a site may stand apart. The site's own bearing serves those that have not been measured.
    const wasTaughtAlone = Object.hasOwn(terminal.bearings, peer.name);
    const names = [...(transceivers > 1 || wasTaughtAlone ? [peer.name] : []), ...(isFirst ? [id] : [])];
    terminal.rest();
    for (const name of names) this.#setBearing(terminal, name, found);
    terminal.learnt.forgetAims();
    const { model } = terminal.learnt;
    model.recallAim({ peer: names[0], bearing: found }, NO_OFFSET, PEAKED_SIGMA_URAD, clock.nowMs());
    for (const line of before.sightlines.filter((other) => !names.includes(other.peer))) {
      model.recallAim(line, before.offset(line), PEAKED_SIGMA_URAD, clock.nowMs());
    }
  }

  #entryOf(name: string): SavedState["terminals"][string] {
    this.savedState.terminals[name] ??= {};
    return this.savedState.terminals[name];
  }
}
