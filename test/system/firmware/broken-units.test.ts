import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, type TestContext, test } from "vitest";
import { Random } from "../../../src/core/base/random.js";
import { checkConformance } from "../../../src/lab/conformance/check.js";
import { realClock } from "../../../src/transport/real-clock.js";
import { serialTransport } from "../../../src/transport/serial/transport.js";
import { needs } from "../../support/tools.js";
import { boot, folderFor, make, SOURCES } from "./support.js";

/** The reference firmware with one mistake put into its source. */
interface Flaw {
  what: string;
  kind: "gimbal" | "transceiver";
  /** All that must fail, in order. */
  rules: string[];
  edits: [file: string, right: string | RegExp, wrong: string][];
}

const flaw = (kind: Flaw["kind"], rules: string, what: string, ...edits: Flaw["edits"]): Flaw => ({
  ...{ what, kind, edits },
  rules: rules.split(" "),
});

const [UNIT, GIMBAL, TRANSCEIVER, FRAME] = ["unit", "gimbal", "transceiver", "frame"].map(
  (name) => `src/fso_${name}.c`,
);

const gimbalFlags = (more: string): Flaw["edits"][number] => [
  "boards/gimbal.c",
  "? FSO_MOVING : 0;",
  `? FSO_MOVING | ${more} : ${more};`,
];

const FLAWS = [
  flaw("gimbal", "F2", "ignores the CRC", [FRAME, /memcmp\([^;]*?TRAILER_BYTES\)/, "0"]),
  flaw("gimbal", "L4", "repeats a duplicate move", [
    UNIT,
    "if (known && command->id",
    "if (known && command->verb != FSO_POINT && command->id",
  ]),
  flaw("transceiver", "S5", "has no watchdog for its beam", [UNIT, "if (guards &&", "if (false && guards &&"]),
  flaw("gimbal", "S5", "has no watchdog for its motors", [UNIT, "if (guards &&", "if (false && guards &&"]),
  flaw("gimbal", "L7", "keeps a lease for 3 s", [UNIT, "LEASE_MS 2000", "LEASE_MS 3000"]),
  flaw(
    "transceiver",
    "S1",
    "boots with the beam on",
    [UNIT, "  role->make_safe(unit);\n  unit->reported", "  unit->reported"],
    [UNIT, "guards = !unit->leased", "guards = unit->lease && !unit->leased"],
    ["boards/transceiver.c", "bool beam_is_on;", "bool beam_is_on = true;"],
  ),
  flaw("transceiver", "C4 L3 L7", "lets a second controller in", [UNIT, "if (unit->leased && !known)", "if (false)"]),
  flaw("transceiver", "C4 L5", "obeys a late command", [UNIT, "> MAX_DEADLINE_MS", "< 0"]),
  flaw("gimbal", "L2", "takes a claim on another boot", [UNIT, /claims \? .*? : /, "!claims && "]),
  flaw("transceiver", "S2", "obeys a stop only under a lease", [
    UNIT,
    'if (fso_is_type(frame, "stop"))',
    'if (unit->leased && fso_is_type(frame, "stop"))',
  ]),
  flaw("gimbal", "S3", "lets any resume lift a stop", [UNIT, "unit->stop != 0 &&", "false &&"]),
  flaw("transceiver", "S4", "lights its beam while stopped", [TRANSCEIVER, "value && unit->stop", "false"]),
  flaw("gimbal", "S4", "does not brake on a stop", [
    UNIT,
    "unit->role->make_safe(unit);\n    int32_t token;",
    "int32_t token;",
  ]),
  flaw("transceiver", "L8", "keeps its beam on after a release", [
    UNIT,
    "unit->role->make_safe(unit);\n      return NULL;",
    "unit->guarded_flags = unit->role->flags(unit);\n      unit->beat_ms = unit->now_ms;\n      return NULL;",
  ]),
  flaw("gimbal", "G2", "drives past its upper elevation limit", [
    GIMBAL,
    "target.elevation_urad > board->max.elevation_urad",
    "false",
  ]),
  flaw("transceiver", "T3", "takes any rate", [
    TRANSCEIVER,
    "!offers_rate(board, value)",
    "!offers_rate(board, value) && false",
  ]),
  flaw("gimbal", "R4", "reports only once a second", [UNIT, "BEAT_MS 500", "BEAT_MS 1000"]),
  flaw("gimbal", "R2", "does not give its speed", [GIMBAL, /.*"speed".*/, ""]),
  flaw("gimbal", "C2", "answers a refusal", [UNIT, 'fso_is_type(frame, "refuse") || ', ""]),
  flaw("transceiver", "T6", "gives its spot on one axis", [TRANSCEIVER, /.*"spotEl".*/, ""]),
  flaw("transceiver", "T6", "gives its spot in nrad", [TRANSCEIVER, "spot.right_urad", "spot.right_urad * 1000"]),
  flaw("transceiver", "T6 T7", "does not give its view", [TRANSCEIVER, /.*"view".*/, ""]),
  flaw("transceiver", "T7", "does not give its mirror's reach", [TRANSCEIVER, /.*"mirror".*/, ""]),
  flaw("transceiver", "T7", "holds a beacon that it does not see", [TRANSCEIVER, /.*"spotAz".*\n.*/, ""]),
  flaw("gimbal", "G4", "never finds its home", gimbalFlags("FSO_UNHOMED")),
  flaw("gimbal", "G4", "takes the place where it booted for its home", gimbalFlags("(moves ? 0 : FSO_RELATIVE)"), [
    "boards/gimbal.c",
    "static void move_to(fso_direction target) {",
    "static int moves;\nstatic void move_to(fso_direction target) { moves++;",
  ]),
  flaw("gimbal", "G5", "says relative without unhomed", gimbalFlags("FSO_RELATIVE"), [GIMBAL, /.*"unhomed".*/, ""]),
];

async function bootBroken(context: TestContext, { kind, edits }: Flaw): Promise<string> {
  const sources = folderFor(context);
  cpSync(SOURCES, sources, { recursive: true, filter: (path) => path !== join(SOURCES, "build") });
  for (const [file, right, wrong] of edits) {
    const text = readFileSync(join(sources, file), "utf8");
    context.expect(text).toMatch(right);
    writeFileSync(join(sources, file), text.replace(right, wrong));
  }
  const program = join(sources, "build/host", kind);
  await make(sources, join(sources, "build"), "CFLAGS=-w", program);
  return boot(context, "host", program);
}

describe.concurrent("a broken unit fails on the rule that it breaks", { timeout: 180_000 }, () => {
  test.for(FLAWS)("$kind: $what", async (broken, context) => {
    needs(context, "make", "cc");
    const [path, clock] = [await bootBroken(context, broken), realClock()];
    const transport = serialTransport(clock, () => ({ path, baud: 115_200 }));
    const allowed = { allowMotion: true, allowBeam: true };
    const report = await checkConformance({ transport, unit: path, clock, random: new Random(1), ...allowed });
    const failures = report.results.filter(({ outcome }) => outcome === "failed");
    const evidence = {
      sent: context.expect.any(String),
      expected: context.expect.any(String),
      came: context.expect.any(String),
    };
    context.expect(failures).toMatchObject(broken.rules.map((rule) => ({ rule, ...evidence })));
    context.expect(report).toMatchObject({ passed: false, unsafe: undefined });
  });
});
