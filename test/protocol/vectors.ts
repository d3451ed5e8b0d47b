/** Plays the test vectors of firmware-protocol/vectors against the TypeScript reader and unit server. */
import { readdirSync, readFileSync } from "node:fs";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import type { Hardware, TransceiverReading } from "../../src/devices/hardware.js";
import { UnitServer } from "../../src/devices/unit-server.js";
import { type Fields, FrameReader } from "../../src/protocol/frame.js";
import { portToController } from "../../src/protocol/port.js";
import type { ConnectionListener, Transport } from "../../src/protocol/transport.js";

const FOLDER = new URL("../../firmware-protocol/vectors/", import.meta.url);

export interface VectorCase {
  title: string;
  kind: string;
  /** Each starts with its mark. */
  lines: string[];
}

export function vectorCases(): VectorCase[] {
  return readdirSync(FOLDER)
    .filter((name) => name.endsWith(".txt"))
    .flatMap((name) => readFileSync(new URL(name, FOLDER), "latin1").trimEnd().split("\n\n").slice(1))
    .map((block) => {
      const [title, start, ...lines] = block.split("\n");
      return { title: title.slice(2), kind: start.slice(2), lines };
    });
}

export function unescapeBytes(text: string): Buffer {
  const plain = text.replace(/\\(n|r|x..)/g, (_, code: string) =>
    code === "n" ? "\n" : code === "r" ? "\r" : String.fromCharCode(Number.parseInt(code.slice(1), 16)),
  );
  return Buffer.from(plain, "latin1");
}

export function escapeBytes(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString("latin1")
    .replace(/[^ -[\]-~]/g, (c) => (c === "\n" ? "\\n" : `\\x${c.charCodeAt(0).toString(16).padStart(2, "0")}`));
}

export function framesIn(pieces: Uint8Array[]): Fields[] {
  const found: Fields[] = [];
  const reader = new FrameReader((fields) => found.push(fields));
  for (const piece of pieces) reader.push(piece);
  return found;
}

/** The hardware that the vectors describe. It powers up in its worst state. */
export function vectorHardware(kind: string): { hardware: Hardware; change(what: string): void } {
  const light: TransceiverReading = { beam: true, channel: 0, rateKbps: 250_000, shareKbps: 0, lock: false };
  const pose = { azimuthUrad: 0, elevationUrad: 0, moving: true, fault: false };
  const relative = kind === "relative-gimbal";
  const home = { unhomed: relative || kind === "homing-gimbal", relative };
  let target = { azimuthUrad: 0, elevationUrad: 0 };
  let onChange = (): void => {};
  const common = {
    model: "vectors",
    watch(listener: () => void): void {
      onChange = listener;
    },
  };
  const hardware: Hardware = kind.endsWith("gimbal")
    ? {
        ...common,
        kind: "gimbal",
        homes: kind === "homing-gimbal",
        min: { azimuthUrad: -3_000_000, elevationUrad: -500_000 },
        max: { azimuthUrad: 3_000_000, elevationUrad: 500_000 },
        stepUrad: 10,
        speedUradPerS: 500_000,
        moveTo(to) {
          target = to;
          pose.moving = true;
        },
        brake: () => Object.assign(pose, { moving: false }),
        read: () => ({ ...pose, ...home }),
      }
    : {
        ...common,
        kind: "transceiver",
        ratesKbps: [250_000, 500_000, 1_000_000],
        channels: 4,
        floorDbm: -65,
        lagMs: 0,
        ...(kind === "tracker" && { sensorViewUrad: 10_000, mirrorRangeUrad: 2000 }),
        setBeam: (beam) => Object.assign(light, { beam }),
        setChannel: (channel) => Object.assign(light, { channel }),
        setRate: (rateKbps) => Object.assign(light, { rateKbps }),
        setShare: (shareKbps) => Object.assign(light, { shareKbps }),
        read: () => light,
      };
  const flags = (): string => `${light.lock} ${pose.fault} ${pose.moving}`;
  const change = (text: string): void => {
    const [what, first, second] = text.split(" ");
    const before = flags();
    if (what === "lock") light.lock = first === "1";
    else if (what === "fault") light.fault = pose.fault = first === "1";
    else if (what === "light") Object.assign(light, { powerDbm: +first / 100, kilobits: +second, errors: 3 });
    else if (what === "hold") light.mirrorHolds = first === "1";
    else if (what === "spot") light.spot = second ? { azimuthUrad: +first, elevationUrad: +second } : undefined;
    else {
      Object.assign(pose, target, { moving: false });
      home.unhomed = relative;
    }
    if (flags() !== before) onChange();
  };
  return { hardware, change };
}

/** Gives a case back with the lines that the unit server really sends, in place of the expected ones. */
export function playToUnitServer(kind: string, lines: string[]): string[] {
  const transcript: string[] = [];
  const clock = new VirtualClock();
  let unit: ConnectionListener | undefined;
  const line: Transport = {
    connect(_, listener) {
      unit = listener;
      return { address: "", send: (bytes) => transcript.push(`< ${escapeBytes(bytes)}`), close: async () => {} };
    },
  };
  const { hardware, change } = vectorHardware(kind);
  const name = `n1/${hardware.kind}-1`;
  new UnitServer({ name, hardware, clock, bootId: 7001, openPort: portToController(line, name) });
  unit?.onOpen();
  for (const input of lines.filter((text) => text[0] !== "<")) {
    const [mark, rest] = [input[0], input.slice(2)];
    transcript.push(input);
    if (mark === "@") clock.advance(Number(rest) - clock.nowMs());
    else if (mark === "!") change(rest);
    else unit?.onData(unescapeBytes(rest), mark === "R");
  }
  return transcript;
}
