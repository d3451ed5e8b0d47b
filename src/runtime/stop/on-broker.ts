/** A stop over a broker: to its controller, and to the units themselves in case none answers. */
import { randomBytes } from "node:crypto";
import { z } from "zod";
import { snapshotSchema } from "../../controller/snapshot.js";
import { withCleanup } from "../../core/base/cleanup.js";
import type { Clock } from "../../core/base/clock.js";
import { FrameReader } from "../../protocol/frame.js";
import { ROLL_CALL_MS } from "../../protocol/messages.js";
import type { BrokerAddress } from "../../transport/mqtt/address.js";
import { BrokerClient } from "../../transport/mqtt/client.js";
import { ALL_PRESENCES, ALL_REPORTS, ONLINE, STOP_TOPIC, unitOfTopic, unitTopic } from "../../transport/mqtt/topics.js";
import { decode, type Request, TOPICS } from "../remote/messages.js";
import { stopFrame } from "./stoppable-lines.js";
import { REPEAT_MS, type StopTally, waitUntil } from "./tally.js";

/** TLS and a login take four round trips. A broker that is known to be down gets the shorter time. */
const CONNECT_TIMEOUT_MS = 15_000;
const KNOWN_DOWN_TIMEOUT_MS = 2000;
/** To these is added as long as the connection took, which is longer than a round trip. */
const CONFIRM_TIMEOUT_MS = 2500;

const outcomeSchema = z.object({ type: z.literal("outcome"), ok: z.literal(true) });

/** False if the broker could not be had. `listed` says whether the tally already has every unit that should be there. */
export function stopOnBroker(
  address: BrokerAddress,
  clock: Clock,
  { token, tally, listed }: { token: number; tally: StopTally; listed: boolean },
): Promise<boolean> {
  return withCleanup(async (cleanup) => {
    // A broker may hang up on a topic that its rules forbid, so each way to the units has a connection of its own.
    const open = (optional?: string[]): BrokerClient => cleanup.keep(new BrokerClient(address, clock, { optional }));
    const [main, toAll] = [open([ALL_REPORTS, ALL_PRESENCES]), open()];
    const toEach = address.user === "operate" ? undefined : open();
    const request: Request = {
      version: 1,
      client: randomBytes(9).toString("hex"),
      id: 0,
      token,
      command: { do: "stop" },
    };
    const [readers, gone] = [new Map<string, FrameReader>(), new Set<string>()];
    const controller = { heard: false, answered: false };

    main.subscribe(ALL_REPORTS, (topic, payload, retained) => {
      const unit = unitOfTopic(topic);
      if (!readers.has(unit)) readers.set(unit, new FrameReader((fields) => tally.hear(unit, fields)));
      if (!retained) readers.get(unit)?.push(payload);
    });
    main.subscribe(ALL_PRESENCES, (topic, payload) =>
      payload.toString() === ONLINE ? tally.expect([unitOfTopic(topic)]) : gone.add(unitOfTopic(topic)),
    );
    main.subscribe(TOPICS.reply(request.client), (_, payload) => {
      controller.answered ||= decode(outcomeSchema, payload) !== undefined;
    });
    main.subscribe(TOPICS.feed, (_, payload, retained) => {
      const snapshot = retained ? undefined : decode(snapshotSchema, payload);
      if (snapshot) tally.believe(snapshot);
      controller.heard ||= snapshot !== undefined;
    });

    const send = (): void => {
      if (!controller.answered) main.publish(TOPICS.command, JSON.stringify(request));
      if (!tally.complete) toAll.publish(STOP_TOPIC, stopFrame(token));
      // For units that do not know the stop topic.
      for (const unit of tally.unconfirmed) toEach?.publish(unitTopic(unit, "command"), stopFrame(token));
    };
    toAll.listen({ onUp: () => toAll.publish(STOP_TOPIC, stopFrame(token)) });
    main.listen({ onUp: send });
    const timer = clock.every(REPEAT_MS, send);
    cleanup.defer(() => timer.cancel());

    const startMs = clock.nowMs();
    const isDown = (): boolean => main.problem !== undefined && clock.nowMs() - startMs > KNOWN_DOWN_TIMEOUT_MS;
    await waitUntil(() => main.up || isDown(), CONNECT_TIMEOUT_MS);
    if (!main.up) {
      tally.problems.set(address.url, main.problem ?? `The broker ${address.url} does not answer.`);
      return false;
    }
    const upMs = clock.nowMs();
    const done = (): boolean => tally.complete && clock.nowMs() - upMs > ROLL_CALL_MS;
    await waitUntil(done, CONFIRM_TIMEOUT_MS + upMs - startMs);
    // A unit that has left the broker may still be lit. Only a list of the testbed's units says that it is none of them.
    if (!listed && !controller.heard) tally.expect([...gone]);
    if (!tally.complete && !controller.answered) {
      const rights = address.user === undefined ? "" : ` Check that the user "${address.user}" may operate.`;
      tally.problems.set(address.url, `No controller at ${address.url} answered.${rights}`);
    }
    return true;
  });
}
