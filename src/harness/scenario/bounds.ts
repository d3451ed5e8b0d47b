/** A figure that is expected: one value, or a range. */
import { z } from "zod";
import { parseFraction } from "../../core/model/ladder.js";

/** Figures this near count as equal, so that 0.6667 stands for 2/3. */
const TOLERANCE = 0.0005;

const fractionSchema = z
  .string()
  .refine((text) => !Number.isNaN(numberOf(text)), "must be a number, or a fraction such as 2/3");
const figureSchema = z.union([z.number(), fractionSchema]);

export const boundsSchema = z.union([
  z.number(),
  fractionSchema,
  z
    .strictObject({ atLeast: figureSchema.optional(), atMost: figureSchema.optional() })
    .refine((range) => Object.keys(range).length > 0, "needs atLeast, atMost or both")
    .refine(
      ({ atLeast = -Infinity, atMost = Infinity }) => !(numberOf(atLeast) > numberOf(atMost)),
      "has atLeast above atMost",
    ),
]);

export type Bounds = z.output<typeof boundsSchema>;

function numberOf(figure: number | string): number {
  if (typeof figure === "number") return figure;
  const fraction = parseFraction(figure.replaceAll(" ", ""));
  return fraction ? fraction.numerator / fraction.denominator : Number(figure.trim() || Number.NaN);
}

export function isWithin(value: number, bounds: Bounds): boolean {
  const { atLeast = -Infinity, atMost = Infinity } =
    typeof bounds === "object" ? bounds : { atLeast: bounds, atMost: bounds };
  const slack = TOLERANCE * Math.min(1, Math.abs(value));
  return value + slack >= numberOf(atLeast) && value - slack <= numberOf(atMost);
}

/** Such as `2/3`, `at least 8` or `5 to 7`. */
export function boundsText(bounds: Bounds): string {
  if (typeof bounds !== "object") return String(bounds);
  const { atLeast, atMost } = bounds;
  if (atMost === undefined) return `at least ${atLeast}`;
  return atLeast === undefined ? `at most ${atMost}` : `${atLeast} to ${atMost}`;
}
