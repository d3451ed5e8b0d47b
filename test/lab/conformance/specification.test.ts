import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { protocolFiles } from "../../../scripts/protocol-files.js";
import { GIMBAL_CHECKS } from "../../../src/lab/conformance/gimbal-checks.js";
import { CLAIM_CHECK, COMMAND_CHECKS, LEASE_CHECKS, STOP_CHECKS } from "../../../src/lab/conformance/lease-checks.js";
import { LIGHT_CHECKS } from "../../../src/lab/conformance/light-checks.js";
import { brokerChecks, FIRST_CHECKS, FORM_CHECK, FRAMING_CHECKS } from "../../../src/lab/conformance/line-checks.js";
import { TRACKER_CHECKS } from "../../../src/lab/conformance/tracker-checks.js";
import { REFUSALS } from "../../../src/protocol/messages.js";
import { playToUnitServer, vectorCases } from "../../protocol/vectors.js";

const FOLDER = new URL("../../../firmware-protocol/", import.meta.url);
const read = (path: string): string => readFileSync(new URL(path, FOLDER), "utf8");
const specification = read("README.md");
const rules = [...specification.matchAll(/^- \*\*([A-Z]\d)\.\*\*( †)?/gm)].map(([, id, dagger]) => ({ id, dagger }));

describe("the generated files (`npm run schemas` renews them)", () => {
  test.each([...protocolFiles()])("%s is not stale", (path, text) => {
    expect(read(path)).toBe(text);
  });

  test("no schema is left of a message that is gone", () => {
    const found = readdirSync(new URL("schemas", FOLDER)).map((name) => `schemas/${name}`);
    expect(["messages.md", ...found].sort()).toEqual([...protocolFiles().keys()].sort());
  });
});

describe("the specification", () => {
  test("has just the rules that fso conform checks, and those that it marks as unchecked", () => {
    const checks = [
      ...[FIRST_CHECKS, FRAMING_CHECKS, COMMAND_CHECKS, LEASE_CHECKS, STOP_CHECKS, GIMBAL_CHECKS, LIGHT_CHECKS].flat(),
      ...[CLAIM_CHECK, FORM_CHECK, ...TRACKER_CHECKS, ...brokerChecks("", undefined)],
    ];
    const unmarked = rules.filter(({ dagger }) => !dagger).map(({ id }) => id);
    expect([...new Set(checks.map(({ rule }) => rule))].sort()).toEqual(unmarked.sort());
  });

  test("has every rule that a vector names", () => {
    const named = vectorCases().flatMap(({ title }) => title.split(":")[0].match(/[A-Z]\d/g) ?? []);
    expect(rules.map(({ id }) => id)).toEqual(expect.arrayContaining(named));
  });

  test("lists the refusals in the order in which a unit tests for them", () => {
    expect([...specification.matchAll(/^ {2}\| `([\w-]+)` \| [a-z]/gm)].map(([, why]) => why)).toEqual(REFUSALS);
  });

  test("shows an exchange that a unit really has", () => {
    const shown = (specification.match(/^[<>] \{.*/gm) ?? []).map((line) => `${line}\\n`);
    const [who, claim, move, ...rest] = shown.filter((line) => line.startsWith(">"));
    const played = playToUnitServer("gimbal", ["@ 10", who, claim, move, "@ 120", "! arrive", ...rest]);
    expect(played.slice(1).filter((line) => /^[<>]/.test(line))).toEqual(shown);
  });
});
