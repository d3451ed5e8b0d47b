/** Who may do what on a broker, and where secrets may come from. */
import { readFileSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { brokerAt } from "../../src/cli/options/broker.js";
import type { BrokerAddress } from "../../src/transport/mqtt/address.js";
import { BrokerClient } from "../../src/transport/mqtt/client.js";
import { RIGHTS, ROLES, type Role, unitTopic } from "../../src/transport/mqtt/topics.js";
import { scratchFile } from "../support/cli.js";
import { clock, closedAtEnd, GIMBAL, readyClient, subscribed, testBroker, until } from "./support.js";

const passwords = { watch: "w-secret", operate: "o-secret", unit: "u-secret", control: "c-secret" };
const as = (address: BrokerAddress, user: Role): BrokerAddress => ({ ...address, user, password: passwords[user] });
const [COMMAND, REPORT] = [unitTopic(GIMBAL, "command"), unitTopic(GIMBAL, "report")];

afterEach(() => vi.unstubAllEnvs());

test("beyond loopback the embedded broker does not open without passwords", async () => {
  const { broker } = await testBroker();
  // A reserved name, which could not be bound even if the check were gone.
  await expect(broker.listen({ host: "lab.invalid", port: 0 })).rejects.toThrow(
    /needs passwords. Set one or more of FSO_WATCH/,
  );
});

test.each([
  ["no login", {}, /demands a user and password/],
  ["a wrong password", { user: "watch", password: "guess" }, /refused the password of the user "watch"/],
  ["another role's password", { user: "operate", password: passwords.watch }, /refused the password/],
  ["a role that has no password", { user: "control", password: "" }, /refused the password/],
])("%s is refused in words", async (_, login, words) => {
  const { address } = await testBroker({ passwords: { ...passwords, control: undefined } });
  await expect(readyClient({ ...address, ...login })).rejects.toThrow(words);
});

test.each([
  ["watch", "console/hello", "console/command"],
  ["watch", "console/hello", COMMAND],
  ["operate", "console/command", COMMAND],
  ["operate", "console/command", "console/feed"],
  ["unit", REPORT, COMMAND],
  ["unit", REPORT, "console/command"],
] as const)("%s may write %s, but not %s", async (role, allowed, forbidden) => {
  const { address } = await testBroker({ passwords });
  const heard = await subscribed(await readyClient(as(address, "control")), "#");
  const client = await readyClient(as(address, role));
  client.publish(allowed, "yes");
  await until(() => heard.length > 0);
  client.publish(forbidden, "no");
  await until(() => client.problem);
  expect(heard).toEqual([`${allowed} yes`]);
});

test.each([
  ["watch", COMMAND],
  ["operate", "#"],
  ["unit", "console/feed"],
] as const)("%s may not read %s", async (role, filter) => {
  const { address } = await testBroker({ passwords });
  const client = closedAtEnd(new BrokerClient(as(address, role), clock));
  client.subscribe(filter, () => {});
  await expect(client.ready(30_000)).rejects.toThrow(`does not let the user "${role}" read fso/${filter}`);
});

test("the rules that ship for Mosquitto are those of the embedded broker", () => {
  const shipped = readFileSync("examples/network/acl", "utf8")
    .split("\n")
    .filter((line) => /^\w/.test(line));
  const rules = (role: Role, use: "read" | "write"): string[] =>
    RIGHTS[role][use].map((topic) => `topic ${use} fso/${topic}`);
  expect(shipped).toEqual(ROLES.flatMap((role) => [`user ${role}`, ...rules(role, "read"), ...rules(role, "write")]));
});

test("a password comes from the environment or a file, and stays out of the address that is shown", () => {
  vi.stubEnv("FSO_USER", "unit");
  vi.stubEnv("FSO_PASSWORD_FILE", scratchFile("password", "from a file\r\n"));
  expect(brokerAt("lab/east", {})).toMatchObject({
    url: "mqtt://lab:1883/east",
    user: "unit",
    password: "from a file",
  });
  vi.stubEnv("FSO_PASSWORD", "other");
  expect(() => brokerAt("lab", {})).toThrow("Both FSO_PASSWORD and FSO_PASSWORD_FILE are set");
});

test.each(["mqtt://unit:hunter2@lab", "mqtt://unit:hunter2@", "http://unit:hunter2@lab"])(
  "%s is refused without repeating the password",
  (url) => expect(() => brokerAt(url, {})).toThrow(/^The broker's URL(?!.*hunter2)/),
);
