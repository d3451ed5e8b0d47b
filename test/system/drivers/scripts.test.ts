/** Python scripts as units: the guide's examples, and scripts that go wrong. */
import { cpSync, existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { pairWith, SFP_LINK } from "../../devices/drivers/support.js";
import { notPassed } from "../../lab/conformance/support.js";
import { fso, ROOT, scratchFolder, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { lab, PATIENTLY } from "./support.js";

const EXAMPLES = join(ROOT, "examples/scripts");

function examples() {
  const cwd = scratchFolder();
  cpSync(EXAMPLES, cwd, { recursive: true, filter: (path) => !path.endsWith(".state.json") });
  const lit = (): boolean[] =>
    ["A", "B"].map((name) => JSON.parse(readFileSync(join(cwd, `laser-${name}.json`), "utf8")));
  return { lit, options: { cwd, env: { TMPDIR: cwd, PRETEND_BENCH: cwd } } };
}

/** A transceiver that notes each start, with its driver's process id, and each state of its beam. */
function transceiverWith(body: string, more = "") {
  const options = lab(pairWith({ "n1/transceiver-1": { via: "script", file: "unit.py" } }, { link: SFP_LINK }));
  const script = [
    "import os, sys, time, fso_unit",
    "def note(name, text):\n    with open(name, 'a') as file: print(text, file=file)",
    "note('starts', os.getppid())",
    "lit = False",
    "def beam(on):\n    global lit\n    lit = on\n    print('beam', on)\n    note('beam', on)",
    `def power():\n    ${body}`,
    `fso_unit.transceiver(beam=beam, power=power, floor_dbm=-50${more})`,
  ];
  writeFileSync(join(options.cwd, "unit.py"), script.join("\n"));
  const noted = (name: string): string[] =>
    existsSync(join(options.cwd, name)) ? readFileSync(join(options.cwd, name), "utf8").trim().split("\n") : [];
  return { options, noted };
}

/** The process whose socket lies in the test's own folder, by the word of a script that it started. */
const driverProcessOf = (noted: (name: string) => string[]): number => Number(noted("starts")[0]);

describe("the guide's scripts", { timeout: 240_000 }, () => {
  test("are the examples, word for word", () => {
    const guide = readFileSync(join(ROOT, "docs/scripts.md"), "utf8");
    for (const name of ["gimbal.py", "transceiver.py"])
      expect(guide).toContain(readFileSync(join(EXAMPLES, name), "utf8"));
  });

  test("pass fso conform, as fso init writes them", async (context) => {
    needs(context, "python3");
    const kinds = ["gimbal", "transceiver", "attenuator"];
    const cwd = scratchFolder();
    const options = { cwd, env: { TMPDIR: cwd } };
    let lines = "hardware:\n";
    await fso(["init", "lab"], options);
    for (const kind of kinds)
      lines += /^ +n1\/.*\n/m.exec((await fso(["init", "lab", "--script", kind], options)).stdout)?.[0];
    writeFileSync(join(cwd, "lab/testbed.yaml"), lines, { flag: "a" });
    const conform = async (kind: string): Promise<unknown[]> => {
      const args = [
        "conform",
        "lab/testbed.yaml",
        "--unit",
        `n1/${kind}-1`,
        "--allow-motion",
        "--allow-beam",
        "--json",
      ];
      return notPassed(JSON.parse((await fso(args, options)).stdout));
    };
    expect(await Promise.all(kinds.map(conform))).toEqual([[], [], []]);
  });

  test("calibrate and hold a link, and their beams are off within 2 s of kill -9 of the driver process", async (context) => {
    needs(context, "python3");
    const { lit, options } = examples();
    const { cwd } = options;
    writeFileSync(join(cwd, "pretend_bench.py"), "open('driver', 'w').write(str(os.getppid()))\n", { flag: "a" });
    expect(await fso(["calibrate", "testbed.yaml"], options)).toMatchObject({ code: 0 });
    const { bearings } = JSON.parse(readFileSync(join(cwd, "testbed.state.json"), "utf8")).terminals["bb/1"];
    expect(Math.abs(bearings.n1.azimuthUrad - (90.025 * Math.PI) / 180e-6)).toBeLessThan(150);

    const run = startFso(["run", "testbed.yaml", "--headless"], options);
    await run.waitFor(/n1 is served/);
    // With the controller gone, nobody starts a new driver process, so only the scripts can shut the beams.
    run.child.kill("SIGKILL");
    const status = async () =>
      JSON.parse((await fso(["send", "testbed.yaml", "--unit", "n1/transceiver-1", "poll"], options)).stdout);
    await vi.waitFor(async () => expect(await status()).toMatchObject({ lease: 0, beam: 1, lock: 1 }), PATIENTLY);
    expect(lit()).toEqual([true, true]);
    const killedAtMs = Date.now();
    process.kill(Number(readFileSync(join(cwd, "driver"), "utf8")), "SIGKILL");
    await vi.waitFor(() => expect(lit()).toEqual([false, false]), PATIENTLY);
    const offAfterMs =
      Math.max(...["A", "B"].map((name) => statSync(join(cwd, `laser-${name}.json`)).mtimeMs)) - killedAtMs;
    await context.annotate(`off after ${offAfterMs.toFixed()} ms`);
    expect(offAfterMs).toBeLessThan(2000);
  });
});

describe("a script", { timeout: 120_000 }, () => {
  test.for([
    ["raises", "raise OSError('USB gone')", /unit\.py failed in power: OSError: USB gone \(line 12\)/],
    ["dies", "print('no meter'); os._exit(3)", /unit\.py ended with exit code 3\. Its last error lines: .*no meter/],
    ["hangs", "print('reading'); time.sleep(999)", /unit\.py hangs: power did not return within 2 s\..*reading/],
    [
      "prints rubbish",
      "print('Ready!', file=fso_unit._replies, flush=True)",
      /unit\.py printed "Ready!", which is no reply/,
    ],
    ["gives nonsense", "return 'high'", /unit\.py answered power with "high"/],
    ["cannot be read", "return (", /unit\.py ended with exit code 1\..*SyntaxError/],
  ] as const)("that %s is a fault that names it", async ([name, body, words], context) => {
    needs(context, "python3");
    const checked = await fso(["check", "lab.yaml"], transceiverWith(body).options);
    expect(checked).toMatchObject({ code: 1, stdout: expect.stringMatching(words) });
    if (name === "cannot be read") return;
    // A check ends as soon as it knows the fault, so it takes a run to see the script started again.
    const { options, noted } = transceiverWith(body);
    startFso(["run", "lab.yaml", "--headless"], options);
    await vi.waitUntil(() => noted("starts").length > 1, PATIENTLY);
    expect(new Set(noted("starts")).size).toBe(1);
  });

  test("that is killed while lit is started again, and shuts its beam", async (context) => {
    needs(context, "python3");
    const { options, noted } = transceiverWith("return os.kill(os.getpid(), 9) if lit else None");
    await fso(["send", "lab.yaml", "beam", "on=1", "--hold", "3"], options);
    await vi.waitFor(() => expect(noted("beam").join()).toMatch(/True,False/), PATIENTLY);
    expect(noted("starts")).toHaveLength(2);
  });

  test.for([
    ["is killed while a function hangs", "SIGKILL", "note('hangs', 1); time.sleep(999)"],
    ["freezes", "SIGSTOP", "note('hangs', 1)"],
  ] as const)("shuts its beam when its driver %s", async ([, signal, whenLit], context) => {
    needs(context, "python3");
    const { options, noted } = transceiverWith(`if lit: ${whenLit}\n    return -10`);
    const sender = startFso(["send", "lab.yaml", "beam", "on=1", "--hold", "3"], options);
    await vi.waitUntil(() => noted("hangs").length > 0, PATIENTLY);
    process.kill(driverProcessOf(noted), signal);
    sender.child.kill("SIGKILL");
    if (signal === "SIGSTOP") context.onTestFinished(() => void process.kill(driverProcessOf(noted), "SIGKILL"));
    await vi.waitFor(() => expect(noted("beam").join()).toMatch(/True,False/), PATIENTLY);
    expect(noted("starts")).toHaveLength(1);
  });

  test("passes on its angle sensor", async (context) => {
    needs(context, "python3");
    const sensor = ", spot=lambda: (120, -45), sensor_view_urad=8000, mirror_holds=lambda: 1, mirror_range_urad=2000";
    const { options } = transceiverWith("return -20", sensor);
    const [{ hello, status }] = JSON.parse((await fso(["scan", "lab.yaml", "--json"], options)).stdout).units;
    expect([hello, status]).toMatchObject([
      { view: 8000, mirror: 2000 },
      { spotAz: 120, spotEl: -45, hold: 1 },
    ]);
  });

  test("is not run by a command that reaches no hardware", async () => {
    const { options, noted } = transceiverWith("return None");
    writeFileSync(
      join(options.cwd, "rain.csv"),
      "time,rain_mm_per_h\n2020-01-01T00:00:00Z,0\n2020-01-01T00:01:00Z,1\n",
    );
    writeFileSync(
      join(options.cwd, "wait.yaml"),
      JSON.stringify({ version: 1, testbed: "lab.yaml", timeline: [{ expect: { served: 0 } }] }),
    );
    for (const words of [
      "check lab.yaml --offline",
      "solve lab.yaml --rain 1",
      "simulate lab.yaml --weather rain.csv",
      "test wait.yaml",
    ]) {
      const { code, stderr } = await fso(words.split(" "), options);
      expect(code, `${words}: ${stderr}`).toBe(0);
    }
    expect(noted("starts")).toEqual([]);
  });
});
