/** The options by which `simulate`, `run` and `emulate` are given their weather. */
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../core/base/errors.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import type { Wind } from "../../core/weather/rain-front.js";
import { DEFAULT_LEAD_IN_SECONDS, type WeatherPlan } from "../../devices/emulated/weather.js";
import { readRain } from "../../formats/rain/index.js";
import { numberIn } from "./common.js";

export interface WeatherOptions {
  weather?: string;
  leadIn: number;
  wind?: Wind;
  fog?: number;
  scintillation?: number;
  sway?: number;
  /** Live commands add `--speed` themselves. */
  speed?: number;
}

function parseWind(text: string): Wind {
  const parts = text.split(",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  const [metresPerSecond, fromDegrees] = parts;
  if (parts.length === 2 && metresPerSecond >= 0.1 && metresPerSecond <= 200 && Math.abs(fromDegrees) <= 360) {
    return { metresPerSecond, fromDegrees };
  }
  throw new InvalidArgumentError("Give a speed of 0.1 to 200 m/s and the bearing that it blows from, such as 10,270.");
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
  return addAirOptions(addLeadInOption(command.option("--weather <rain>", "a rain record to play")));
}

export function addAirOptions(command: Command): Command {
  return command
    .option("--wind <m_per_s,from_degrees>", "let the wind carry the rain across the network", parseWind)
    .option("--fog <visibility_km>", "fog for as long as the weather lasts", numberIn(0.001, 1000))
    .option("--scintillation <cn2>", "turbulence in m^(-2/3); 1e-14 is moderate", numberIn(0, 1e-10))
    .option("--sway <urad>", "how far each mast sways, either way", numberIn(0, 100_000));
}

/** The testbed with the fog, turbulence and sway of the options in place of its own. */
export function withAir(testbed: Testbed, { fog, scintillation, sway }: Omit<WeatherOptions, "weather">): Testbed {
  const own = testbed.emulation.weather;
  const weather = {
    ...own,
    fogVisibilityKm: fog ?? own.fogVisibilityKm,
    scintillationCn2: scintillation ?? own.scintillationCn2,
    swayUrad: sway ?? own.swayUrad,
  };
  return { ...testbed, emulation: { ...testbed.emulation, weather } };
}

export async function weatherOf({ weather, leadIn, wind, speed }: WeatherOptions): Promise<WeatherPlan> {
  if (wind && weather === undefined) throw new InputError("--wind has no rain to carry. Add --weather RAIN.");
  return { rain: weather === undefined ? undefined : await readRain(weather), leadInSeconds: leadIn, wind, speed };
}
