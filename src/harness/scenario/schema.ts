/** The scenario file's schema: a testbed, and a timeline of things done to it and things expected of it. */
import { z } from "zod";
import { EVENT_KINDS, eventSchema } from "../../controller/events.js";
import { type OperatorCommand, operatorCommandSchema } from "../../controller/operator.js";
import { POLICIES } from "../../controller/planning/policy.js";
import { snapshotSchema } from "../../controller/snapshot.js";
import { listOf } from "../../core/base/spelling.js";
import { SCHEMES } from "../../core/solver/problem.js";
import { testbedFileSchema } from "../../devices/drivers/catalogue.js";
import { MIN_SCALE } from "../../devices/drivers/linux/index.js";
import { mmPerHourSchema, visibilityKmSchema } from "../commands.js";
import { faultSchema, secondsSchema } from "../faults/kinds.js";
import { boundsSchema } from "./bounds.js";

const isFilled = (section: object): boolean => Object.keys(section).length > 0;
const byName = <T extends z.ZodType>(value: T): z.ZodRecord<z.ZodString, T> =>
  z.record(z.string(), value).refine(isFilled, "is empty. Name at least one");

const eventPatternSchema = z
  .strictObject({
    kind: z.enum(EVENT_KINDS).optional(),
    severity: eventSchema.shape.severity.optional(),
    subject: z.string().optional().describe("A node, a path, a terminal or a unit"),
    says: z.string().min(1).optional().describe("Words in its message"),
  })
  .refine(isFilled, "is empty. Give at least a kind");

const scoreSchema = z
  .strictObject({
    gigabits: boundsSchema.optional(),
    nodeSeconds: boundsSchema.optional(),
    gigabitsPercent: boundsSchema.optional().describe("Of the ideal"),
    nodeSecondsPercent: boundsSchema.optional().describe("Of the ideal"),
    repoints: boundsSchema.optional(),
  })
  .refine(isFilled, "is empty. Give at least one figure");

const lightSchema = z
  .strictObject({ powerDbm: boundsSchema.optional(), ber: boundsSchema.optional() })
  .refine(isFilled, "is empty. Give powerDbm, ber or both");

const routeSchema = z.union([z.enum(["direct", "relayed", "served", "dropped"]), z.array(z.string()).min(1)]);

const conditionsShape = {
  served: boundsSchema.optional().describe("How many nodes are served"),
  capacityGbps: boundsSchema.optional().describe("The sum of the nodes' rates"),
  ratesGbps: byName(boundsSchema).optional().describe("By node, or for all"),
  routes: byName(routeSchema)
    .optional()
    .describe("By node, or for all: a word, or the sites on its way to the backbone"),
  links: byName(lightSchema).optional().describe("By path, such as bb-n4: the light in its worse direction"),
  beams: boundsSchema.optional().describe("How many beams are on"),
  score: scoreSchema.optional().describe("From the end of the lead-in until now"),
  event: eventPatternSchema.optional(),
  mode: snapshotSchema.shape.mode.optional(),
  units: byName(snapshotSchema.shape.units.element.shape.state)
    .optional()
    .describe("By unit, terminal or node, or for all"),
  estimatedRainMmPerHour: boundsSchema.optional(),
  sentGbps: byName(boundsSchema)
    .optional()
    .describe("By node, or for all: its traffic toward the backbone, over the scale"),
  receivedGbps: byName(boundsSchema).optional().describe("By node, or for all: the traffic toward it, over the scale"),
  reachable: byName(z.boolean()).optional().describe("By node, or for all: whether the backbone answers its ping"),
};

const CONDITIONS = Object.keys(conditionsShape);
const hasCondition = (section: object): boolean => CONDITIONS.some((key) => key in section);
const NO_CONDITION = `expects nothing. Give one or more of ${listOf(CONDITIONS, "and")}`;
const spanSchema = secondsSchema.optional().describe("Without this it holds to the end, while the next steps run");

/** A command that takes no settings can be given by its word alone. */
const commandSchema = z.union([
  z.enum(["stop", "resume", "manual", "automatic"]).transform((word): OperatorCommand => ({ do: word })),
  operatorCommandSchema,
]);

function isPattern(text: string): boolean {
  try {
    return RegExp(text) !== undefined;
  } catch {
    return false;
  }
}

const execSchema = z
  .strictObject({
    in: z.string().describe("A node or the backbone"),
    command: z.string().min(1).describe("For sh, in the scenario file's folder"),
    exitCode: z
      .union([z.int().min(0).max(255), z.literal("failure")])
      .optional()
      .describe("Without this, 0"),
    output: z
      .string()
      .min(1)
      .refine(isPattern, "is not a regular expression")
      .optional()
      .describe("A regular expression that must be found in what it prints"),
    seconds: secondsSchema.optional().describe("It must end within this. Without this 60, or never in the background"),
    background: z.boolean().optional().describe("The timeline goes on meanwhile"),
  })
  .refine(
    ({ background, seconds, output, exitCode }) =>
      !background || seconds !== undefined || (output ?? exitCode) === undefined,
    "might never be checked. Give the seconds within which it must end",
  );

