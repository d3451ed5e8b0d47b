/** Event lines for the commands that have no controller, and so no feed. */
import type { TestbedEvent } from "../../controller/events.js";
import type { Clock } from "../../core/base/clock.js";
import type { Transport } from "../../protocol/transport.js";
import { writeEvent } from "./event-lines.js";

export class EventLog {
  constructor(
    private readonly clock: Clock,
    private readonly stream: NodeJS.WriteStream,
  ) {}

  write(event: TestbedEvent): void {
    writeEvent(event, this.stream);
  }

  say(severity: TestbedEvent["severity"], message: string): void {
    this.write({ type: "event", atMs: this.clock.nowMs(), kind: "notice", severity, subject: "", message });
  }

  /** Tells of a problem once, however many units have it, and of when the last of them is back. */
  tellOfLines(inner: Transport): Transport {
    const problems = new Map<string, string>();
    return {
      connect: (unit, listener) => {
        const connection = inner.connect(unit, {
          onData: (bytes, retained) => listener.onData(bytes, retained),
          onOpen: () => {
            if (problems.delete(unit) && problems.size === 0) this.say("info", "Every unit is on the broker again.");
            listener.onOpen();
          },
          onDown: (problem) => {
            if (![...problems.values()].includes(problem)) this.say("warning", problem);
            problems.set(unit, problem);
            listener.onDown(problem);
          },
        });
        return { ...connection, close: () => connection.close().finally(() => problems.delete(unit)) };
      },
    };
  }
}
