import { describe, expect, test } from "vitest";
import { PositionGuard } from "../../../../src/controller/safety/position-guard.js";
import type { SavedGimbal } from "../../../../src/controller/saved-state.js";
import type { Hello, MessageOf } from "../../../../src/protocol/messages.js";

const at = (azimuthUrad: number, elevationUrad = 0) => ({ azimuthUrad, elevationUrad });

type Heard = Partial<
  Pick<MessageOf<"pose">, "unhomed" | "relative" | "moving"> & Pick<Hello, "boot" | "homes" | "step">
>;

function guarded(earlier?: SavedGimbal, emulated = false) {
  const guard = new PositionGuard(earlier, () => emulated);
  /** Gives the doubt that follows. */
  const hear = (az: number, el = 0, { boot = 1, homes, step = 10, ...pose }: Heard = {}) => {
    guard.hear({ az, el, ...pose } as MessageOf<"pose">, { boot, homes, step } as Hello, !pose.moving);
    return guard.doubt;
  };
  return { guard, hear };
}

/** One that has been seen at rest. */
function restingAt(az: number, el = 0) {
  const gimbal = guarded();
  expect(gimbal.hear(az, el)).toBeUndefined();
  return gimbal;
}

const JUMPED = expect.stringContaining("jumped");
const FROM_ZERO = "it counts from zero since it rebooted";
const RELATIVE = { unhomed: 1, relative: 1 };

describe("a count", () => {
  test.each([
    [10_030, 0, {}, undefined],
    [10_031, 0, {}, "its position jumped by 10 mrad"],
    [0, -10_031, {}, JUMPED],
    [13_000, 0, { step: 1000 }, undefined],
    [1030, 0, { boot: 2 }, undefined],
    [1031, 0, { boot: 2 }, "its position jumped by 1 mrad as it rebooted"],
    [1031, 0, { boot: 2, homes: 1 }, JUMPED],
  ])("that moves by itself, by %d and %d µrad with %j", (right, up, heard, doubt) => {
    expect(restingAt(50_000, 20_000).hear(50_000 + right, 20_000 + up, heard)).toEqual(doubt);
  });

  test.each([
    [250_000, -50_000, undefined],
    [510_000, 0, undefined],
    [511_000, 0, JUMPED],
    [-11_000, 0, JUMPED],
    [250_000, 11_000, JUMPED],
    [250_000, -111_000, JUMPED],
  ])("may be anywhere on the way to where it was sent: %d, %d", (az, el, doubt) => {
    const { guard, hear } = restingAt(0);
    guard.sentTo(at(500_000, -100_000));
    hear(1000, 0, { moving: 1 });
    expect(hear(az, el, { moving: 1 })).toEqual(doubt);
  });

  test("may not go back along that way once it has stood still", () => {
    const { guard, hear } = restingAt(0);
    guard.sentTo(at(500_000));
    expect([hear(500_000), hear(250_000)]).toEqual([undefined, JUMPED]);
  });

  test.each([
    [{ boot: 2, homes: 1 }, undefined],
    [{ boot: 2 }, JUMPED],
    [{ homes: 1 }, JUMPED],
  ])("of an emulated gimbal may jump only as it boots with a promise of its home: %j", (heard, doubt) => {
    const { hear } = guarded(undefined, true);
    hear(500_000);
    expect(hear(0, 0, heard)).toEqual(doubt);
  });

  test("of an emulated gimbal may begin at zero, whatever the last run saw", () => {
    expect(guarded({ boot: 7, ...at(500_000) }, true).hear(0)).toBeUndefined();
  });

  test("is not judged before it has been seen at rest", () => {
    const { guard, hear } = guarded();
    guard.sentTo(at(500_000));
    expect([hear(0, 0, { moving: 1 }), hear(100_000, 0, { moving: 1 })]).toEqual([undefined, undefined]);
  });

  test("may have been moved by another program", () => {
    const { guard, hear } = restingAt(0);
    guard.forgetPlaces();
    guard.sentTo(at(0));
    expect(hear(500_000)).toBeUndefined();
  });

  test("that has jumped stays in doubt until a person accepts it, wherever it then is", () => {
    const { guard, hear } = restingAt(500_000);
    expect([hear(0), hear(0)]).toEqual([JUMPED, JUMPED]);
    guard.accept();
    guard.sentTo(at(0));
    expect([guard.doubt, hear(500_000), guard.zero]).toEqual([undefined, undefined, at(0)]);
  });
});

