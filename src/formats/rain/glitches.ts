/** Finds where a running total drops out or spikes. Read as a new start, either would count its rain twice. Values are in mm. */
import { DAY_SECONDS, HOUR_SECONDS } from "./cells/stamps.js";
import { linesText, type ParseContext } from "./options.js";
import { keep, type Readings } from "./readings.js";

/** A change faster than this is more likely the gauge's doing than the weather's. */
export const CLOUDBURST_MM_PER_HOUR = 300;
const HEAVY_MM_PER_HOUR = 30;
/** Rain makes up a small total again by chance, but hardly a large one. */
const [SMALL_TOTAL_MM, LARGE_TOTAL_MM] = [1, 10];
/** No storm brings this much, this fast, with dry rows on both sides. */
const LONE_JUMP = { mm: 20, mmPerHour: 100 };
const BRIEF_ROWS = 6;
const NOTED_GLITCHES = 5;

/** A weighing gauge wavers a little, and loses water to the air. */
export const isWaver = (from: number, to: number): boolean => from - to < Math.min(1, from * 0.02);
const mmText = (mm: number): string => `${+mm.toFixed(2)} mm`;

/** The rows from `first` up to `back` stand together away from the level before them, to which row `back` returns. */
interface Excursion {
  readonly first: number;
  readonly back: number;
  readonly isDrop: boolean;
}

function excursionAt({ values }: Readings, first: number): Excursion | undefined {
  const [level, away] = [values[first - 1], values[first]];
  const isDrop = away < level;
  if (away === level || (isDrop && isWaver(level, away))) return undefined;
  let back = first + 1;
  while (Math.abs(values[back] - away) <= 0.1 * Math.abs(away - level)) back++;
  const total = values[back];
  const returns = (total >= level || isWaver(level, total)) && (isDrop || (total < away && !isWaver(away, total)));
  return returns ? { first, back, isDrop } : undefined;
}

/** Weighs a glitch against the other reading: that the total started again, and rain brought it back in one row. */
function verdictOn(
  { times, values }: Readings,
  { first, back, isDrop }: Excursion,
  isDueToReset: (row: number) => boolean,
): "glitch" | "doubt" | "reset" {
  const [level, total] = [values[first - 1], values[back]];
  const rateAt = (row: number, mm: number): number => (mm * HOUR_SECONDS) / Math.max(60, times[row] - times[row - 1]);
  const fall = isDrop ? first : back;
  const isBrief = back - first <= BRIEF_ROWS || times[back] - times[first] <= HOUR_SECONDS;
  const [isExact, isLarge] = [isWaver(Math.max(level, total), Math.min(level, total)), level >= LARGE_TOTAL_MM];
  if (isExact && isLarge && isBrief) return "glitch";
  if (isDueToReset(fall)) return "reset";
  if (isExact && (isLarge || (isBrief && level >= SMALL_TOTAL_MM))) return "glitch";
  const comeback = rateAt(back, isDrop ? total - values[back - 1] : total);
  const fastest = Math.max(comeback, rateAt(first, values[first] - level));
  const isNear = total < 1.5 * level && isLarge && (comeback > HEAVY_MM_PER_HOUR || back === first + 1);
  if (isNear || (fastest > CLOUDBURST_MM_PER_HOUR && level > 0)) return "glitch";
  if (fastest > CLOUDBURST_MM_PER_HOUR && times[first] - times[first - 1] > 5 * 60) return "doubt";
  // Loggers start their totals again on the hour, or at midnight if their rows are hours.
  const period = times[fall] - times[fall - 1] < HOUR_SECONDS ? HOUR_SECONDS : DAY_SECONDS;
  const isLikelyTime = Math.ceil(times[fall - 1] / period) <= Math.floor(times[fall] / period);
  const matters = level >= 2 * SMALL_TOTAL_MM || values[first] >= LARGE_TOTAL_MM;
  return isBrief && matters && (isLarge || !isLikelyTime) ? "doubt" : "reset";
}

function askOfLoneJump(context: ParseContext, { times, values, lines }: Readings): void {
  for (let row = 1; row < values.length; row++) {
    const mm = values[row] - values[row - 1];
    if (mm < LONE_JUMP.mm || (mm * HOUR_SECONDS) / (times[row] - times[row - 1]) < LONE_JUMP.mmPerHour) continue;
    if (values[row - 1] > values[row - 2] || values[row + 1] > values[row]) continue;
    const cause = `the running total jumps from ${mmText(values[row - 1])} to ${mmText(values[row])}, with no rain before or after`;
    context.askNow(
      `${cause}. Correct or remove the rows on one side, or name a false value with --missing.`,
      lines[row],
    );
  }
}

/** Leaves out the rows of each glitch, so that what fell meanwhile is spread over them. */
export function withoutGlitches(
  context: ParseContext,
  readings: Readings,
  isDueToReset: (row: number) => boolean,
): Readings {
  const { values, lines } = readings;
  const found: string[] = [];
  for (let row = 1; row < values.length; row++) {
    const excursion = excursionAt(readings, row);
    const verdict = excursion && verdictOn(readings, excursion, isDueToReset);
    if (!excursion || verdict === "reset") continue;
    const { back, isDrop } = excursion;
    // A spike after a true new start looks like the end of a dropout.
    const next = isDrop ? excursionAt(readings, back) : undefined;
    if (next && next.back - back < back - row && !isDueToReset(next.back)) continue;
    const where = linesText(lines[row], lines[back - 1]);
    const what = `${isDrop ? "drops" : "spikes"} from ${mmText(values[row - 1])} to ${mmText(values[row])} in ${where}`;
    if (verdict === "doubt") {
      const choice = `If that is the gauge's fault, remove ${where} or name the value with --missing. If it started again, cut the file in two there`;
      context.askNow(`the running total ${what}, and is then at ${mmText(values[back])}. ${choice}.`, lines[row]);
    }
    found.push(what);
    values.fill(Number.NaN, row, back);
    row = back;
  }
  context.notes.push(
    ...found.slice(0, NOTED_GLITCHES).map((what) => `Left out: the running total ${what}, and comes back.`),
  );
  if (found.length > NOTED_GLITCHES)
    context.notes.push(`Left out: ${found.length - NOTED_GLITCHES} more of that kind.`);
  const sound = keep(readings, (row) => !Number.isNaN(values[row]));
  askOfLoneJump(context, sound);
  return sound;
}
