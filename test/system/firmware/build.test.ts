import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { vectorCases } from "../../protocol/vectors.js";
import { needs } from "../../support/tools.js";
import { folderFor, make, SOURCES } from "./support.js";

test("the C firmware sends every frame of the shared vectors, under the sanitizers", async (context) => {
  needs(context, "make", "cc");
  const frames = vectorCases().flatMap(({ lines }) => lines.filter((line) => line.startsWith("<")));
  expect(await make(SOURCES, folderFor(context), "vectors")).toBe(`${frames.length} expected frames matched\n`);
});

test("the protocol part fits 16 KB of flash and 2 KB of RAM, with no heap and no floating point", async (context) => {
  needs(context, "make", "arm-none-eabi-gcc");
  const build = folderFor(context);
  const [flash, staticRam, stack] = (await make(SOURCES, build, "size")).match(/\d+/g)?.map(Number) ?? [];
  expect(flash).toBeLessThan(16_000);
  expect(staticRam + stack).toBeLessThan(2048);
  const symbols = execFileSync("arm-none-eabi-nm", [join(build, "size/all.elf")], { encoding: "utf8" });
  expect(symbols).toContain("fso_tick");
  expect(symbols).not.toMatch(/malloc|sbrk|__aeabi_([fd]|u?[il]2[fd])/);
});

test("a short seeded fuzz run finds nothing", { timeout: 300_000 }, async (context) => {
  needs(context, "make", "clang");
  expect(await make(SOURCES, folderFor(context), "fuzz", "FUZZ=-seed=1 -runs=10000")).toContain("Done 10000 runs");
});
