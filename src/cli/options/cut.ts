/** `--from` and `--to`, which cut a part out of a record. */
import { InvalidArgumentError } from "commander";
import { DAY_SECONDS, readDate, splitStamp } from "../../formats/rain/cells/stamps.js";
import type { CutEnd } from "../../formats/weather/index.js";

/** A date alone stands for `secondsIntoDay` on that date. */
function cutEnd(secondsIntoDay: number): (text: string) => CutEnd {
  return (text) => {
    const stamp = /^\d{4}-/.test(text) ? splitStamp(text) : undefined;
    const day = stamp && readDate(stamp.date)?.ymd;
    if (!stamp || day === undefined)
      throw new InvalidArgumentError("Give a time as 2024-06-02T17:30, or a date alone.");
    const seconds = day + (stamp.date === text ? secondsIntoDay : stamp.seconds);
    return ({ offsetSeconds }) =>
      offsetSeconds === undefined ? seconds : seconds + offsetSeconds - (stamp.offsetSeconds ?? offsetSeconds);
  };
}

export const parseFrom = cutEnd(0);
export const parseTo = cutEnd(DAY_SECONDS - 0.001);
