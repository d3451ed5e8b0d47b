/**
 * The world's end of a firmware's second serial line, over which its board functions reach emulated hardware.
 * `firmware-protocol/c/boards/world.c` is the other end.
 */
import { encodeFrame, type Fields, FrameReader } from "../../protocol/frame.js";
import type { GimbalHardware, TransceiverHardware } from "../hardware.js";
import { roleOf, wrapped } from "../roles.js";

export interface Board {
  readonly name: string;
  readonly bootId: number;
  readonly hardware: GimbalHardware | TransceiverHardware;
}

/** As in `fso.h`. */
const [BEAM, LOCK, MOVING, FAULT, UNHOMED, RELATIVE] = [1, 2, 4, 8, 16, 32];

function stateOf(hardware: Board["hardware"]): Fields {
  if (hardware.kind === "gimbal") {
    const { azimuthUrad, elevationUrad, moving, fault, unhomed, relative } = hardware.read();
    const flags = (moving ? MOVING : 0) | (fault ? FAULT : 0) | (unhomed ? UNHOMED : 0) | (relative ? RELATIVE : 0);
    return { flags, az: Math.round(azimuthUrad), el: Math.round(elevationUrad) };
  }
  const { beam, lock, fault, powerDbm, kilobits, errors, spot, mirrorHolds } = hardware.read();
  return {
    flags: (beam ? BEAM : 0) | (lock ? LOCK : 0) | (fault ? FAULT : 0),
    rx: powerDbm === undefined ? undefined : Math.round(powerDbm * 100),
    kbits: wrapped(kilobits),
    errs: wrapped(errors),
    spotAz: spot && Math.round(spot.azimuthUrad),
    spotEl: spot && Math.round(spot.elevationUrad),
    hold: mirrorHolds ? 1 : 0,
  };
}

/** A ladder can be too long for one line, so each rate has its own. */
function description({ name, bootId, hardware }: Board): Fields[] {
  const { rates: _, ...abilities } = roleOf(hardware).abilities;
  const rungs = hardware.kind === "transceiver" ? hardware.ratesKbps.map((kbps, n) => ({ t: "rung", n, kbps })) : [];
  return [...rungs, { t: hardware.kind, unit: name, boot: bootId, ...abilities }];
}

/** Nothing is checked here: limits and safety are the firmware's job, and the referee sees it if they fail. */
function act(hardware: Board["hardware"], { t, n = 0, az = 0, el = 0 }: Fields): void {
  if (hardware.kind === "gimbal") {
    if (t === "move") hardware.moveTo({ azimuthUrad: Number(az), elevationUrad: Number(el) });
    else if (t === "brake") hardware.brake();
  } else if (t === "beam") hardware.setBeam(n === 1);
  else if (t === "channel") hardware.setChannel(Number(n));
  else if (t === "rate") hardware.setRate(Number(n));
  else if (t === "share") hardware.setShare(Number(n));
}

/** Gives the function that takes the bytes from the firmware. */
export function serveBoard(board: Board, send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void {
  let question = 0;
  const sendState = (): void => send(encodeFrame({ t: "state", n: question, ...stateOf(board.hardware) }));
  board.hardware.watch(sendState);
  const reader = new FrameReader((call) => {
    if (call.t === "describe") for (const line of description(board)) send(encodeFrame(line));
    else if (call.t === "read") {
      question = Number(call.n);
      sendState();
    } else act(board.hardware, call);
  });
  return (bytes) => reader.push(bytes);
}
