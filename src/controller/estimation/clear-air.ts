/** Learns in clear air what is not weather: each unit's own error, and each path's fixed loss. */
import { meanOf } from "../../core/base/statistics.js";
import { gainDb, type Path } from "../../core/testbed/network.js";
import type { Context } from "../context.js";
import type { Link } from "../links/link.js";
import type { End } from "../pointing/steps.js";
import type { Terminal } from "../units/terminal.js";
import { UnitErrors } from "./unit-errors.js";

/** Noise, backlash and drift leave this much unexplained on a well-peaked link. */
const RESIDUAL_DB = 0.15;
/** A new path's extra loss is believed after this long. A known one's must last longer than any shower. */
const FIRST_LESSON_MS = 8000;
const LATER_LESSON_MS = 1_800_000;

/** Where lasers differ, this much is laid to them, which are on other paths too, before it is to the path. */
const LASERS_DB = 3.5;

const SURVEY_WAIT_MS = 45_000;
/** The units' errors are shared out anew this often, but at once while a new link is seen in clear air. */
const SOLVE_EVERY_MS = 15_000;

interface Look {
  readonly link: Link;
  /** By end: loss that nothing known explains, in the light that it receives. */
  readonly excessDb: readonly number[];
  readonly meanDb: number;
  /** How much of it the units' unknown errors could explain. */
  readonly toleranceDb: number;
}

/** The attenuation that explains some links' losses best, and its standard error. */
function fitAttenuation(
  looks: readonly Look[],
  lossOf: (look: Look) => { db: number; sigmaDb: number },
): { dbPerKm: number; sigmaDbPerKm: number } {
  let [moment, weight] = [0, 0];
  for (const look of looks) {
    const [km, { db, sigmaDb }] = [look.link.path.lengthM / 1000, lossOf(look)];
    moment += (km * db) / sigmaDb ** 2;
    weight += (km / sigmaDb) ** 2;
  }
  return { dbPerKm: moment / weight, sigmaDbPerKm: 1 / Math.sqrt(weight) };
}

export class ClearAir {
  /** By path: the loss beyond the testbed file's, for those that have been seen in clear air. */
  readonly fixedLossDb = new Map<Path, number>();
  /** Whether the air was clear at the last look. */
  clear = false;
  #unclearAtMs = 0;
  readonly #suspected = new WeakMap<Link, { lossDb: number; sinceMs: number }>();
  #solvedAtMs = -Infinity;
  readonly unitErrors: UnitErrors;

  constructor(private readonly context: Context) {
    this.unitErrors = new UnitErrors(context.network.testbed.control.readingErrorDb);
  }

  get clearForMs(): number {
    return this.clear ? this.context.clock.nowMs() - this.#unclearAtMs : 0;
  }

  /** What one end of a link truly receives in clear air. */
  clearDbm(path: Path, { terminal, peer }: End): number {
    return path.optics.txPowerDbm - this.lossDb(path) + gainDb(path, terminal.site) + peer.learnt.txGainDb;
  }

  lossDb(path: Path): number {
    return path.clearLossDb + (this.fixedLossDb.get(path) ?? 0);
  }

