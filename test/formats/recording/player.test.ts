import { readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { type Playback, Player, type PlayerUpdate } from "../../../src/formats/recording/player.js";
import { indexRecording } from "../../../src/formats/recording/seek.js";
import { fso } from "../../support/cli.js";
import { eventAt, record, snapshotAt } from "./sample-feed.js";

const quarterHour = (): Promise<string> =>
  record(Array.from({ length: 901 }, (_, s) => [eventAt(1000 * s, `Second ${s}.`), snapshotAt(1000 * s)]).flat());

async function playing(path: string) {
  const clock = new VirtualClock();
  const player = new Player(await indexRecording(path), clock);
  let updates: PlayerUpdate[] = [];
  player.subscribe((update) => {
    if (update.type === "header") updates = [];
    else updates.push(update);
  });
  onTestFinished(() => player.close());
  const settled = (): Promise<void> => player.steer({ move: "skip", byMs: 0 });
  await settled();
  return {
    player,
    async play(seconds: number): Promise<void> {
      for (let step = 0; step < 4 * seconds; step++) {
        clock.advance(250);
        await settled();
      }
    },
    playback: () => updates.at(-1) as Playback,
    shownMs: () => updates.findLast((update) => update.type === "snapshot")?.atMs,
  };
}

test("a replay keeps time, at any speed, and holds while it is paused", async () => {
  const { player, play, shownMs } = await playing(await quarterHour());
  await play(3);
  expect(shownMs()).toBe(3000);
  await player.steer({ move: "speed", times: 8 });
  await play(2);
  expect(shownMs()).toBe(19_000);
  await player.steer({ move: "pause" });
  await play(2);
  expect(shownMs()).toBe(19_000);
});

test("it seeks both ways, pauses at the end, and then plays from the start", async () => {
  const { player, playback, shownMs } = await playing(await quarterHour());
  await player.steer({ move: "seek", toMs: 754_500 });
  expect(shownMs()).toBe(754_000);
  await Promise.all([1, 2, 3].map(() => player.steer({ move: "skip", byMs: -10_000 })));
  expect(shownMs()).toBe(724_000);
  await player.steer({ move: "skip", byMs: 1e9 });
  expect(playback()).toMatchObject({ atMs: 900_000, paused: true });
  await player.steer({ move: "pause" });
  expect([shownMs(), playback().paused]).toEqual([0, false]);
});

test("a damaged line pauses it with the reason, and what lies before can still be seen", async () => {
  const path = await quarterHour();
  writeFileSync(path, readFileSync(path, "utf8").replace('"Second 20."', "oops"));
  const { player, playback, shownMs } = await playing(path);
  await player.steer({ move: "seek", toMs: 30_000 });
  expect(playback()).toMatchObject({ paused: true, problem: expect.stringContaining(":42: this line is damaged") });
  await player.steer({ move: "seek", toMs: 10_000 });
  expect([shownMs(), playback().problem]).toEqual([10_000, undefined]);
});

test("with no terminal, fso replay prints the events", async () => {
  const path = await quarterHour();
  const { code, stdout } = await fso(["replay", path, "--from", "14:59"]);
  expect([code, stdout.match(/Second \d+/g)]).toEqual([0, ["Second 899", "Second 900"]]);
  expect(await fso(["replay", path, "--from", "1:00:00"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("ends at 15:00"),
  });
});
