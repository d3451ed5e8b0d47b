/** Real wirings, and an end of a line that remembers what it heard. What these open ends with the test. */
import { onTestFinished, vi } from "vitest";
import type { Connection, Transport, Wiring } from "../../src/protocol/transport.js";
import type { BrokerAddress } from "../../src/transport/mqtt/address.js";
import { type Broker, type Listener, startBroker } from "../../src/transport/mqtt/broker.js";
import { BrokerClient } from "../../src/transport/mqtt/client.js";
import { mqttToController, mqttToUnits } from "../../src/transport/mqtt/transport.js";
import { realClock } from "../../src/transport/real-clock.js";

export const clock = realClock();
export const [GIMBAL, TRANSCEIVER] = ["n1/gimbal-1", "n1/transceiver-1"];

export function closedAtEnd<T extends { close(): unknown }>(opened: T): T {
  onTestFinished(async () => void (await opened.close()));
  return opened;
}

export const until = (condition: () => unknown): Promise<unknown> =>
  vi.waitUntil(condition, { timeout: 30_000, interval: 5 });

export class End {
  /** As Latin-1, so any byte is one character. */
  heard = "";
  retained = "";
  opens = 0;
  readonly problems: string[] = [];
  readonly connection: Connection;

  constructor(transport: Transport, unit = GIMBAL) {
    this.connection = closedAtEnd(
      transport.connect(unit, {
        onData: (bytes, retained) => {
          this[retained ? "retained" : "heard"] += Buffer.from(bytes).toString("latin1");
        },
        onOpen: () => this.opens++,
        onDown: (problem) => this.problems.push(problem),
      }),
    );
  }

  say(text: string): void {
    this.connection.send(Buffer.from(text, "latin1"));
  }

  hears(text: string): Promise<unknown> {
    return until(() => this.heard.includes(text));
  }
}

/** The controller's end and the unit's, both open. */
export async function openEnds(wiring: Omit<Wiring, "close">, name = GIMBAL): Promise<[End, End]> {
  const unit = new End(wiring.unitSide, name);
  await until(() => unit.opens > 0);
  const controller = new End(wiring.controllerSide, name);
  await until(() => controller.opens > 0);
  return [controller, unit];
}

export async function testBroker(
  listener: Partial<Listener> = {},
): Promise<{ broker: Broker; address: BrokerAddress }> {
  const broker = closedAtEnd(await startBroker());
  return { broker, address: await broker.listen({ host: "127.0.0.1", port: 0, ...listener }) };
}

export async function readyClient(address: BrokerAddress): Promise<BrokerClient> {
  const client = closedAtEnd(new BrokerClient(address, clock));
  await client.ready(30_000);
  return client;
}

/** The messages that come to a subscription, as `topic payload`. */
export async function subscribed(client: BrokerClient, filter: string): Promise<string[]> {
  const messages: string[] = [];
  await new Promise<void>((resolve) =>
    client.subscribe(filter, (topic, payload) => messages.push(`${topic} ${payload}`), resolve),
  );
  return messages;
}

export async function mqttWiring(address: BrokerAddress): Promise<Wiring> {
  const client = await readyClient(address);
  return {
    controllerSide: mqttToUnits(client, clock),
    unitSide: mqttToController(address, clock),
    close: () => client.close(),
  };
}
