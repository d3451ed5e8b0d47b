/** Looks, before anything is served or commanded, for another controller or another copy of the same units. */
import { setTimeout as pause } from "node:timers/promises";
import { withCleanup } from "../core/base/cleanup.js";
import type { Clock } from "../core/base/clock.js";
import { RunError } from "../core/base/errors.js";
import { printable } from "../core/base/text.js";
import { portName } from "../core/testbed/settings/drivers.js";
import type { Testbed } from "../core/testbed/testbed.js";
import { BEAT_MS, LEASE_MS, ROLL_CALL_MS } from "../protocol/messages.js";
import { portToUnit } from "../protocol/port.js";
import type { BrokerAddress } from "../transport/mqtt/address.js";
import { BrokerClient } from "../transport/mqtt/client.js";
import { mqttToUnits } from "../transport/mqtt/transport.js";
import { absolutePort, portIn } from "../transport/serial/port-names.js";
import { emulatedUnitsOf } from "./connections.js";
import { localControllers } from "./discovery.js";
import { TOPICS } from "./remote/messages.js";
import { ownRootAdvice, sharedRootMessage } from "./remote/server.js";

export interface Intent {
  /** The units that this process is about to put on the broker. */
  readonly serving: readonly string[];
  /** Those that it is about to control. With none it only listens, which a unit's rights allow. */
  readonly controlling?: readonly string[];
  /** With this, a broker that cannot be reached is waited for without end. One that refuses never is. */
  onWait?(problem: string): void;
}

function heldError(what: string, holder: string): RunError {
  return new RunError(
    printable(
      `Another controller is at work: ${holder} holds the lease on ${what}. Quit it first, or watch it with \`fso monitor\`.`,
    ),
  );
}

export function refuseConflictsOnBroker(broker: BrokerAddress, clock: Clock, intent: Intent): Promise<void> {
  const { serving, controlling = [], onWait } = intent;
  return withCleanup(async (cleanup) => {
    const client = cleanup.keep(new BrokerClient(broker, clock));
    const heard = new Set<string>();
    const holders = new Map<string, string>();
    const ports = [...new Set([...serving, ...controlling])].map((unit) =>
      portToUnit(
        mqttToUnits(client, clock),
        unit,
      )({
        onMessage(report, retained) {
          if (retained) return;
          heard.add(unit);
          if (report.t === "hello" && report.holder !== undefined) holders.set(unit, report.holder);
        },
      }),
    );
    let consoleHeard = false;
    if (controlling.length > 0) {
      client.subscribe(TOPICS.feed, (_, __, retained) => {
        consoleHeard ||= !retained;
      });
    }
    await (onWait ? client.ready(Infinity, onWait) : client.ready());
    // The lease of a controller that was just killed gets its time to lapse.
    const giveUpAtMs = clock.nowMs() + LEASE_MS + BEAT_MS;
    for (let last = false; !last; last ||= holders.size === 0) {
      last = clock.nowMs() >= giveUpAtMs;
      holders.clear();
      if (controlling.length > 0) for (const port of ports) port.send({ t: "who" });
      // Presence is no proof, as a broker that crashed has sent no wills.
      await pause(ROLL_CALL_MS);
    }
    for (const [unit, holder] of holders) throw heldError(unit, holder);
    const twin = serving.find((unit) => heard.has(unit));
    if (twin === undefined && consoleHeard) throw new RunError(sharedRootMessage(broker.url));
    if (twin === undefined) return;
    const advice = controlling.length > 0 ? "Add --remote to control the units that are there" : "Quit the other";
    throw new RunError(
      `${twin} is on ${broker.url} already, from another process. ${advice}, or ${ownRootAdvice(broker.url)}.`,
    );
  });
}

/** `folder` is that of `--ports`. Paths are made absolute, as another controller may run in another folder. */
export function serialPortsOf(testbed: Testbed, folder?: string): string[] {
  const real = Object.values(testbed.hardware).filter((source) => source.via === "serial");
  const emulated = folder === undefined ? [] : emulatedUnitsOf(testbed).map((unit) => portIn(folder, unit));
  return [...real, ...emulated].map((port) => (port.path === undefined ? portName(port) : absolutePort(port.path)));
}

export function refuseConflictsOnPorts(ports: readonly string[]): void {
  for (const other of localControllers()) {
    const shared = ports.find((port) => other.ports.includes(port));
    if (shared !== undefined) throw heldError(shared, other.holder);
  }
}
