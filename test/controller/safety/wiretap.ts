/** A third party on the units' lines, as anybody on a broker is. Give `tap` to a bed. */
import { encodeFrame, type Fields, FrameReader } from "../../../src/protocol/frame.js";
import type { Connection, Transport } from "../../../src/protocol/transport.js";

interface Line {
  readonly connection: Connection;
  readonly commands: Fields[];
  readonly reports: Fields[];
}

export class Wiretap {
  /** The units whose reports reach the controller marked as a broker's stored copies. */
  readonly retained = new Set<string>();
  readonly #lines = new Map<string, Line>();

  readonly tap = (transport: Transport): Transport => ({
    connect: (unit, controller) => {
      const [commands, reports]: Fields[][] = [[], []];
      const [toUnit, fromUnit] = [commands, reports].map((log) => new FrameReader((fields) => log.push({ ...fields })));
      const connection = transport.connect(unit, {
        onOpen: () => controller.onOpen(),
        onDown: (problem) => controller.onDown(problem),
        onData: (bytes, retained) => {
          fromUnit.push(bytes);
          controller.onData(bytes, retained || this.retained.has(unit));
        },
      });
      this.#lines.set(unit, { connection, commands, reports });
      return {
        address: connection.address,
        close: () => connection.close(),
        send: (bytes) => {
          toUnit.push(bytes);
          connection.send(bytes);
        },
      };
    },
  });

  commandsTo(unit: string): readonly Fields[] {
    return this.#line(unit).commands;
  }

  reportsOf(unit: string): readonly Fields[] {
    return this.#line(unit).reports;
  }

  /** The controller does not see it. */
  send(unit: string, command: Fields): void {
    this.#line(unit).connection.send(encodeFrame(command));
  }

  #line(unit: string): Line {
    const line = this.#lines.get(unit);
    if (!line) throw new Error(`The controller has not connected to ${unit}.`);
    return line;
  }
}
