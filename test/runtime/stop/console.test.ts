/** A controller knows whether a stop could still reach it through its broker. */
import { expect, test, vi } from "vitest";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { encodeFrame } from "../../../src/protocol/frame.js";
import { TOPICS } from "../../../src/runtime/remote/messages.js";
import { ConsoleServer } from "../../../src/runtime/remote/server.js";
import type { BrokerAddress } from "../../../src/transport/mqtt/address.js";
import { BrokerClient } from "../../../src/transport/mqtt/client.js";
import { STOP_TOPIC } from "../../../src/transport/mqtt/topics.js";
import { mqttToController } from "../../../src/transport/mqtt/transport.js";
import { SampleFeed } from "../../formats/recording/sample-feed.js";
import {
  closedAtEnd,
  End,
  readyClient,
  clock as realTime,
  subscribed,
  testBroker,
  until,
} from "../../transport/support.js";

function serve(address: BrokerAddress, startedAt = "2024-01-01T00:00:00Z") {
  const [clock, told] = [new VirtualClock(), [] as (string | undefined)[]];
  const feed = Object.assign(new SampleFeed({ startedAt }), { send: async () => ({ ok: true, message: "" }) });
  const tell = (message?: string): unknown => told.push(message);
  closedAtEnd(new ConsoleServer(feed, address, clock, { onReach: tell, onRival: tell }));
  return { clock, told };
}

test("it says when its commands are silently dropped, when they pass again, and when the broker is lost", async () => {
  const { address, broker } = await testBroker();
  const { publish } = BrokerClient.prototype;
  const dropping = vi.spyOn(BrokerClient.prototype, "publish").mockImplementation(function (topic, ...rest) {
    return topic === TOPICS.command || publish.call(this, topic, ...rest);
  });
  const { clock, told } = serve(address);
  const tells = (count: number) =>
    until(() => {
      clock.advance(1000);
      return told.length >= count;
    });
  await tells(1).finally(() => dropping.mockRestore());
  await tells(2);
  await broker.close();
  await until(() => told.length >= 3);
  expect(told).toEqual([expect.stringContaining("does not pass on"), undefined, expect.stringContaining("was lost")]);
});

test("a dead controller's late will does not mark its successor offline", async () => {
  const { address } = await testBroker();
  const other = await readyClient(address);
  const heard = await subscribed(other, TOPICS.presence);
  serve(address);
  await until(() => heard.length === 1);
  other.publish(TOPICS.presence, "offline", { retain: true });
  await until(() => heard.length >= 3);
  expect(heard.at(-1)).toBe("console/presence online");
});

test("of two controllers that start together on one root, the younger gives way", async () => {
  const { address } = await testBroker();
  const [younger, older] = [serve(address, "2024-01-01T00:00:01Z"), serve(address)];
  await until(() => younger.told.length > 0);
  expect([younger.told, older.told]).toEqual([[expect.stringContaining("Another controller is at work")], []]);
});

test("whatever an operator writes on the stop topic reaches a unit as a stop, and as nothing else", async () => {
  const { address } = await testBroker({ passwords: { operate: "o", unit: "u" } });
  const unit = new End(mqttToController({ ...address, user: "unit", password: "u" }, realTime));
  const operator = await readyClient({ ...address, user: "operate", password: "o" });
  await until(() => unit.opens > 0);
  operator.publish(STOP_TOPIC, encodeFrame({ t: "resume", id: 1, lease: 1, by: 1, stop: 5 }));
  operator.publish(STOP_TOPIC, encodeFrame({ t: "stop", stop: 5 }));
  await unit.hears('"stop":5');
  expect(unit.heard.replace(/,"crc":"\w+"/g, "")).toBe('{"t":"stop"}\n{"t":"stop","stop":5}\n');
});
