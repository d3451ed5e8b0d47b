import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fso, scratchFolder } from "../../support/cli.js";
import { needs } from "../../support/tools.js";

const PROGRAM = String.raw`
#include <stdio.h>
#include "table.h"

int main(void) {
  const uint32_t rains[] = {0, 2803, 2804, 7000, 500000};
  for (size_t i = 0; i < sizeof rains / sizeof *rains; i++) {
    const fso_route n9 = fso_range_for(rains[i])->routes[8];
    if (n9.parent == FSO_DROPPED) puts("dropped");
    else printf("%s %lu\n", n9.parent ? "relayed" : fso_site_ids[n9.parent], (unsigned long)fso_rates_kbps[n9.rate]);
  }
  return 0;
}
`;

test("the C header of `fso table` compiles without a warning, and finds the plan for a rain rate", async (context) => {
  needs(context, "gcc");
  const cwd = scratchFolder();
  expect((await fso(["table", "examples/paper.yaml", "--out", join(cwd, "table.h")])).code).toBe(0);
  writeFileSync(join(cwd, "main.c"), PROGRAM);
  execFileSync("gcc", ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "main.c", "-o", "main"], { cwd });
  const lines = execFileSync(join(cwd, "main"), { encoding: "utf8" }).trimEnd().split("\n");
  expect(lines).toEqual(["bb 1000000", "bb 1000000", "bb 750000", "relayed 500000", "dropped"]);
});
