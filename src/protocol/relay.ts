/** Puts a unit that is wired to this machine on a broker. It adds no protocol: lease and watchdog stay in the unit. */
import { encodeFrame, FrameReader } from "./frame.js";
import { byLine } from "./lines.js";
import type { Connection, Transport } from "./transport.js";

export interface RelayOptions {
  readonly unit: string;
  /** Reaches the unit, as a controller would. */
  readonly local: Transport;
  /** Reaches the controller, as a unit would. */
  readonly broker: Transport;
  /** Hears when the unit comes onto the broker, and of what keeps it off. */
  onNews(problem: string | undefined): void;
}

/** The unit is on the broker only while its own line is open, so that its presence is true. */
export function relay({ unit, local, broker, onNews }: RelayOptions): { close(): Promise<void> } {
  let upper: Connection | undefined;
  let leaving: Promise<unknown> = Promise.resolve();
  const leave = (): void => {
    leaving = Promise.all([leaving, upper?.close()]).then(() => {});
    upper = undefined;
  };
  const passDown = (bytes: Uint8Array, retained: boolean): void => {
    // A serial line cannot say that a command was retained, so the refusal falls to the relay. A stop always passes.
    if (!retained) lower.send(bytes);
    else new FrameReader((fields) => fields.t === "stop" && lower.send(encodeFrame(fields))).push(bytes);
  };
  const join = (): Connection =>
    (upper ??= broker.connect(unit, { onData: passDown, onOpen: () => onNews(undefined), onDown: onNews }));
  const lower = local.connect(unit, {
    onData: byLine((line) => join().send(line)),
    onOpen: join,
    onDown(problem) {
      leave();
      onNews(problem);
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