const verbsShape = {
  wait: z
    .union([secondsSchema, z.literal("weather")])
    .optional()
    .describe("Seconds, or until the weather is over"),
  rain: z
    .union([
      mmPerHourSchema,
      z.literal("record"),
      z.strictObject({ mmPerHour: mmPerHourSchema, overSeconds: secondsSchema.optional() }),
    ])
    .optional()
    .describe("In mm/h, everywhere; or follow the record again"),
  fog: z.union([z.literal("none"), z.strictObject({ visibilityKm: visibilityKmSchema })]).optional(),
  fault: faultSchema.optional(),
  exec: execSchema.optional().describe("Runs a command inside a site. Needs traffic"),
  heal: z.literal("all").optional(),
  operator: commandSchema.optional().describe("A command that must be accepted"),
  refused: commandSchema.optional().describe("A command that must be refused"),
  expect: z.strictObject(conditionsShape).refine(hasCondition, NO_CONDITION).optional().describe("True now"),
  within: z
    .strictObject({ seconds: secondsSchema, ...conditionsShape })
    .refine(hasCondition, NO_CONDITION)
    .optional()
    .describe("Comes true in time. The timeline goes on as soon as it does"),
  always: z
    .strictObject({
      seconds: spanSchema,
      graceSeconds: secondsSchema.optional().describe("A lapse no longer than this is let pass"),
      ...conditionsShape,
    })
    .refine(hasCondition, NO_CONDITION)
    .refine(({ event }) => event === undefined, "cannot take an event, which is over at once. Use within or never")
    .refine(
      ({ seconds = Infinity, graceSeconds = 0 }) => graceSeconds < seconds,
      "could not fail. Make graceSeconds less than seconds",
    )
    .optional(),
  never: z
    .strictObject({ seconds: spanSchema, ...conditionsShape })
    .refine(hasCondition, NO_CONDITION)
    .optional(),
};

const VERBS = Object.keys(verbsShape);

const stepSchema = z
  .strictObject({
    name: z.string().min(1).max(200).optional().describe("In place of the step's own words"),
    ...verbsShape,
  })
  .refine((step) => VERBS.filter((verb) => verb in step).length === 1, {
    message: `must have exactly one of ${listOf(VERBS, "or")}. Start each step with its own "-"`,
    when: ({ issues }) => issues.length === 0,
  });

export const seedSchema = z
  .int()
  .min(0)
  .max(2 ** 31 - 1);

export const weatherSchema = z.strictObject({
  rain: z
    .union([
      z.string().min(1),
      z.strictObject({
        stepSeconds: secondsSchema.describe("How long each rate lasts"),
        mmPerHour: z.array(mmPerHourSchema).min(1).describe("The rain rates, in order"),
      }),
    ])
    .optional()
    .describe("The path of a record of rain, visibility or Cn², or the rates themselves"),
  leadInSeconds: z.number().min(0).max(1e7).optional().describe("Not scored. 60 before a rain record, else 0"),
  speed: z.number().min(0.001).max(1e6).default(1).describe("How many times faster than life the record plays"),
  wind: z
    .strictObject({
      metresPerSecond: z.number().min(0.1).max(200).describe("How fast the rain is carried across the map"),
      fromDegrees: z.number().min(-360).max(360).describe("Where it comes from: 270 is west"),
    })
    .optional()
    .describe("Without this, the rain is the same everywhere"),
});

export const scenarioSchema = z.strictObject({
  version: z.literal(1).describe("Of the file's format"),
  name: z.string().min(1).max(200).optional().describe("What it shows. Without this, the file's name"),
  testbed: z
    .union([z.string().min(1), testbedFileSchema])
    .optional()
    .describe(
      "A testbed file's path, from this file's folder, or the testbed itself. Without this, the paper's network",
    ),
  scheme: z.enum(SCHEMES).default("lmmf").describe("What makes one plan better than another"),
  policy: z.enum(POLICIES).default("adaptive").describe("How the controller chooses routes"),
  seed: seedSchema.default(1).describe("In virtual time a seed always gives the same run. --seed overrides it"),
  weather: weatherSchema.prefault({}),
  traffic: z
    .strictObject({
      scale: z.number().min(MIN_SCALE).max(1).default(1).describe("Real rates, as a part of the plan's"),
    })
    .optional()
    .describe("Carries real packets, and so runs in real time"),
  timeline: z.array(stepSchema).min(1).max(10_000).describe("The steps, in order"),
});

export type ScenarioFile = z.output<typeof scenarioSchema>;
export type Step = z.output<typeof stepSchema>;
export type Exec = z.output<typeof execSchema>;
export type Conditions = NonNullable<Step["expect"]>;
export type EventPattern = z.output<typeof eventPatternSchema>;
export type RouteWish = z.output<typeof routeSchema>;
