/** C firmware in the place of the unit server, before emulated hardware. Each boot is a process of its own. */

import { flawOf } from "../../protocol/flaws.js";
import { encodeFrame, type Fields, FrameReader } from "../../protocol/frame.js";
import type { Report } from "../../protocol/messages.js";
import type { Connection } from "../../protocol/transport.js";
import { serialTransport } from "../../transport/serial/transport.js";
import type { Firmware } from "../emulated/unit.js";
import { roleOf } from "../roles.js";
import { startFirmware } from "./process.js";
import type { CommandLine } from "./programs.js";
import { serveBoard } from "./world-line.js";

const [CONTROLLER_LINE, WORLD_LINE] = [0, 1];
/** What the referee allows another process for hearing a command and acting on it. */
const REACTION_MS = 250;

/** `onProblem` hears if the program ends by itself, which counts as a loss of power. */
export function firmwareInTheLoop(commandLine: CommandLine, onProblem: (message: string) => void): Firmware {
  const boot: Firmware = ({ name, hardware, clock, openPort, bootId }) => {
    if (hardware.kind === "attenuator" || hardware.kind === "router")
      throw new Error(`The world has no ${hardware.kind}s`);
    const lines: (Connection | undefined)[] = [];
    const pass = (command: Fields): void => lines[CONTROLLER_LINE]?.send(encodeFrame(command));
    const port = openPort({
      // A serial line cannot say that a command was retained, so the refusal falls to this end.
      onMessage: (command, retained) =>
        retained && "lease" in command ? port.send({ t: "refuse", id: command.id, why: "retained" }) : pass(command),
      onUnreadable: (_, fields) => pass(fields),
      onOpen: () => pass({ t: "who" }),
    });
    const reports = new FrameReader((fields) => flawOf(fields) ?? port.send(fields as Report));
    const takers = [
      (bytes: Uint8Array) => reports.push(bytes),
      serveBoard({ name, bootId, hardware }, (bytes) => lines[WORLD_LINE]?.send(bytes)),
    ];
    const cutPower = (): Promise<unknown> => {
      hardware.watch(() => {});
      roleOf(hardware).makeSafe();
      return Promise.all([port.close(), ...lines.splice(0).map((line) => line?.close())]);
    };
    const running = startFirmware(commandLine, {
      onPort(line, path) {
        if (line >= takers.length || lines[line]) return;
        const listener = { onData: takers[line], onOpen() {}, onDown() {} };
        lines[line] = serialTransport(clock, () => ({ path, baud: 115_200, emulated: true })).connect(name, listener);
      },
      onEnd(cause) {
        void cutPower();
        onProblem(`The firmware of ${name} has ended: ${cause}.`);
      },
    });
    return { close: async () => void (await Promise.all([cutPower(), running.kill()])) };
  };
  return Object.assign(boot, { reactionMs: REACTION_MS });
}
