/** The far end of a script's pipe, as docs/scripts.md gives it. test/system/hardware/ has the Python side. */
import type { Clock } from "../../../../src/core/base/clock.js";
import { byTextLine, Motor, type StandIn } from "./device.js";

type Functions = Record<string, (...args: number[]) => unknown>;

function partsOf(clock: Clock): Record<string, [Functions, object]> {
  const motors = [0, 0].map((shaft) => new Motor(clock, 10_000, shaft));
  let lossDb = 0;
  const done = (): void => {};
  return {
    gimbal: [
      {
        move: (...degrees) => void motors.map((motor, axis) => motor.run(Math.round(1000 * degrees[axis]))),
        halt: () => void motors.map((motor) => motor.run()),
        position: () => motors.map(({ shaft }) => shaft / 1000),
      },
      { azimuth_deg: [-170, 170], elevation_deg: [-20, 20], step_deg: 0.001, speed_deg_per_s: 10 },
    ],
    transceiver: [
      { beam: done, power: () => null, set_channel: done },
      { floor_dbm: -50, channels: 2 },
    ],
    attenuator: [
      {
        set_loss(db) {
          lossDb = db;
        },
        loss: () => lossDb,
      },
      { max_loss_db: 30 },
    ],
  };
}

export function scriptOf(kind: string, clock: Clock): StandIn {
  const [functions, abilities] = partsOf(clock)[kind];
  const hello = { version: 1, kind, functions: Object.keys(functions), ...abilities };
  return {
    open: (send) =>
      byTextLine((line) => {
        const { id, call, args } = JSON.parse(line);
        send(Buffer.from(`${JSON.stringify({ id, result: call === "hello" ? hello : functions[call](...args) })}\n`));
      }),
  };
}
