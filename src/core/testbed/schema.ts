/** The testbed file's schema. A parsed testbed is plain data with every default filled in, and parses again. */

import { z } from "zod";
import { distanceM } from "../model/geometry.js";
import { ladderOf } from "../model/ladder.js";
import { checkHardware, checkOptics, checkTerminals } from "./bench-checks.js";
import { onMap } from "./places.js";
import type { DriverDescriptions } from "./settings/drivers.js";
import { hardwareSchemaWith } from "./settings/hardware.js";
import { type Complain, shapeSchema, type Testbed, type TestbedInput } from "./testbed.js";

function checkSites({ backbone, nodes }: Testbed, complain: Complain): void {
  nodes.forEach((node, index) => {
    const earlier = [backbone, ...nodes.slice(0, index)];
    if (earlier.some((site) => site.id === node.id)) {
      complain(["nodes", index, "id"], `repeats the id "${node.id}". Give each node its own`);
    }
    const twin = earlier.find((site) => distanceM(site, node) === 0);
    if (twin) complain(["nodes", index], `is at the same place as "${twin.id}". Move one of them`);
  });
}

function checkPaths({ backbone, nodes, paths }: Testbed, complain: Complain): void {
  const ids = new Set([backbone, ...nodes].map((site) => site.id));
  const seen = new Set<string>();
  paths.forEach(({ between }, index) => {
    const place = ["paths", index, "between"];
    between.forEach((id, end) => {
      if (!ids.has(id)) complain([...place, end], `names "${id}", which is neither a node nor the backbone`);
    });
    if (between[0] === between[1]) complain(place, `names "${between[0]}" twice. A path joins two places`);
    const key = between.toSorted().join(" and ");
    if (seen.has(key)) complain(place, `repeats the path between ${key}. Merge the two entries`);
    seen.add(key);
  });
}

function checkLadder({ link }: Testbed, complain: Complain): void {
  const { kbps, labels, parts } = ladderOf(link.ratesGbps);
  const place = ["link", "ratesGbps"];
  const repeated = kbps.findIndex((rate, level) => rate === kbps[level - 1]);
  if (repeated >= 0) complain(place, `lists the rate ${labels[repeated]} twice`);
  if (kbps.some((rate) => rate < 1 || rate > 1e9)) complain(place, "must lie between 0.000001 and 1000 Gbps");
  if (parts.some((count) => count > 1e9)) complain(place, "has too many unlike fractions to add exactly. Round them");
}

export function testbedSchemaWith(drivers: DriverDescriptions): z.ZodType<Testbed, TestbedInput> {
  return shapeSchema.extend({ hardware: hardwareSchemaWith(drivers) }).transform((shape, context): Testbed => {
    const transceivers = shape.backbone.transceivers ?? shape.nodes.length;
    const complain: Complain = (path, message) => context.addIssue({ code: "custom", path, message });
    const sites = [{ ...shape.backbone, transceivers }, ...shape.nodes].map((site, index) =>
      onMap(site, shape.backbone, (path, message) =>
        complain([...(index === 0 ? ["backbone"] : ["nodes", index - 1]), ...path], message),
      ),
    );
    if (!sites.every((site) => site !== undefined)) return z.NEVER;
    const testbed = { ...shape, backbone: sites[0], nodes: sites.slice(1) };
    for (const check of [checkSites, checkPaths, checkLadder, checkOptics, checkHardware, checkTerminals])
      check(testbed, complain, drivers);
    return testbed;
  });
}

/** Knows no driver. What a user wrote is read with `testbedFileSchema`, of the drivers' catalogue. */
export const testbedSchema = testbedSchemaWith({});
