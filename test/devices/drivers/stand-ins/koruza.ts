/** KORUZA's motor board: it boots slowly, answers only status requests, and has no position until it is restored. */
import { crc32 } from "node:zlib";
import type { Clock } from "../../../../src/core/base/clock.js";
import { RampedMotor, type StandIn } from "./device.js";

const BOOT_MS = 2100;
const END_SWITCH = -12_500;
const [STATUS, MOVE, HOME, RESTORE] = [1, 2, 6, 7];

function int32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeInt32BE(value, 4 * index);
  return bytes;
}

function frameOf(fields: [type: number, value: Buffer][]): Buffer {
  fields.push([3, int32s(crc32(Buffer.concat(fields.map(([, value]) => value))) | 0)]);
  const body = fields.flatMap(([type, value]) => [type, 0, value.length, ...value]);
  return Buffer.from([
    0xf1,
    ...body.flatMap((byte) => ([0xf1, 0xf2, 0xf3].includes(byte) ? [0xf3, byte] : [byte])),
    0xf2,
  ]);
}

export class KoruzaBoard implements StandIn {
  readonly motors: RampedMotor[];
  bytesHeardInBoot = 0;
  readonly commands: number[] = [];
  /** What each axis adds to its shaft's place to get its count. Undefined until a restore. */
  #offsets: number[] | undefined;
  #homing = false;
  #bootedAtMs: number;

  constructor(private readonly clock: Clock) {
    this.motors = [-9000, -3700].map((shaft) => new RampedMotor(clock, 1000, 500, shaft));
    this.#bootedAtMs = clock.nowMs() + BOOT_MS;
  }

  reset(): void {
    for (const motor of this.motors) motor.run();
    [this.#offsets, this.#homing, this.#bootedAtMs] = [undefined, false, this.clock.nowMs() + BOOT_MS];
  }

  open(send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void {
    let [body, escaped]: [number[], boolean] = [[], false];
    return (bytes) => {
      if (this.clock.nowMs() < this.#bootedAtMs) this.bytesHeardInBoot += bytes.length;
      for (const byte of this.clock.nowMs() < this.#bootedAtMs ? [] : bytes) {
        if (escaped || byte < 0xf1 || byte > 0xf3) body.push(byte);
        else if (byte === 0xf1) body = [];
        else if (byte === 0xf2) this.#take(Buffer.from(body), send);
        escaped = !escaped && byte === 0xf3;
      }
    };
  }

  #take(body: Buffer, send: (bytes: Uint8Array) => void): void {
    const values = new Map<number, Buffer>();
    for (let at = 0; at < body.length; at += 3 + body.readUInt16BE(at + 1)) {
      values.set(body[at], body.subarray(at + 3, at + 3 + body.readUInt16BE(at + 1)));
    }
    if (values.get(3)?.readUInt32BE() !== crc32(Buffer.concat([...values.values()].slice(0, -1)))) return;
    const [command, place] = [values.get(1)?.[0] ?? 0, (axis: number) => values.get(4)?.readInt32BE(4 * axis) ?? 0];
    this.commands.push(command);
    // The end switch sets the count.
    if (this.#homing)
      this.#offsets = this.#offsets?.map((offset, axis) => (this.motors[axis].stopsLeft < 2 ? 0 : offset));
    const offsets = this.#offsets;
    if (command === STATUS) {
      const counts = offsets?.map((offset, axis) => this.motors[axis].shaft + offset);
      const known: [number, Buffer][] = counts
        ? [
            [4, int32s(...counts, 0)],
            [9, int32s(12, -34)],
          ]
        : [];
      send(frameOf([[2, Buffer.of(1)], ...known]));
    } else if (!offsets) {
      if (command === RESTORE) this.#offsets = this.motors.map(({ shaft }, axis) => place(axis) - shaft);
    } else if (command === HOME || command === MOVE) {
      this.#homing = command === HOME;
      for (const [axis, motor] of this.motors.entries()) {
        motor.run(...(this.#homing ? [END_SWITCH, 0] : [Math.max(END_SWITCH, place(axis) - offsets[axis])]));
      }
    }
  }
}
