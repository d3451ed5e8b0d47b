/** A world whose units are worked by hand, with no protocol and no controller. */

import { Random } from "../../../src/core/base/random.js";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { bearing } from "../../../src/core/model/geometry.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import type { EmulatedTerminal } from "../../../src/devices/emulated/parts/terminal.js";
import type { Violation } from "../../../src/devices/emulated/referee.js";
import type { WeatherPlan } from "../../../src/devices/emulated/weather.js";
import { World } from "../../../src/devices/emulated/world.js";
import { networkOf } from "../../controller/bed.js";

/** Both nodes lie due north, so no gimbal has to turn. */
const IN_LINE = [
  { id: "a", x: 0, y: 1000, transceivers: 2 },
  { id: "b", x: 0, y: 3000, transceivers: 2 },
];
export const TRUE_MOUNTS = { mount: { errorMrad: 0, driftUradPerRootHour: 0 }, gimbal: { backlashUrad: 0 } };

export function handWorld(testbed: Partial<TestbedInput> = {}, weather: WeatherPlan = { leadInSeconds: 0 }, seed = 1) {
  const network = networkOf({ nodes: IN_LINE, emulation: TRUE_MOUNTS, ...testbed });
  const clock = new VirtualClock();
  const violations: Violation[] = [];
  const onViolation = (violation: Violation) => violations.push(violation);
  const world = new World({ network, clock, weather, random: new Random(seed), onViolation });
  const face = ({ gimbal, site }: EmulatedTerminal, peer: EmulatedTerminal) =>
    gimbal.moveTo(bearing(network.sites[site], network.sites[peer.site]));
  let channel = 0;
  /** Points two terminals at each other and lights them, and lets them lock unless told not to wait. */
  const link = (one: string, other: string, { kbps = 1_000_000, lockMs = 1100 } = {}) => {
    const [x, y] = [world.terminal(one), world.terminal(other)];
    face(x, y);
    face(y, x);
    clock.advance(10_000);
    channel++;
    for (const { transceiver } of [x, y]) {
      transceiver.setChannel(channel);
      transceiver.setRate(kbps);
      transceiver.setBeam(true);
    }
    clock.advance(lockMs);
    return [x, y];
  };
  return { network, clock, world, link, violations };
}

export function spread(values: number[]) {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return { mean, sigma: Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length) };
}
