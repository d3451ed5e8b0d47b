import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

function addonsLoadedBy(name: string): string[] {
  const script = `await import("${name}"); console.log(JSON.stringify(process.report.getReport().sharedObjects));`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "--eval", script], { encoding: "utf8" });
  return JSON.parse(printed).filter((file: string) => file.endsWith(".node"));
}

test("importing the library loads no native addon, as importing serialport does", () => {
  expect(addonsLoadedBy("fso-testbed")).toEqual([]);
  expect(addonsLoadedBy("serialport")).toHaveLength(1);
});