describe("a reboot", () => {
  test.each([
    [1030, {}, undefined],
    [1031, {}, "it rebooted on its way, and does not promise to know where it is after that"],
    [500_000, { homes: 1 }, undefined],
  ])("on a way of %d µrad, with %j", (wayUrad, heard, doubt) => {
    const { guard, hear } = restingAt(0);
    guard.sentTo(at(wayUrad));
    expect(hear(0, 0, { boot: 2, ...heard })).toBe(doubt);
  });

  test.each([
    [1001, [0, 0], { boot: 2 }, FROM_ZERO],
    [1000, [0, 0], { boot: 2 }, undefined],
    [500_000, [0, 0], { boot: 1 }, undefined],
    [500_000, [0, 0], { boot: 2, homes: 1 }, undefined],
    [500_000, [10, 0], { boot: 2 }, undefined],
    [500_000, [0, 10], { boot: 2 }, undefined],
  ])("between two runs, from %d µrad to %j with %j", (azimuthUrad, [az, el], heard, doubt) => {
    expect(guarded({ boot: 1, ...at(azimuthUrad) }).hear(az, el, heard)).toBe(doubt);
  });

  test.each([
    ["while another program has the gimbal", "forgetPlaces"],
    ["just after a person has accepted its count", "accept"],
  ] as const)("to zero is caught %s", (_, method) => {
    const { guard, hear } = restingAt(500_000);
    guard[method]();
    expect(hear(0, 0, { boot: 2 })).toBe(FROM_ZERO);
  });

  test("to zero is caught before it has been seen at rest", () => {
    const { hear } = guarded();
    hear(500_000, 0, { moving: 1 });
    expect(hear(0, 0, { boot: 2 })).toBe(FROM_ZERO);
  });

  test("is judged by where it last was, not by where the last run left it", () => {
    const { guard, hear } = guarded({ boot: 1, ...at(500_000) });
    hear(0);
    guard.forgetPlaces();
    expect(hear(0, 0, { boot: 2 })).toBeUndefined();
  });

  test("to zero from within its coarse steps is no sign", () => {
    expect(restingAt(2000).hear(0, 0, { boot: 2, step: 2000 })).toBeUndefined();
  });
});

describe("a gimbal that says", () => {
  test("`unhomed` is in doubt until it has been homed, wherever that leaves it", () => {
    const { hear } = restingAt(0);
    expect([hear(0, 0, { unhomed: 1 }), hear(500_000)]).toEqual(["it has not been homed", undefined]);
    expect([hear(0), hear(0)]).toEqual([JUMPED, JUMPED]);
  });

  const taught = () => {
    const gimbal = guarded();
    expect(gimbal.hear(100, 0, RELATIVE)).toBe("it has no home, and counts from where it booted");
    gimbal.guard.accept(at(7, 8));
    return gimbal;
  };

  test("`relative` is believed once it is taught, until it jumps", () => {
    const { guard, hear } = taught();
    expect([hear(100, 0, RELATIVE), guard.zero]).toEqual([undefined, at(7, 8)]);
    expect(hear(500_000, 0, RELATIVE)).toEqual(JUMPED);
  });

  test("`relative` is not believed on a person's word alone", () => {
    const { guard, hear } = taught();
    guard.accept();
    expect(hear(100, 0, RELATIVE)).toContain("no home");
  });

  test("`relative` loses what it was taught when it reboots", () => {
    const { guard, hear } = taught();
    expect([hear(100, 0, { ...RELATIVE, boot: 2 }), guard.zero]).toEqual([expect.stringContaining("no home"), at(0)]);
  });

  test("nothing loses that too", () => {
    const { guard, hear } = restingAt(100);
    guard.accept(at(7, 8));
    expect([hear(100), guard.zero]).toEqual([undefined, at(7, 8)]);
    expect(hear(100, 0, { boot: 2 })).toBe("it has rebooted since it was taught where it stands");
    expect(guard.zero).toEqual(at(0));
  });

  test("`unhomed` after it was taught is in doubt again, and once homed has nothing added to its count", () => {
    const { guard, hear } = restingAt(100);
    guard.accept(at(7, 8));
    expect(hear(100, 0, { unhomed: 1 })).toBe("it has not been homed");
    expect([hear(100), guard.zero]).toEqual([undefined, at(0)]);
  });
});

describe("the next run", () => {
  test("is told what this one was, if the gimbal was never heard", () => {
    const earlier = { boot: 1, ...at(5), doubt: "it jumped" };
    expect([guarded(earlier).guard.saved, guarded().guard.saved]).toEqual([earlier, undefined]);
  });

  test("is told the boot and the count", () => {
    expect(restingAt(5, 6).guard.saved).toStrictEqual({ boot: 1, ...at(5, 6) });
  });

  test("keeps a doubt", () => {
    const { guard, hear } = restingAt(500_000);
    hear(0);
    expect(guarded(guard.saved).hear(0)).toEqual(JUMPED);
  });

  test("leaves it to the gimbal to say again that it is not homed", () => {
    const { guard, hear } = guarded();
    hear(0, 0, { unhomed: 1 });
    expect(guarded(guard.saved).hear(0)).toBeUndefined();
  });

  test("keeps a taught zero, for that boot only", () => {
    const { guard, hear } = guarded();
    hear(100, 0, RELATIVE);
    guard.accept(at(7, 8));
    const [same, rebooted] = [guarded(guard.saved), guarded(guard.saved)];
    expect([same.hear(100, 0, RELATIVE), same.guard.zero]).toEqual([undefined, at(7, 8)]);
    expect([rebooted.hear(100, 0, { boot: 2 }), rebooted.guard.zero]).toEqual([
      expect.stringContaining("taught"),
      at(0),
    ]);
  });
});
