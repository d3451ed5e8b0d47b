import { expect, test } from "vitest";
import { validate } from "../../src/core/base/validate.js";
import { bearing, URAD_PER_DEGREE } from "../../src/core/model/geometry.js";
import { Network } from "../../src/core/testbed/network.js";
import { degreesWarning } from "../../src/core/testbed/places.js";
import { testbedSchema } from "../../src/core/testbed/schema.js";
import { fso, scratchFile } from "../support/cli.js";

const fileOf = (backbone: object, node: object, link = {}) => ({
  version: 1,
  link,
  backbone: { id: "bb", ...backbone },
  nodes: [{ id: "n1", ...node }],
});
const testbedOf = (...parts: Parameters<typeof fileOf>) => validate(fileOf(...parts), testbedSchema, "lab");

test("sites by latitude and longitude are at their true distance and bearing, and parse again", () => {
  // Flinders Peak to Buninyong, the usual worked example of the inverse problem.
  const degrees = (whole: number, minutes: number, seconds: number) => whole + minutes / 60 + seconds / 3600;
  const testbed = testbedOf(
    { lat: -degrees(37, 57, 3.7203), lon: degrees(144, 25, 29.5244) },
    { lat: -degrees(37, 39, 10.1561), lon: degrees(143, 55, 35.3839) },
  );
  expect(new Network(testbed).paths[0].lengthM).toBeCloseTo(54_972.271, 2);
  const { azimuthUrad } = bearing(testbed.backbone, testbed.nodes[0]);
  expect(360 + azimuthUrad / URAD_PER_DEGREE).toBeCloseTo(degrees(306, 52, 5.37), 4);
  expect(testbedSchema.parse(testbed)).toEqual(testbed);
});

test.each([
  [{ x: 0, y: 0 }, { lat: 1, lon: 1 }, "nodes[0].lat needs the backbone's lat and lon"],
  [{ lat: 52, lon: 13 }, { lat: 13, lon: 52 }, "Check the order and the signs"],
  [{ lat: 52, lon: 13 }, { lat: 52.01 }, "nodes[0].lon is missing"],
  [{ lat: 52, lon: 13, x: 0 }, { x: 5, y: 5 }, "backbone.x cannot stand with lat and lon"],
  [{ x: 0, y: 0 }, { x: 5 }, "nodes[0].y is missing"],
])("a place that is in doubt is refused: %j, %j", (backbone, node, message) => {
  expect(() => testbedOf(backbone, node)).toThrow(message);
});

test("degrees typed as x and y draw a warning, and a small bench does not", async () => {
  const file = scratchFile("lab.json", JSON.stringify(fileOf({ x: 13.405, y: 52.52 }, { x: 13.432, y: 52.531 })));
  const { code, stderr } = await fso(["solve", file, "--rain", "0"]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/within 2.9 cm .* write them as lat and lon/)]);
  expect(degreesWarning(testbedOf({ x: 0, y: 0 }, { x: 0.3, y: 0 }))).toBeUndefined();
});

test("rain follows a law of one's own", () => {
  const network = new Network(testbedOf({ x: 0, y: 0 }, { x: 2000, y: 0 }, { rainModel: { k: 2, alpha: 0.5 } }));
  const [path] = network.paths;
  expect(network.lossesInRain(25)(path) - path.clearLossDb).toBeCloseTo(20);
});