  learn(links: readonly Link[]): void {
    const looks = links.flatMap((link) => this.#look(link) ?? []);
    const quiet = looks.filter(({ meanDb, toleranceDb }) => meanDb < toleranceDb);
    const shown = fitAttenuation(quiet, ({ meanDb, toleranceDb }) => ({ db: meanDb, sigmaDb: toleranceDb / 2.5 }));
    // Most links show no loss, and what they do show does not grow with their length.
    this.clear = quiet.length > 0 && 2 * quiet.length >= looks.length && shown.dbPerKm < 3 * shown.sigmaDbPerKm;
    for (const look of looks) {
      const cause = this.#causeOf(look, quiet);
      if (cause === "path") this.#suspect(look, links);
      else this.#suspected.delete(look.link);
      if (cause === "units" && this.clear) this.#calibrate(look);
    }
    const nowMs = this.context.clock.nowMs();
    if (!this.clear) this.#unclearAtMs = nowMs;
    const isNew = (link: Link): boolean => nowMs - link.upSinceMs < SURVEY_WAIT_MS + SOLVE_EVERY_MS;
    if (nowMs - this.#solvedAtMs < SOLVE_EVERY_MS && !(this.clear && links.some(isNew))) return;
    this.#solvedAtMs = nowMs;
    const balances = links.flatMap(({ terminals: [a, b] }): [Terminal, Terminal, number][] => {
      const db = a.learnt.balancesDb.get(b.name);
      return db === undefined ? [] : [[a, b, db]];
    });
    this.unitErrors.solve(balances);
  }

  #look(link: Link): Look | undefined {
    const { clock } = this.context;
    if (link.phase !== "up" || !link.peaked || link.dithering || link.powerFilters().length < 2) return undefined;
    // Until it is surveyed, a beam may be off its top by backlash that nobody has told of.
    const isSurveyed = link.terminals.every(
      ({ learnt, transceiver }) => learnt.shape.measured || transceiver.hello?.view,
    );
    if (!isSurveyed && clock.nowMs() - link.upSinceMs < SURVEY_WAIT_MS) return undefined;
    const excessDb = link.ends.map(
      (end) => this.clearDbm(link.path, end) - end.terminal.powerFilter.trend.at(clock.nowMs()),
    );
    const variance = Math.max(...link.ends.map(({ terminal, peer }) => this.unitErrors.variance(peer, terminal)));
    const noiseDb = Math.max(RESIDUAL_DB, ...link.terminals.map(({ powerFilter }) => 2.5 * powerFilter.trend.sigmaDb));
    return { link, excessDb, meanDb: (excessDb[0] + excessDb[1]) / 2, toleranceDb: Math.sqrt(3 * variance) + noiseDb };
  }

  /** No weather makes a link brighter, so that lesson holds at any time. */
  #causeOf(look: Look, quiet: readonly Look[]): "weather" | "units" | "path" {
    const { link, meanDb, toleranceDb } = look;
    if (Math.abs(meanDb) <= toleranceDb) return "units";
    if (meanDb > 0 && (!this.clear || this.#mayBeRain(look, quiet))) return "weather";
    const knownDb = this.fixedLossDb.get(link.path);
    const mayBeLasers = this.unitErrors.lasersDiffer && Math.abs(meanDb) < LASERS_DB;
    return mayBeLasers && (knownDb === undefined || (knownDb === 0 && meanDb < 0)) ? "units" : "path";
  }

  /** Short links with poor meters can hide rain, and what was learnt of their units may be that very rain. */
  #mayBeRain({ link, meanDb }: Look, quiet: readonly Look[]): boolean {
    const { readingErrorDb } = this.context.network.testbed.control;
    const { dbPerKm, sigmaDbPerKm } = fitAttenuation(quiet, (look) => ({
      db:
        look.meanDb -
        meanOf(look.link.terminals.map(({ powerFilter, learnt }) => powerFilter.errorDb + learnt.txGainDb)),
      sigmaDb: Math.max(look.toleranceDb / 2.5, readingErrorDb / Math.sqrt(6)),
    }));
    return meanDb < ((dbPerKm + 3 * sigmaDbPerKm) * link.path.lengthM) / 1000;
  }

  #calibrate({ link, excessDb }: Look): void {
    if (!this.fixedLossDb.has(link.path)) this.fixedLossDb.set(link.path, 0);
    link.ends.forEach(({ terminal, peer }, end) => {
      this.unitErrors.see(peer, terminal, terminal.powerFilter.errorDb + peer.learnt.txGainDb - excessDb[end]);
    });
  }

  /** A loss that both directions share, and that holds steady, belongs to the path. */
  #suspect({ link, meanDb, excessDb, toleranceDb }: Look, links: readonly Link[]): void {
    const nowMs = this.context.clock.nowMs();
    const { path } = link;
    const suspected = this.#suspected.get(link);
    const shared = Math.abs(excessDb[0] - excessDb[1]) < 2 * toleranceDb;
    if (!suspected || !shared || Math.abs(meanDb - suspected.lossDb) > 2 * RESIDUAL_DB) {
      this.#suspected.set(link, { lossDb: meanDb, sinceMs: nowMs });
      return;
    }
    suspected.lossDb += (meanDb - suspected.lossDb) / 8;
    const known = this.fixedLossDb.get(path);
    if (nowMs - suspected.sinceMs < (known === undefined || meanDb < 0 ? FIRST_LESSON_MS : LATER_LESSON_MS)) return;
    const fixedLossDb = (known ?? 0) + suspected.lossDb;
    this.fixedLossDb.set(path, fixedLossDb);
    this.#suspected.delete(link);
    if ((known ?? 0) > 0 && meanDb < 0) this.#forgetUnseen(links);
    const than = `${Math.abs(fixedLossDb).toFixed(1)} dB ${fixedLossDb > 0 ? "more" : "less"}`;
    const message = `${path.name} loses ${than} in clear air than the testbed file says.`;
    this.context.emit("learnt", "info", path.name, message, { fixedLossDb });
  }

  /** A loss that has gone may have been rain, and then so may others. A path that plans avoid would never show that. */
  #forgetUnseen(links: readonly Link[]): void {
    for (const [path, lossDb] of this.fixedLossDb) {
      if (lossDb > 0 && !links.some((link) => link.path === path)) this.fixedLossDb.delete(path);
    }
  }
}
