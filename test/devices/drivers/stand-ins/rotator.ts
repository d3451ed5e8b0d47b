/** rotctld before a rotator, for tests in virtual time. test/system/hardware/ has Hamlib's own. */
import type { Clock } from "../../../../src/core/base/clock.js";
import { byTextLine, Motor, type StandIn } from "./device.js";

export class Rotator implements StandIn {
  /** In hundredths of a degree. */
  readonly motors: Motor[];
  model = 1;
  /** As Hamlib does from 4.5.1 on. */
  namesItsState = true;
  /** It adds 360° to a negative azimuth. */
  wraps = false;

  constructor(clock: Clock) {
    this.motors = [500, 0].map((shaft) => new Motor(clock, 600, shaft));
  }

  get azimuthDeg(): number {
    return this.motors[0].shaft / 100;
  }

  open(send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void {
    return byTextLine((line) => send(Buffer.from(`${this.#answer(line.split(" "))}\n`)));
  }

  #answer([command, ...values]: string[]): string {
    if (command === "\\dump_state") {
      const named = `1\n${this.model}\nmin_az=-180.000000\nmax_az=450.000000\nmin_el=0.000000\nmax_el=90.000000\nsouth_zero=0`;
      return this.namesItsState ? `${named}\nrot_type=AzEl\ndone` : named.replace(/\w+=/g, "");
    }
    if (command === "_") return "Stand-in";
    const [azimuth, elevation] = this.motors.map(({ shaft }) => (shaft / 100).toFixed(2));
    if (command === ";p") return `get_pos:;Azimuth: ${azimuth};Elevation: ${elevation};RPRT 0`;
    const targets = values.map((value) => Math.round(100 * Number(value)));
    if (this.wraps && targets[0] < 0) targets[0] += 36_000;
    for (const [axis, motor] of this.motors.entries()) motor.run(...targets.slice(axis, axis + 1));
    return `${command === ";S" ? "stop:" : `set_pos: ${values.join(" ")}`};RPRT 0`;
  }
}
