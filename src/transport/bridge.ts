/** Puts a unit that is wired to this machine on a broker. It adds no protocol: lease and watchdog stay in the unit. */
import { encodeFrame, FrameReader } from "../protocol/frame.js";
import type { Connection, Transport } from "../protocol/transport.js";
import { byLine } from "./lines.js";

export interface BridgeOptions {
  readonly unit: string;
  /** Reaches the unit, as a controller would. */
  readonly local: Transport;
  /** Reaches the controller, as a unit would. */
  readonly broker: Transport;
  /** These two tell of the unit's own line. */
  onOpen(address: string): void;
  onDown(problem: string): void;
}

/** A unit on a broker says hello at each connect. One behind a bridge cannot see the connect, so it is asked. */
const WHO = encodeFrame({ t: "who" });

/** The unit is on the broker only while its own line is open, so that its presence is true. */
export function bridgeUnit({ unit, local, broker, onOpen, onDown }: BridgeOptions): { close(): Promise<void> } {
  let upper: Connection | undefined;
  let leaving: Promise<unknown> = Promise.resolve();
  const leave = (): void => {
    leaving = Promise.all([leaving, upper?.close()]).then(() => {});
    upper = undefined;
  };
  const passDown = (bytes: Uint8Array, retained: boolean): void => {
    // A serial line cannot say that a command was retained, so the refusal falls to the bridge. A stop always passes.
    if (!retained) lower.send(bytes);
    else new FrameReader((fields) => fields.t === "stop" && lower.send(encodeFrame(fields))).push(bytes);
  };
  const join = (): Connection =>
    (upper ??= broker.connect(unit, { onData: passDown, onOpen: () => lower.send(WHO), onDown() {} }));
  const lower = local.connect(unit, {
    onData: byLine((line) => join().send(line)),
    onOpen() {
      join();
      onOpen(lower.address);
    },
    onDown(problem) {
      leave();
      onDown(problem);
    },
  });
  return {
    async close() {
      await lower.close();
      leave();
      await leaving;
    },
  };
}
