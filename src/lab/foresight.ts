/** What `fso check` can tell beforehand of finding and holding the links. */
import { forecastSearch, type SearchForecast } from "../controller/pointing/search/duration.js";
import { bearing, separationUrad } from "../core/model/geometry.js";
import { gainDb, type Network, type Path } from "../core/testbed/network.js";
import { isReal } from "../core/testbed/reach.js";
import { terminalsOf } from "../core/testbed/unit-names.js";
import type { Hello } from "../protocol/messages.js";

/** By unit name. An emulated unit has none, and is taken at the file's word. */
export type Hellos = ReadonlyMap<string, Hello | undefined>;

interface Abilities {
  readonly floorDbm: number;
  readonly lagMs: number;
  readonly channels: number;
  /** Of the angle sensor. */
  readonly viewUrad: number;
  /** Of an emulated gimbal. A real one's steps are taken off each path's margin. */
  readonly stepUrad: number;
}

const SLOW_SEARCH_S = 900;
const MIN_HEADROOM_DB = 4;

/** The worst of a site's terminals. */
function abilitiesAt({ testbed, sites }: Network, site: number, hellos: Hellos): Abilities {
  const { transceiver, gimbal, tracker } = testbed.emulation;
  const all = terminalsOf(testbed)
    .filter((terminal) => terminal.site === site)
    .map(({ name, units }) => {
      const tracks = !tracker.only || tracker.only.includes(name) || tracker.only.includes(sites[site].id);
      const emulated = {
        floor: 100 * Math.max(transceiver.floorDbm, (transceiver.darkDbm ?? -Infinity) - 6),
        lag: transceiver.lagMs,
        channels: transceiver.channels,
        view: tracks ? 1000 * (tracker.viewMrad ?? 0) : 0,
      };
      const light = isReal(testbed, units.transceiver) ? hellos.get(units.transceiver) : emulated;
      const stepUrad = isReal(testbed, units.gimbal) ? 0 : gimbal.stepUrad;
      return {
        floorDbm: (light?.floor ?? -6500) / 100,
        lagMs: light?.lag ?? 0,
        channels: light?.channels ?? Infinity,
        viewUrad: light?.view ?? 0,
        stepUrad,
      };
    });
  const worst = (key: keyof Abilities, pick = Math.max): number => pick(...all.map((each) => each[key]));
  return {
    floorDbm: worst("floorDbm"),
    lagMs: worst("lagMs"),
    channels: worst("channels", Math.min),
    viewUrad: worst("viewUrad", Math.min),
    stepUrad: worst("stepUrad"),
  };
}

export class Foresight {
  readonly #sites: Abilities[];

  constructor(
    private readonly network: Network,
    hellos: Hellos = new Map(),
  ) {
    this.#sites = network.sites.map((_, site) => abilitiesAt(network, site, hellos));
  }

  search(path: Path): SearchForecast {
    const [a, b] = [this.#sites[path.a], this.#sites[path.b]];
    const facts = {
      floorDbm: Math.max(a.floorDbm, b.floorDbm),
      lagMs: Math.max(a.lagMs, b.lagMs),
      sensorViewUrad: Math.min(a.viewUrad, b.viewUrad),
    };
    return forecastSearch(this.network, path, facts);
  }

  get warnings(): string[] {
    const { paths, optics } = this.network;
    const powerDbm = (path: Path): number => path.optics.txPowerDbm - path.clearLossDb;
    const open = paths.filter((path) => powerDbm(path) >= path.receiver.sensitivityDbm[0]);
    const [slowest] = open.map((path) => ({ path, ...this.search(path) })).sort((a, b) => b.seconds - a.seconds);
    const litPart = Math.min(1, ...open.map((path) => this.search(path).litPart));
    const [{ stepUrad, divergenceMrad }] = this.#sites
      .map(({ stepUrad }, site) => ({ stepUrad, divergenceMrad: optics[site].divergenceMrad }))
      .sort((a, b) => b.stepUrad / b.divergenceMrad - a.stepUrad / a.divergenceMrad);
    const headroomDb = (path: Path): number =>
      Math.min(...[path.a, path.b].map((site) => powerDbm(path) + gainDb(path, site) - this.#sites[site].floorDbm));
    return [
      stepUrad > 250 * divergenceMrad &&
        `The emulated gimbals' steps of ${stepUrad} µrad are coarse for a beam of ${divergenceMrad} mrad. It cannot be held on its top.`,
      slowest?.seconds > SLOW_SEARCH_S &&
        `A first search on ${slowest.path.name} would take about ${slowest.seconds > 5400 ? `${(slowest.seconds / 3600).toFixed(0)} hours` : `${(slowest.seconds / 60).toFixed(0)} minutes`}. Teach the bearings and lower control.mountErrorMrad, or use a wider beam or receiver.`,
      litPart < 1 &&
        `A search of all of control.mountErrorMrad would leave the safe cone, so only ${Math.min(99, Math.round(100 * litPart))}% of it is lit. A link with both ends outside that part is not found. Teach the bearings, or lower control.knockMrad.`,
      ...open
        .filter((path) => headroomDb(path) < MIN_HEADROOM_DB)
        .map(
          (path) =>
            `${path.name} is only ${headroomDb(path).toFixed(1)} dB over what its meters can see, which is too little to search or peak by.`,
        ),
      ...this.#inLine(open),
    ].filter((warning): warning is string => Boolean(warning));
  }

  /** With one channel, a receiver cannot tell two beams that come from within its view. */
  #inLine(open: readonly Path[]): string[] {
    const { sites, optics, testbed } = this.network;
    return sites.flatMap((site, index) => {
      if (this.#sites[index].channels > 1) return [];
      const peers = open.flatMap(({ a, b }) => (a === index ? [b] : b === index ? [a] : []));
      return peers.flatMap((peer, place) =>
        peers
          .slice(place + 1)
          .filter(
            (other) =>
              separationUrad(bearing(site, sites[peer]), bearing(site, sites[other])) <
              1000 *
                (testbed.control.fieldOfViewMrad + Math.max(optics[peer].divergenceMrad, optics[other].divergenceMrad)),
          )
          .map(
            (other) =>
              `${sites[peer].id} and ${sites[other].id} stand in line from ${site.id}, which has one channel, so their beams disturb each other there.`,
          ),
      );
    });
  }
}
