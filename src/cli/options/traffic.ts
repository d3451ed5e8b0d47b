/** The options that have a run carry real packets. */
import type { Command } from "commander";
import { InputError } from "../../core/base/errors.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { MIN_SCALE } from "../../devices/drivers/linux/index.js";
import { numberIn } from "./common.js";

export interface TrafficOptions {
  traffic?: boolean;
  trafficScale?: number;
}

export function addTrafficOptions(command: Command): Command {
  return command
    .option("--traffic", "carry IP packets between the sites, for `fso exec` (Linux)")
    .option("--traffic-scale <factor>", "their rates, as a part of the plan's (default: 1)", numberIn(MIN_SCALE, 1));
}

/** Undefined if no packets are to be carried. */
export function trafficScaleOf({ traffic, trafficScale }: TrafficOptions): number | undefined {
  if (!traffic && trafficScale !== undefined) throw new InputError("--traffic-scale needs --traffic.");
  return traffic ? (trafficScale ?? 1) : undefined;
}

export function trafficNotices({ backbone, nodes }: Testbed, options: TrafficOptions): string[] {
  const scale = trafficScaleOf(options);
  if (scale === undefined) return [];
  const rates = `A share of 1 Gbps carries ${Number((1000 * scale).toPrecision(6))} Mbit/s.`;
  return [`Packets are carried. ${rates} Try \`fso exec ${nodes.at(-1)?.id} -- ping ${backbone.id}\`.`];
}
