/** The topics of one testbed, below its root, and who may use each. */

/** The root, unless the broker's URL has a path. */
export const DEFAULT_ROOT = "fso";

export const unitTopic = (unit: string, leaf: "command" | "report" | "presence"): string => `units/${unit}/${leaf}`;

/** The unit's name in one of its topics. */
export const unitOfTopic = (topic: string): string => topic.split("/").slice(1, 3).join("/");

/** Whatever comes here stops every unit, and can do nothing else. So an operator may write it. */
export const STOP_TOPIC = "stop";

/** The payloads of a presence topic. */
export const ONLINE = "online";
export const OFFLINE = "offline";

export const ROLES = ["watch", "operate", "unit", "control"] as const;
/** The user who runs an embedded broker. It has the rights of `control`, and a new password at each start. */
export const OWNER = "owner";
export type Role = (typeof ROLES)[number];

export interface Rights {
  readonly read: readonly string[];
  readonly write: readonly string[];
}

const ANY_UNIT = "+/+";
const ALL_COMMANDS = unitTopic(ANY_UNIT, "command");
export const ALL_REPORTS = unitTopic(ANY_UNIT, "report");
export const ALL_PRESENCES = unitTopic(ANY_UNIT, "presence");
const FEED = ["console/header", "console/presence", "console/feed", "console/reply/+"];

export const RIGHTS: Readonly<Record<Role, Rights>> = {
  watch: { read: FEED, write: ["console/hello"] },
  operate: { read: [...FEED, ALL_REPORTS, ALL_PRESENCES], write: ["console/hello", "console/command", STOP_TOPIC] },
  unit: { read: [ALL_COMMANDS, ALL_REPORTS, ALL_PRESENCES, STOP_TOPIC], write: [ALL_REPORTS, ALL_PRESENCES] },
  control: { read: ["#"], write: ["#"] },
};

/** Whether a filter takes in a topic, or all that another filter takes in. */
export function covers(filter: string, topic: string): boolean {
  const [wanted, levels] = [filter.split("/"), topic.split("/")];
  for (const [index, level] of wanted.entries()) {
    if (level === "#") return true;
    if (level === "+" ? [undefined, "#"].includes(levels[index]) : level !== levels[index]) return false;
  }
  return wanted.length === levels.length;
}
