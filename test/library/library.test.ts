/** The library, imported by its package name as a user would. examples/library has its main uses. */
import { emulatedTestbed, InputError, linkBudget, type Policy, paperNetwork, solve } from "fso-testbed";
import { expect, test } from "vitest";
import { SMALL } from "../support/live.js";

test("the solver takes measured losses in place of the model's", async () => {
  const { nodes } = await solve(paperNetwork, { lossDb: (a, b) => (a === "bb" && b === "n9" ? Infinity : undefined) });
  expect(nodes.find(({ id }) => id === "n9")).toMatchObject({ parent: expect.stringMatching(/^n/), rateGbps: 0.5 });
});

test("a link's budget agrees with the plan", async () => {
  const { links } = await solve(paperNetwork, { rainMmPerHour: 4, scheme: "direct" });
  for (const { lengthM, lossDb, rateGbps } of links) {
    expect(linkBudget(paperNetwork, { lengthM, rainMmPerHour: 4 })).toMatchObject({
      lossDb: expect.closeTo(lossDb),
      rateGbps,
    });
  }
  expect(new Set(links.map(({ rateGbps }) => rateGbps)).size).toBeGreaterThan(1);
});

test("a policy keeps its own state, and its mistakes are events", async () => {
  const policy: Policy & { calls: number } = {
    name: "astray",
    calls: 0,
    decide() {
      this.calls++;
      return { a: "nowhere" };
    },
  };
  const bed = await emulatedTestbed(SMALL, { policy });
  await bed.advance({ seconds: 5 });
  expect(policy.calls).toBeGreaterThan(1);
  expect(bed.events.map(({ message }) => message)).toContain(
    'The policy "astray" is not followed: there is no node "nowhere".',
  );
});

test("one seed gives one run, and closing shuts every beam", async () => {
  const run = async (seed: number): Promise<number> => {
    const bed = await emulatedTestbed(SMALL, { seed });
    const seconds = await bed.until(() => bed.world.served === 2, { seconds: 30 });
    expect(bed.world.beamsOn).toBe(4);
    await bed.close();
    expect(bed.world.beamsOn).toBe(0);
    return seconds;
  };
  const [first, again, other] = [await run(1), await run(1), await run(2)];
  expect([again, other === first]).toEqual([first, false]);
});

test("wrong use is refused in words", async () => {
  const bed = await emulatedTestbed(SMALL);
  await expect(bed.until(() => false, { seconds: 2 })).rejects.toThrow(
    /was not true within 2 s. The last events:\n.*Started/,
  );
  await expect(bed.advance(30 as never)).rejects.toThrow("give the time as { seconds: 30 }");
  await expect(bed.finishWeather()).rejects.toThrow("has no end");
  expect(() => bed.world.setRain(-1)).toThrow("mmPerHour must be at least 0");
  expect(() => bed.inject({ kind: "bird", target: "bb-c" })).toThrow(InputError);
  await expect(emulatedTestbed(SMALL, { sheme: "lmmf" } as never)).rejects.toThrow('Did you mean "scheme"?');
  await expect(solve({ ...SMALL, nodes: [] })).rejects.toThrow("testbed: nodes must have at least 1 entry");
  await expect(solve(SMALL, { lossDb: () => Number.NaN })).rejects.toThrow("lossDb gave NaN for bb–a");
});
