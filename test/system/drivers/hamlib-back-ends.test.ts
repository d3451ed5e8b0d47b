/** Hamlib's own GS-232 and Easycomm back ends, with a rotator's controller on a pseudo-terminal behind them. */
import { describe, expect, test } from "vitest";
import { realClock } from "../../../src/transport/real-clock.js";
import { byTextLine, Motor, type StandIn } from "../../devices/drivers/stand-ins/device.js";
import { pairWith } from "../../devices/drivers/support.js";
import { fso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { freePort, lab, onPty, serve } from "./support.js";

const [GS232B, EASYCOMM_2] = [603, 202];

/** It starts at 5°, and takes both protocols. */
class RotatorController implements StandIn {
  /** In tenths of a degree. */
  readonly motors = [50, 0].map((shaft) => new Motor(realClock(), 60, shaft));
  readonly moves: string[] = [];

  open(send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void {
    return byTextLine((line) => {
      const [azimuth, elevation] = this.motors.map(({ shaft }) => shaft / 10);
      const whole = (degrees: number): string => String(Math.round(degrees)).padStart(3, "0");
      const move = /^W(\d+) (\d+)|^AZ([\d.]+) EL([\d.]+)/.exec(line);
      if (line === "C2") send(Buffer.from(`AZ=${whole(azimuth)}  EL=${whole(elevation)}\r\n`));
      else if (line.startsWith("AZ EL")) send(Buffer.from(`AZ${azimuth.toFixed(1)} EL${elevation.toFixed(1)}\n`));
      else if (line.startsWith("S")) for (const motor of this.motors) motor.run();
      if (!move) return;
      this.moves.push(move[0]);
      for (const [axis, degrees] of move.slice(1).filter(Boolean).entries())
        this.motors[axis].run(Math.round(10 * Number(degrees)));
    });
  }
}

async function behindHamlib(model: number) {
  const [rotator, port] = [new RotatorController(), await freePort()];
  await serve("rotctld", ["-m", `${model}`, "-r", await onPty(rotator), "-T", "127.0.0.1", "-t", `${port}`], port);
  const more = {
    link: { divergenceMrad: 2 },
    backbone: { id: "bb", x: 1700, y: 1500 },
    terminals: { "n1/1": { travel: { azimuthDeg: [-30, 30] as [number, number] } } },
  };
  const options = lab(pairWith({ "n1/gimbal-1": { via: "rotctld", port } }, more));
  const point = (azimuth: string) => fso(["send", "lab.yaml", "point", `az=${azimuth}`, "el=1deg", "--json"], options);
  const check = async () => JSON.parse((await fso(["check", "lab.yaml", "--json"], options)).stdout);
  return { rotator, point, check };
}

describe("rotctld", { timeout: 120_000 }, () => {
  test("never sends a GS-232 the long way round, and owns up to its whole degrees", async (context) => {
    needs(context, "rotctld");
    const { rotator, point, check } = await behindHamlib(GS232B);
    expect(await point("-11deg")).toMatchObject({ code: 1, stdout: expect.stringContaining('"why":"range"') });
    expect(await point("11.4deg")).toMatchObject({ code: 0 });
    expect(rotator.moves).toEqual(["W011 001"]);
    const { units, paths, warnings } = await check();
    expect(units).toContainEqual(
      expect.objectContaining({ hello: expect.objectContaining({ azMin: 0, step: 17_454 }) }),
    );
    expect(paths[0].marginDb).toBeLessThan(0);
    expect(warnings).toContainEqual(expect.stringContaining("steps are coarse for its beam"));
  });

  test("moves an Easycomm in tenths", async (context) => {
    needs(context, "rotctld");
    const { rotator, point, check } = await behindHamlib(EASYCOMM_2);
    const { stdout } = await point("7.26deg");
    expect([rotator.moves, JSON.parse(stdout)]).toMatchObject([["AZ7.3 EL1.0"], { az: 127_409, moving: 0 }]);
    expect((await check()).paths[0].stepLossDb).toBeCloseTo(13.2, 1);
  });
});
