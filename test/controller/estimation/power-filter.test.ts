import { expect, test } from "vitest";
import { DarkLevel } from "../../../src/controller/estimation/dark-level.js";
import { PowerFilter } from "../../../src/controller/estimation/power-filter.js";
import { networkOf } from "../bed.js";

const network = networkOf({ nodes: [{ id: "n1", x: 1000, y: 0 }], control: { readingErrorDb: 2 } });
const TRUE_DBM = network.receiver.sensitivityDbm[0] + 0.3;

/** A filter, and a way to give it five seconds of counts at the true power, with a meter that reads some dB more. */
function meter() {
  const warnings: string[] = [];
  const emit = (_kind, _severity, _subject, message) => warnings.push(message);
  const filter = new PowerFilter({ network, emit }, "n1/transceiver-1", new DarkLevel(0.1), network.receiver);
  const [rate] = network.ladder.kbps;
  const errorsEach = Math.round(500 * rate * 10 ** network.receiver.quickLog10Ber(TRUE_DBM, 0));
  let count = 0;
  const read = (overDb: number, peaked: boolean) => {
    for (const end = count + 10; count < end; count++) {
      const rx = Math.round(100 * (TRUE_DBM + overDb));
      filter.sample({ lock: 1, rate, rx, kbits: (count * rate) / 2, errs: count * errorsEach }, 0, 500 * count, peaked);
    }
  };
  return { filter, read, warnings };
}

test("a meter's error is learnt from the count of errors on peak, and not off it", () => {
  const { filter, read } = meter();
  read(1.5, false);
  expect(filter.errorDb).toBe(0);
  read(1.5, true);
  expect(filter.errorDb).toBeCloseTo(1.5, 1);
});

test("an error beyond the file's is given up when the counts refute it, and the meter is not blamed", () => {
  const { filter, read, warnings } = meter();
  read(5, true);
  expect(filter.errorDb).toBeCloseTo(5, 1);
  read(0.8, true);
  expect([filter.errorDb, warnings]).toEqual([expect.closeTo(0.8, 1), []]);
});
