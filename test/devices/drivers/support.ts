/** Puts drivers before stand-ins: in virtual time within this process, or on real sockets for the driver process. */

import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";
import { Random } from "../../../src/core/base/random.js";
import type { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import type { Testbed, TestbedInput } from "../../../src/core/testbed/testbed.js";
import { DrivenUnit } from "../../../src/devices/driver-host/driven-unit.js";
import type { I2cBus } from "../../../src/devices/drivers/base/i2c.js";
import type { OpenLine } from "../../../src/devices/drivers/base/request-reply.js";
import { testbedFileSchema } from "../../../src/devices/drivers/catalogue.js";
import { driverFor, driverPlans } from "../../../src/devices/drivers/plan.js";
import { runToEnd } from "../../../src/harness/run-to-end.js";
import type { ConnectionListener, Transport } from "../../../src/protocol/transport.js";
import { memoryWiring } from "../../../src/transport/memory.js";
import type { StandIn } from "./stand-ins/device.js";
import { SFP_TX_DBM } from "./stand-ins/sfp.js";
import { TABLE_DIVERGENCE_MRAD } from "./stand-ins/table.js";
import { ZABER_URAD_PER_STEP } from "./stand-ins/zaber.js";

export const ZABER_AXES = {
  azimuth: { device: 1, uradPerStep: ZABER_URAD_PER_STEP },
  elevation: { device: 2, uradPerStep: ZABER_URAD_PER_STEP },
};

export const SFP_LINK = {
  txPowerDbm: SFP_TX_DBM,
  divergenceMrad: TABLE_DIVERGENCE_MRAD,
  ratesGbps: [1],
  sensitivityDbm: { 1: -32 },
};

export const pairWith = (hardware: TestbedInput["hardware"], more: Partial<TestbedInput> = {}): TestbedInput => ({
  version: 1,
  backbone: { id: "bb", x: 0, y: 0 },
  nodes: [{ id: "n1", x: 1500, y: 0 }],
  hardware,
  ...more,
});

/** Each answer comes in two pieces, as on a real line it may. */
function lineTo(device: StandIn, clock: VirtualClock): OpenLine {
  return (listener) => {
    let open = true;
    const deliver = (bytes: Uint8Array): unknown => clock.after(2, () => open && listener.onData(bytes, false));
    const take = device.open((bytes) => [bytes.subarray(0, 5), bytes.subarray(5)].map(deliver));
    clock.after(1, () => open && listener.onOpen());
    const close = async (): Promise<void> => {
      open = false;
    };
    return { address: "stand-in", send: (bytes) => void clock.after(2, () => take(bytes)), close };
  };
}

export type Delays = { readMs?: number; writeMs?: number };

/** What is read is old when it arrives, and what is written takes effect only at the end. */
export function slowed(bus: I2cBus, clock: VirtualClock, { readMs = 0, writeMs = 0 }: Delays): I2cBus {
  const wait = (ms: number) => ms > 0 && new Promise<void>((resolve) => clock.after(ms, resolve));
  return {
    name: bus.name,
    read: async (...args) => (await Promise.all([bus.read(...args), wait(readMs)]))[0],
    write: async (...args) => {
      await wait(writeMs);
      return bus.write(...args);
    },
  };
}

export interface VirtualDrivers {
  testbed: Testbed;
  /** Reaches the driven units. */
  transport: Transport;
  problems: string[];
  pass(seconds: number): Promise<void>;
}

/** `devices` are by unit name. */
export function virtualDrivers(
  clock: VirtualClock,
  written: TestbedInput,
  devices: Record<string, StandIn | I2cBus>,
): VirtualDrivers {
  const testbed = testbedFileSchema.parse(written);
  const { controllerSide, unitSide } = memoryWiring(clock);
  const problems: string[] = [];
  // As from the driver process, the reason for a fault comes as news of the line.
  const listeners = new Map<string, ConnectionListener>();
  const transport: Transport = {
    connect(unit, listener) {
      listeners.set(unit, listener);
      return controllerSide.connect(unit, listener);
    },
  };
  for (const plan of driverPlans(testbed)) {
    const { name } = plan;
    const line = (): OpenLine => lineTo(devices[name] as StandIn, clock);
    const driver = driverFor(plan, clock, {
      serial: line,
      tcp: line,
      program: line,
      i2c: () => devices[name] as I2cBus,
    });
    const onProblem = (problem: string): void => {
      problems.push(problem);
      listeners.get(name)?.onDown(problem);
    };
    new DrivenUnit({ name, driver, clock, transport: unitSide, random: new Random(1, name), onProblem });
  }
  const pass = (seconds: number): Promise<void> =>
    runToEnd(clock, new Promise((resolve) => clock.after(seconds * 1000, resolve)));
  return { testbed, transport, problems, pass };
}

/** Serves a stand-in on a free port of 127.0.0.1 until the test ends. */
export async function onTcp(device: StandIn): Promise<{ host: string; port: number }> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket
      .on("error", () => {})
      .on(
        "data",
        device.open((bytes) => socket.write(bytes)),
      );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { host: "127.0.0.1", port: (server.address() as AddressInfo).port };
}
