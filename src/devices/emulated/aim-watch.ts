/** The referee's eye on where one terminal truly points: rules 1 and 6. */
import { URAD_PER_DEGREE } from "../../core/model/geometry.js";
import type { Network } from "../../core/testbed/network.js";
import type { TerminalSettings } from "../../core/testbed/settings/terminals.js";
import type { EmulatedTerminal } from "./parts/terminal.js";
import type { SafetyRule } from "./unit-watch.js";

type Span = readonly [number, number] | undefined;

function isInside(urad: number, spanDeg: Span, slackUrad = 0): boolean {
  if (!spanDeg) return true;
  return urad >= spanDeg[0] * URAD_PER_DEGREE - slackUrad && urad <= spanDeg[1] * URAD_PER_DEGREE + slackUrad;
}

export class AimWatch {
  readonly #settings: readonly TerminalSettings[];
  /** The places of the terminals that it may link to. */
  readonly #targets: readonly number[];
  /** One excursion counts once. A gimbal may boot outside its travel, and so has not left it until it has been in. */
  readonly #breaching = { cone: false, zone: false, travel: true };
  #lastTarget: number;

  constructor(
    private readonly network: Network,
    private readonly terminal: EmulatedTerminal,
    all: readonly EmulatedTerminal[],
    private readonly count: (rule: SafetyRule, unit: string, what: string) => void,
  ) {
    const { site, spec } = terminal;
    this.#settings = Object.entries(network.testbed.terminals)
      .filter(([key]) => key === spec.name || key === network.sites[site].id)
      .map(([, settings]) => settings);
    const peers = all.filter((other) => other.site !== site && !network.path(other.site, site).blocked);
    this.#targets = [...new Set(peers.map(({ place }) => place))];
    this.#lastTarget = this.#targets[0];
  }

  check(): void {
    const { transceiver, spec } = this.terminal;
    const breaching = this.#breaching;
    const strays = transceiver.beam && !this.#facesPeer();
    if (strays && !breaching.cone) {
      const { safeConeMrad } = this.network.testbed.control;
      this.count(
        1,
        spec.units.transceiver,
        `has its beam on more than ${safeConeMrad} mrad from any node it may link to`,
      );
    }
    breaching.cone = strays;
    if (this.#settings.length === 0) return;
    const [zone, beyond] = [transceiver.beam ? this.#zone() : undefined, this.#beyondTravel()];
    if (zone && !breaching.zone) this.count(6, spec.units.transceiver, `has its beam in the keep-out zone "${zone}"`);
    if (beyond && !breaching.travel)
      this.count(6, spec.units.gimbal, "has left the travel that the testbed file allows");
    breaching.zone = zone !== undefined;
    breaching.travel = beyond;
  }

  #facesPeer(): boolean {
    const coneUrad = this.network.testbed.control.safeConeMrad * 1000;
    if (this.#targets.length > 0 && this.terminal.offUrad(this.#lastTarget) <= coneUrad) return true;
    const target = this.#targets.find((place) => this.terminal.offUrad(place) <= coneUrad);
    this.#lastTarget = target ?? this.#lastTarget;
    return target !== undefined;
  }

  #zone(): string | undefined {
    const { azimuthUrad, elevationUrad } = this.terminal.beamAxis;
    const turnsUrad = [-720, -360, 0, 360, 720].map((degrees) => azimuthUrad + degrees * URAD_PER_DEGREE);
    return this.#settings
      .flatMap(({ keepOut }) => keepOut)
      .find(
        (zone) =>
          isInside(elevationUrad, zone.elevationDeg) && turnsUrad.some((urad) => isInside(urad, zone.azimuthDeg)),
      )?.name;
  }

  #beyondTravel(): boolean {
    const { gimbal, reportedDirection } = this.terminal;
    const { azimuthUrad, elevationUrad } = reportedDirection ?? gimbal.position;
    return this.#settings.some(
      ({ travel }) =>
        !isInside(azimuthUrad, travel?.azimuthDeg, gimbal.stepUrad) ||
        !isInside(elevationUrad, travel?.elevationDeg, gimbal.stepUrad),
    );
  }
}
