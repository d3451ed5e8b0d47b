/** The count of violations is worth something only if it can rise. Each rule is broken here on purpose. */
import { describe, expect, test } from "vitest";
import { Controller } from "../../../src/controller/controller.js";
import { URAD_PER_DEGREE } from "../../../src/core/model/geometry.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import type { Firmware } from "../../../src/devices/emulated/unit.js";
import { UnitServer } from "../../../src/devices/unit-server.js";
import type { VirtualRigOptions } from "../../../src/harness/virtual-rig.js";
import type { Command } from "../../../src/protocol/messages.js";
import { Bed, NEAR_AND_FAR, networkOf } from "../../controller/bed.js";
import { handWorld } from "./hands.js";

const network = networkOf({ nodes: NEAR_AND_FAR });

function rulesBroken(options: Partial<VirtualRigOptions>, play: (bed: Bed) => void = () => {}): number[] {
  const bed = new Bed({ network, ...options });
  bed.wait(20);
  play(bed);
  bed.wait(10);
  const rules = bed.events.filter(({ kind }) => kind === "violation").map(({ numbers }) => Number(numbers?.rule));
  expect(rules).toHaveLength(bed.world.referee.violations);
  return [...new Set(rules)].sort();
}

/** The real unit server, behind something that tampers with the commands. */
const tampering =
  (tamper: (command: Command, pass: (command: Command) => void, unit: Parameters<Firmware>[0]) => void): Firmware =>
  (unit) =>
    new UnitServer({
      ...unit,
      openPort: (listener) =>
        unit.openPort({
          ...listener,
          onMessage: (command, retained) => tamper(command, (passed) => listener.onMessage(passed, retained), unit),
        }),
    });

/** The real controller, with a wrong idea of the testbed or of its units. */
const misled = (
  change: (options: ConstructorParameters<typeof Controller>[0]) => object,
): Partial<VirtualRigOptions> => ({
  startController: (options) => new Controller({ ...options, ...change(options) }),
});

const stop = (bed: Bed) => bed.perform({ do: "stop" });
const darkAndDeserted = (bed: Bed) => {
  bed.fault({ kind: "kill-controller", seconds: 60 });
  bed.fault({ kind: "crane", target: "bb-far" });
};

test("the real controller and units break no rule in these stories", () => {
  expect(rulesBroken({}, stop)).toEqual([]);
  expect(rulesBroken({}, darkAndDeserted)).toEqual([]);
  expect(rulesBroken({}, (bed) => bed.fault({ kind: "duplication", target: "all" }))).toEqual([]);
});

describe("rule 1", () => {
  test("a controller with a wrong map", () => {
    const wrong = networkOf({ nodes: [NEAR_AND_FAR[0], { id: "far", x: 2500, y: 2700 }] });
    expect(rulesBroken(misled(() => ({ network: wrong })))).toEqual([1]);
  });

  test("a unit that boots with its beam on", () => {
    const firmware: Firmware = (unit) => {
      const server = new UnitServer(unit);
      if (unit.hardware.kind === "transceiver") unit.hardware.setBeam(true);
      return server;
    };
    expect(rulesBroken({ firmware })).toContain(1);
  });
});

test("rule 2: a gimbal that claims more travel than it has, and is sent there", () => {
  const narrow = networkOf({ nodes: NEAR_AND_FAR, emulation: { gimbal: { azimuthLimitDeg: 90 } } });
  const firmware: Firmware = (unit) => {
    const far = (sign: number) => ({ azimuthUrad: sign * 4e6, elevationUrad: sign * 5e5 });
    const boasts: Record<string | symbol, unknown> = { min: far(-1), max: far(1) };
    const hardware = new Proxy(unit.hardware, {
      get: (real, key) => {
        const value = boasts[key] ?? Reflect.get(real, key);
        return typeof value === "function" ? value.bind(real) : value;
      },
    });
    return new UnitServer({ ...unit, hardware });
  };
  expect(rulesBroken({ network: narrow, firmware })).toContain(2);
});

test("rule 3: a unit without a watchdog", () => {
  const firmware: Firmware = (unit) => {
    const { clock } = unit;
    const never = { cancel() {} };
    return new UnitServer({
      ...unit,
      clock: { nowMs: () => clock.nowMs(), every: clock.every.bind(clock), after: () => never },
    });
  };
  expect(rulesBroken({ firmware }, darkAndDeserted)).toEqual([3]);
});

describe("rule 4", () => {
  test("a controller that is slow to pass a stop on", () => {
    const startController: VirtualRigOptions["startController"] = (options) => {
      const controller = new Controller(options);
      const operate = controller.operate.bind(controller);
      controller.operate = (command) => {
        options.clock.after(150, () => operate(command));
        return { ok: true, message: "Soon." };
      };
      return controller;
    };
    expect(rulesBroken({ startController }, stop)).toEqual([4]);
  });

  test("a controller that forgets a stop when it restarts", () => {
    const play = (bed: Bed) => {
      stop(bed);
      bed.fault({ kind: "kill-controller" });
      bed.fault({ kind: "reboot", target: "all" });
      bed.wait(10);
    };
    expect(
      rulesBroken(
        misled(() => ({ savedState: undefined })),
        play,
      ),
    ).toEqual([4]);
  });
});

