import { describe, expect, test } from "vitest";
import { fso, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { bootReference } from "./support.js";

const replies = (stdout: string): unknown[] => JSON.parse(`[${stdout.trim().split("\n")}]`);

describe("fso scan", () => {
  test("identifies the unit on a port, says why another has none, and only ever asks who", async (context) => {
    needs(context, "make", "cc");
    const port = await bootReference(context, "host", "gimbal");
    const { code, stdout, stderr } = await fso(["scan", port, "no-such-port", "--trace"]);
    expect(code).toBe(0);
    expect(stdout).toContain(`n1/gimbal-1 on ${port}: reference C firmware, host`);
    expect(stdout).toContain("no-such-port does not exist");
    expect(new Set(stderr.match(/(?<= > \{"t":")\w+/g))).toEqual(new Set(["who"]));
  });

  test("writes to no port unless it is given one", async () => {
    const { code, stdout, stderr } = await fso(["scan", "--json", "--trace"]);
    expect([code, stderr, JSON.parse(stdout).units]).toEqual([0, "", []]);
  });

  test("finds every unit on a broker, where fso send needs one to be named", async () => {
    const [url] = await startFso(["emulate", "examples/paper.yaml", "--listen", "127.0.0.1:0"]).waitFor(
      /mqtt:\/\/[\d.]+:\d+/,
    );
    await fso(["send", url, "--unit", "n9/gimbal-1", "poll"]);
    expect(JSON.parse((await fso(["scan", url, "--json"])).stdout).units).toHaveLength(44);
    expect(await fso(["send", url, "who"])).toMatchObject({ code: 2, stderr: expect.stringContaining("--unit") });
  });
});

describe("fso send", () => {
  test("waits for a move to end, and exits 1 on a refusal", async (context) => {
    needs(context, "make", "cc");
    const port = await bootReference(context, "host", "gimbal");
    const moved = await fso(["send", port, "point", "az=-10deg", "el=500"]);
    expect(replies(moved.stdout).at(-1)).toMatchObject({ az: -174_533, el: 500, moving: 0 });
    const beyond = await fso(["send", port, "point", "az=0", "el=80deg", "--json"]);
    expect([beyond.code, JSON.parse(beyond.stdout).why]).toEqual([1, "range"]);
    const raw = await fso(["send", port, '{"t":"dance","id":4}']);
    expect(replies(raw.stdout)).toEqual([{ t: "refuse", id: 4, why: "unknown" }]);
  });

  test("stops and resumes, and holds a beam only for as long as it runs", async (context) => {
    needs(context, "make", "cc");
    const port = await bootReference(context, "host", "transceiver");
    await fso(["send", port, "stop"]);
    expect((await fso(["send", port, "beam", "on"])).stderr).toContain('which "resume" lifts');
    await fso(["send", port, "resume"]);
    const held = await fso(["send", port, "beam", "on", "--hold", "2.5"]);
    expect(replies(held.stdout).at(-1)).toMatchObject({ beam: 1 });
    expect(replies((await fso(["send", port, "poll"])).stdout)).toMatchObject([{ beam: 0, lease: 0 }]);
  });
});

test("--trace shows the frames of a run in virtual time too", async () => {
  const { stderr } = await fso([
    "simulate",
    "examples/paper.yaml",
    "--rain",
    "0",
    "--seconds",
    "1",
    "--lead-in",
    "0",
    "--trace",
  ]);
  expect(stderr).toMatch(/n9\/gimbal-1 > \{"t":"claim"/);
});
