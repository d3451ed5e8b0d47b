/** The options by which a command is given its weather. */
import { basename } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../core/base/errors.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import type { Wind } from "../../core/weather/rain-front.js";
import { DEFAULT_LEAD_IN_SECONDS, type WeatherPlan } from "../../devices/emulated/weather.js";
import { readWeather, type WeatherChoice, type WeatherRecord } from "../../formats/weather/index.js";
import { QUANTITIES, type Quantity } from "../../formats/weather/table.js";
import { numberIn } from "./common.js";
import { parseFrom, parseTo } from "./cut.js";

export interface WeatherOptions extends WeatherChoice {
  weather?: string;
  leadIn: number;
  wind?: Wind;
  fog?: number;
  scintillation?: number;
  sway?: number;
  /** Live commands add `--speed` themselves. */
  speed?: number;
}

/** Of weather that is made up, not played from a record. */
export const DEFAULT_STORM_SECONDS = 600;

function parseWind(text: string): Wind {
  const parts = text.split(",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  const [metresPerSecond, fromDegrees] = parts;
  if (parts.length === 2 && metresPerSecond >= 0.1 && metresPerSecond <= 200 && Math.abs(fromDegrees) <= 360) {
    return { metresPerSecond, fromDegrees };
  }
  throw new InvalidArgumentError("Give a speed of 0.1 to 200 m/s and the bearing that it blows from, such as 10,270.");
}

function parsePlay(text: string): Quantity[] {
  const words = text.toLowerCase().split(",");
  const play = QUANTITIES.filter((each) => words.includes(each));
  if (play.length === new Set(words).size) return play;
  throw new InvalidArgumentError(`Give one or more of ${QUANTITIES.join(", ")}, joined by commas.`);
}

export function addLeadInOption(command: Command, defaultSeconds = DEFAULT_LEAD_IN_SECONDS): Command {
  return command.option(
    "--lead-in <seconds>",
    "clear air before the weather, not scored",
    numberIn(0, 1e7),
    defaultSeconds,
  );
}

export function addWeatherOptions(command: Command): Command {
  return addAirOptions(
    addLeadInOption(command.option("--weather <rain>", "a record of rain, visibility or Cn² to play")),
  );
}

export function addAirOptions(command: Command): Command {
  command
    .option("--play <what>", `of the record: ${QUANTITIES.join(", ")} (default: what it holds)`, parsePlay)
    .option("--from <time>", "the record's first row to play, as 2024-06-02T17:30 or a date alone", parseFrom)
    .option("--to <time>", "its last row", parseTo)
    .option("--wind <m_per_s,from_degrees>", "let the wind carry the rain across the network", parseWind)
    .option("--fog <visibility_km>", "fog for as long as the weather lasts", numberIn(0.001, 1000));
  return addTurbulenceOptions(command);
}

export function addTurbulenceOptions(command: Command): Command {
  return command
    .option("--scintillation <cn2>", "turbulence in m^(-2/3); 1e-14 is moderate", numberIn(0, 1e-10))
    .option("--sway <urad>", "how far each mast sways, either way", numberIn(0, 100_000));
}

/** The testbed with the fog, turbulence and sway of the options in place of its own. */
export function withAir(
  testbed: Testbed,
  { fog, scintillation, sway }: Pick<WeatherOptions, "fog" | "scintillation" | "sway">,
): Testbed {
  const own = testbed.emulation.weather;
  const weather = {
    ...own,
    fogVisibilityKm: fog ?? own.fogVisibilityKm,
    scintillationCn2: scintillation ?? own.scintillationCn2,
    swayUrad: sway ?? own.swayUrad,
  };
  return { ...testbed, emulation: { ...testbed.emulation, weather } };
}

/** Tells the user what was read of a record, and what is played. */
export async function openWeather(path: string, choice: WeatherChoice): Promise<Omit<WeatherRecord, "notes">> {
  const { notes, ...record } = await readWeather(path, choice);
  for (const note of notes) console.error(note);
  return record;
}

export function refuseChoiceWithoutRecord(choice: WeatherChoice): void {
  const idle = (["play", "from", "to"] as const).find((key) => choice[key]);
  if (idle) throw new InputError(`--${idle} is about a record. Add --weather FILE.`);
}

export async function weatherOf(options: WeatherOptions): Promise<WeatherPlan> {
  const { weather, leadIn, wind, speed } = options;
  if (weather === undefined) refuseChoiceWithoutRecord(options);
  if (wind && weather === undefined) throw new InputError("--wind has no rain to carry. Add --weather RAIN.");
  return { ...(weather !== undefined && (await openWeather(weather, options))), leadInSeconds: leadIn, wind, speed };
}

/** Such as `lab.yaml, storm.csv`. */
export const titleOf = (file: string, { weather }: WeatherOptions): string =>
  [file, weather].flatMap((path) => (path ? [basename(path)] : [])).join(", ");
