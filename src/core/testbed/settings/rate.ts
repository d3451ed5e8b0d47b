/** A rate in Gbps, as a testbed file gives it. */
import { z } from "zod";
import { parseFraction } from "../../model/ladder.js";

export const rateSchema = z
  .union([z.string(), z.number()])
  .transform((rate) => String(rate).replaceAll(" ", ""))
  .refine((rate) => parseFraction(rate) !== undefined, "must be a positive number or a fraction, such as 0.5 or 2/3");
