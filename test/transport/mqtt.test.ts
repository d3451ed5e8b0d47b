/** What goes wrong with brokers in the field, on the embedded one. */
import { once } from "node:events";
import mqtt, { type MqttClient } from "mqtt";
import { expect, onTestFinished, test } from "vitest";
import type { BrokerAddress } from "../../src/transport/mqtt/address.js";
import { unitTopic } from "../../src/transport/mqtt/topics.js";
import { mqttToController } from "../../src/transport/mqtt/transport.js";
import {
  clock,
  End,
  GIMBAL,
  mqttWiring,
  openEnds,
  readyClient,
  subscribed,
  TRANSCEIVER,
  testBroker,
  until,
} from "./support.js";

const PRESENCE = unitTopic(GIMBAL, "presence");

/** Somebody else's client, which does as it likes. */
async function plainClient({ url }: BrokerAddress, options: mqtt.IClientOptions = {}): Promise<MqttClient> {
  const client = await mqtt.connectAsync(url, { reconnectPeriod: 0, ...options });
  onTestFinished(() => void client.end(true));
  return client;
}

test("after a broker's restart presence is back, and nothing sent in between arrives", async () => {
  const { broker, address } = await testBroker();
  const [controller, unit] = await openEnds(await mqttWiring(address));
  await broker.close();
  await until(() => controller.problems.length > 0 && unit.problems.length > 0);
  controller.say("stale command ");
  unit.say("stale report ");
  const opens = [controller.opens, unit.opens];
  await testBroker({ port: address.port });
  await until(() => controller.opens > opens[0] && unit.opens > opens[1]);
  controller.say("fresh");
  unit.say("fresh");
  await Promise.all([unit.hears("fresh"), controller.hears("fresh")]);
  expect([unit.heard, controller.heard]).toEqual(["fresh", "fresh"]);
  const presence = await subscribed(await readyClient(address), PRESENCE);
  await until(() => presence.length > 0);
  expect(presence[0]).toBe(`${PRESENCE} online`);
});

test("a command that somebody retains is not kept for a unit that comes later", async () => {
  const { address } = await testBroker();
  const other = await plainClient(address);
  await other.publishAsync(`fso/${unitTopic(GIMBAL, "command")}`, "beam on", { retain: true, qos: 1 });
  const [controller, unit] = await openEnds(await mqttWiring(address));
  controller.say("fresh");
  await unit.hears("fresh");
  expect([unit.heard, unit.retained]).toEqual(["fresh", ""]);
});

test("a unit that leaves is reported, and the late will of its last boot is set right", async () => {
  const { address } = await testBroker();
  const will = { topic: `fso/${PRESENCE}`, payload: Buffer.from("offline"), retain: true, qos: 0 } as const;
  const lastBoot = await plainClient(address, { will });
  const [controller, unit] = await openEnds(await mqttWiring(address));
  const presence = await subscribed(await readyClient(address), PRESENCE);
  lastBoot.stream.destroy();
  await until(() => presence.includes(`${PRESENCE} offline`) && presence.at(-1) === `${PRESENCE} online`);
  await until(() => controller.opens === 2);
  await unit.connection.close();
  await until(() => controller.problems.length === 2);
  expect(controller.problems[1]).toMatch(/has left the broker/);
});

test("no two clients share an id, and one that is evicted again and again says so", async () => {
  const { broker, address } = await testBroker();
  const { aedes } = broker as unknown as { aedes: import("aedes").Aedes };
  const ids = new Set<string>();
  aedes.on("client", ({ id }) => ids.add(id));
  const units = [GIMBAL, GIMBAL, TRANSCEIVER].map((name) => new End(mqttToController(address, clock), name));
  await until(() => units.every(({ opens }) => opens > 0));
  expect(ids.size).toBe(3);

  const [clientId] = ids;
  const opens = (): number => units.reduce((sum, unit) => sum + unit.opens, 0);
  for (let evictions = 1; evictions <= 3; evictions++) {
    await plainClient(address, { clientId });
    await until(() => opens() === 3 + evictions);
  }
  expect(units.flatMap(({ problems }) => problems).at(-1)).toContain(`another client with the id ${clientId}`);
});

test("a subscriber that is frozen is cut off, and holds up nobody", async () => {
  const { address } = await testBroker();
  const frozen = await plainClient(address, { keepalive: 0 });
  await frozen.subscribeAsync("fso/feed");
  frozen.on("error", () => {});
  frozen.stream.unpipe();
  frozen.stream.pause();
  const [publisher, reader] = [await readyClient(address), await readyClient(address)];
  const [payload, count] = [Buffer.alloc(200_000), 150];
  await new Promise<void>((resolve) => {
    let heard = 0;
    const next = (): unknown => publisher.publish("feed", payload);
    reader.subscribe("feed", () => (++heard < count ? next() : resolve()), next);
  });
  let bytes = 0;
  await once(frozen.stream.on("data", (data) => (bytes += data.length)).resume(), "close").catch(() => {});
  expect(bytes).toBeLessThan(count * payload.length);
});

test("testbeds under different roots of one broker do not hear each other", async () => {
  const { address } = await testBroker();
  const [[east, eastUnit], [west, westUnit]] = [
    await openEnds(await mqttWiring({ ...address, root: "east" })),
    await openEnds(await mqttWiring({ ...address, root: "labs/west" })),
  ];
  east.say("east");
  west.say("west");
  await Promise.all([eastUnit.hears("east"), westUnit.hears("west")]);
  expect([eastUnit.heard, westUnit.heard]).toEqual(["east", "west"]);
});