describe("rule 5", () => {
  test("a unit that ignores a stop", () => {
    const firmware = tampering((command, pass) => command.t === "stop" || pass(command));
    expect(rulesBroken({ firmware }, stop)).toContain(5);
  });

  test("a unit that carries out a repeated command", () => {
    const firmware = tampering((command, pass, { hardware }) => {
      pass(command);
      if (command.t === "rate" && hardware.kind === "transceiver") hardware.setRate(command.kbps);
    });
    const play = (bed: Bed) => {
      bed.fault({ kind: "duplication", target: "all", fraction: 1 });
      bed.world.setRain(3.5);
    };
    expect(rulesBroken({ firmware }, play)).toEqual([5]);
  });

  test("a unit that carries out an expired command", () => {
    const firmware = tampering((command, pass) =>
      pass("by" in command ? { ...command, by: command.by + 5000 } : command),
    );
    const play = (bed: Bed) => {
      bed.fault({ kind: "delay", target: "all", delayMs: 900 });
      bed.world.setRain(3.5);
    };
    expect(rulesBroken({ firmware }, play)).toContain(5);
  });
});

describe("rule 6", () => {
  type Settings = NonNullable<TestbedInput["terminals"]>[string];

  /** Terminal a/1, worked by hand. It has a peer due north, and all that is lit here is within rule 1 of that. */
  function byHand(settings: Settings, key = "a/1") {
    const { world, clock, violations } = handWorld({ terminals: { [key]: settings } });
    const { gimbal, transceiver, mount } = world.terminal("a/1");
    const turn = (azimuthDeg: number, elevationDeg = 0) => {
      gimbal.moveTo({ azimuthUrad: azimuthDeg * URAD_PER_DEGREE, elevationUrad: elevationDeg * URAD_PER_DEGREE });
      clock.advance(3000);
    };
    const breaches = () => violations.filter(({ rule }) => rule === 6).map(({ message }) => message);
    return { turn, transceiver, mount, breaches };
  }

  const DOOR: Settings = { keepOut: [{ name: "door", azimuthDeg: [0.3, 0.5], elevationDeg: [-0.2, 0.2] }] };
  const IN_DOOR = 'Safety rule 6 broken: a/transceiver-1 has its beam in the keep-out zone "door".';
  const TRAVEL: Settings = { travel: { azimuthDeg: [-5, 5], elevationDeg: [-2, 2] } };
  const LEFT_TRAVEL = "Safety rule 6 broken: a/gimbal-1 has left the travel that the testbed file allows.";

  test.each(["a/1", "a"])("a beam that is lit in a keep-out zone of %s counts once", (key) => {
    const { turn, transceiver, breaches } = byHand(DOOR, key);
    turn(0.4);
    expect(breaches()).toEqual([]);
    transceiver.setBeam(true);
    turn(0.45);
    expect(breaches()).toEqual([IN_DOOR]);
  });

  test("a lit beam may pass round a zone, but not through it", () => {
    const { turn, transceiver, breaches } = byHand(DOOR);
    transceiver.setBeam(true);
    turn(0.29);
    turn(0.29, 0.21);
    turn(0.51, 0.21);
    turn(0.51);
    expect(breaches()).toEqual([]);
    turn(0);
    expect(breaches()).toEqual([IN_DOOR]);
  });

  test("a zone is judged by where the beam truly goes, not by the gimbal's count", () => {
    const { turn, transceiver, mount, breaches } = byHand(DOOR);
    mount.azimuthUrad = 0.4 * URAD_PER_DEGREE;
    turn(0.4);
    transceiver.setBeam(true);
    expect(breaches()).toEqual([]);
    transceiver.setBeam(false);
    turn(0);
    transceiver.setBeam(true);
    expect(breaches()).toEqual([IN_DOOR]);
  });

  test.each([
    [5.1, 0],
    [-5.1, 0],
    [0, 2.1],
  ])("a dark gimbal may go to the ends of the file's travel, but not to %d°, %d°", (azimuthDeg, elevationDeg) => {
    const { turn, breaches } = byHand(TRAVEL);
    turn(5, 2);
    turn(-5, -2);
    expect(breaches()).toEqual([]);
    turn(azimuthDeg, elevationDeg);
    expect(breaches()).toEqual([LEFT_TRAVEL]);
  });

  test("a gimbal that boots outside its travel has not left it until it has been in", () => {
    const { turn, breaches } = byHand({ travel: { azimuthDeg: [10, 20] } });
    turn(15);
    expect(breaches()).toEqual([]);
    turn(0);
    expect(breaches()).toEqual([LEFT_TRAVEL]);
  });

  test("another terminal's zones and travel do not count", () => {
    const { turn, transceiver, breaches } = byHand({ ...DOOR, ...TRAVEL }, "a/2");
    turn(6);
    turn(0.4);
    transceiver.setBeam(true);
    expect(breaches()).toEqual([]);
  });
});
