/** Units on a broker. Each has a topic for commands, one for reports, and a retained presence with a will. */
import type { Clock } from "../../core/base/clock.js";
import { encodeFrame, FrameReader } from "../../protocol/frame.js";
import type { Transport } from "../../protocol/transport.js";
import type { BrokerAddress } from "./address.js";
import { BrokerClient } from "./client.js";
import { OFFLINE, ONLINE, STOP_TOPIC, unitTopic } from "./topics.js";

const addressOf = ({ root }: BrokerAddress, unit: string): string => `mqtt:${root}/units/${unit}`;

/** The controller's ends, all over one client, which the caller closes. */
export function mqttToUnits(client: BrokerClient, clock: Clock): Transport {
  return {
    connect(unit, listener) {
      let state: "open" | "down" | "closed" = "down";
      const open = (): void => {
        if (state !== "down") return;
        state = "open";
        listener.onOpen();
      };
      const down = (problem: string): void => {
        if (state === "closed") return;
        state = "down";
        listener.onDown(problem);
      };
      const onReport = (_: string, payload: Buffer, retained: boolean): void => {
        if (!retained) open();
        listener.onData(payload, retained);
      };
      const onPresence = (_: string, payload: Buffer): void => {
        if (payload.toString() === OFFLINE) down("It has left the broker. Start it, or its bridge or emulator.");
        else open();
      };
      const commandTopic = unitTopic(unit, "command");
      clock.after(0, () => client.problem && down(client.problem));
      const undo = [
        client.subscribe(unitTopic(unit, "report"), onReport, open),
        client.subscribe(unitTopic(unit, "presence"), onPresence),
        client.listen({ onUp: open, onDown: down }),
      ];
      return {
        address: addressOf(client.address, unit),
        send: (bytes) => state !== "closed" && client.publish(commandTopic, bytes),
        async close() {
          state = "closed";
          for (const each of undo) each();
        },
      };
    },
  };
}

/** A stop, whatever the payload is. Only a stop's token is taken from it. */
function stopIn(payload: Buffer): Uint8Array {
  let frame = encodeFrame({ t: "stop" });
  new FrameReader(({ t, stop }) => {
    if (t === "stop") frame = encodeFrame({ t, stop });
  }).push(payload);
  return frame;
}

/** The units' ends. A client has one will, so each unit has a client of its own. */
export function mqttToController(address: BrokerAddress, clock: Clock): Transport {
  return {
    connect(unit, listener) {
      const [presenceTopic, reportTopic] = [unitTopic(unit, "presence"), unitTopic(unit, "report")];
      const will = { topic: presenceTopic, payload: OFFLINE };
      const client = new BrokerClient(address, clock, { will, optional: [STOP_TOPIC] });
      const announce = (): boolean => client.publish(presenceTopic, ONLINE, { retain: true });
      client.subscribe(unitTopic(unit, "command"), (_, payload, retained) => listener.onData(payload, retained));
      client.subscribe(STOP_TOPIC, (_, payload, retained) => listener.onData(stopIn(payload), retained));
      // The will of an earlier boot can come late, when the broker at last gives that connection up.
      client.subscribe(
        presenceTopic,
        (_, payload, retained) => !retained && payload.toString() === OFFLINE && announce(),
      );
      client.listen({
        onUp() {
          announce();
          listener.onOpen();
        },
        onDown: (problem) => listener.onDown(problem),
      });
      return {
        address: addressOf(address, unit),
        send: (bytes) => client.publish(reportTopic, bytes),
        close: () => client.close(),
      };
    },
  };
}
