/** What a person has stopped or shut stays so, and is never called dark on hearsay. */
import { expect, test } from "vitest";
import { unconfirmedStops } from "../../../src/controller/snapshot.js";
import type { Transport } from "../../../src/protocol/transport.js";
import { type Bed, warmBed } from "../bed.js";
import { MAST, mastNetwork } from "./mast.js";
import { Wiretap } from "./wiretap.js";

const network = mastNetwork({ nodes: [MAST] });
const GIMBAL = "mast/gimbal-1";
const restart = (bed: Bed): void => bed.fault({ kind: "kill-controller", seconds: 1 });

test.each([
  ["with a token", 77, () => {}],
  ["without a token", undefined, () => {}],
  ["over a restart of the controller", 77, restart],
])("a second person's stop %s outlasts the first person's resume", (_, stop, meanwhile) => {
  const wire = new Wiretap();
  const bed = warmBed({ network, tap: wire.tap });
  bed.perform({ do: "stop" });
  bed.wait(1);
  wire.send(GIMBAL, { t: "stop", stop });
  meanwhile(bed);
  bed.wait(10);
  expect(bed.perform({ do: "resume" })).toMatchObject({ ok: false, message: expect.stringContaining(GIMBAL) });
  bed.throughout(20, () => bed.litBeams.length === 0);
  expect(bed.perform({ do: "resume" })).toMatchObject({ ok: true });
  bed.within(30, () => bed.served === 1);

  // A button that always sends the same token must work again.
  wire.send(GIMBAL, { t: "stop", stop });
  bed.wait(0.2);
  bed.throughout(10, () => bed.litBeams.length === 0);
});

test.each([0, 1])("one stop that reaches the units %i s before the controller needs one resume", (seconds) => {
  const wire = new Wiretap();
  const bed = warmBed({ network, tap: wire.tap });
  for (const { name } of bed.snapshot.units) wire.send(name, { t: "stop", stop: 77 });
  bed.wait(seconds);
  bed.perform({ do: "stop", token: 77 });
  bed.wait(2);
  expect(bed.perform({ do: "resume" })).toMatchObject({ ok: true });
  bed.within(30, () => bed.served === 1);
});

test("one stop that reaches the units after the controller needs one resume, also over a restart", () => {
  const wire = new Wiretap();
  const bed = warmBed({ network, tap: wire.tap });
  bed.perform({ do: "stop", token: 77 });
  bed.wait(0.1);
  for (const { name } of bed.snapshot.units) wire.send(name, { t: "stop", stop: 77 });
  restart(bed);
  bed.wait(10);
  expect(bed.perform({ do: "resume" })).toMatchObject({ ok: true });
  bed.within(30, () => bed.served === 1);
});

test("a transceiver that has the stop but is still lit has not confirmed it", () => {
  const bed = warmBed({ network });
  bed.perform({ do: "stop" });
  bed.wait(1);
  const { snapshot } = bed;
  expect(unconfirmedStops(snapshot)).toEqual([]);
  snapshot.terminals[0].beam = true;
  expect(unconfirmedStops(snapshot)).toEqual(["bb/transceiver-1"]);
});

test.each([0, 40])("beams shut by hand stay shut over a restart %i s later, until automatic mode", (seconds) => {
  const bed = warmBed({ network });
  bed.perform({ do: "manual" });
  for (const terminal of ["bb/1", "mast/1"]) bed.perform({ do: "beam", terminal, on: false });
  bed.wait(seconds);
  restart(bed);
  bed.wait(0.2);
  bed.throughout(30, () => bed.litBeams.length === 0);
  expect(bed.snapshot.mode).toBe("manual");
  bed.perform({ do: "automatic" });
  restart(bed);
  bed.within(40, () => bed.served === 1);
});

test.each([0, 5])("the beam of a unit unplugged for %i s is not called off, and is shut after a restart", (seconds) => {
  const bed = warmBed({ network });
  bed.perform({ do: "manual" });
  bed.fault({ kind: "unplug", target: "mast/transceiver-1", seconds: seconds + 4 });
  bed.wait(seconds);
  expect(bed.perform({ do: "beam", terminal: "mast/1", on: false }).message).toMatch(/not confirmed/i);
  bed.wait(3);
  expect(bed.litBeams).toContain("mast/1");
  expect(bed.messages("notice")).toEqual([expect.stringContaining("may still be lit")]);
  restart(bed);
  bed.within(10, () => !bed.litBeams.includes("mast/1"));
});

test("a unit that talks but has stopped listening is told of, once", () => {
  let deaf = false;
  const tap = (lines: Transport): Transport => ({
    connect(unit, listener) {
      const line = lines.connect(unit, listener);
      const send = (bytes: Uint8Array): unknown => (deaf && unit === GIMBAL) || line.send(bytes);
      return { address: line.address, close: () => line.close(), send };
    },
  });
  const bed = warmBed({ network, tap });
  deaf = true;
  bed.wait(30);
  expect(bed.messages("unit-deaf")).toEqual([expect.stringMatching(/^mast\/gimbal-1 .* a stop may not reach it/)]);
  deaf = false;
  bed.within(5, () => bed.messages("unit-found").length === 1);
});
