/** Makes a policy program of the JavaScript module that is named as its argument. */
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import type { Policy } from "../../controller/planning/policy.js";
import { messageOf } from "../../core/base/errors.js";
import { type Question, type Start, viewOf } from "./lines.js";

const reply = process.stdout.write.bind(process.stdout);
// What the module prints must not pass for an answer.
process.stdout.write = process.stderr.write.bind(process.stderr);

let policy: Policy | undefined;

async function load({ testbed, rates }: Start): Promise<Policy> {
  const exported = await import(pathToFileURL(process.argv[2]).href);
  const given = exported.default ?? exported;
  const made = typeof given === "function" ? await given(testbed, rates) : given;
  if (typeof made?.decide === "function") return made;
  throw new Error("it must export decide, or by default a policy or a function that makes one");
}

async function answer(line: Start | Question): Promise<object> {
  if (line.type === "start") {
    policy = await load(line);
    return { name: policy.name };
  }
  const nodes = await policy?.decide(viewOf(line));
  // JSON would make an empty answer of a Map, and drop a node whose parent is undefined.
  if (nodes instanceof Map) throw new Error("its answer is not an object with node ids as keys");
  const [orphan] = Object.entries(nodes ?? {}).filter(([, wish]) => wish === undefined);
  if (orphan) throw new Error(`it gives ${orphan[0]} no parent`);
  return { nodes };
}

for await (const line of createInterface({ input: process.stdin })) {
  const text = await answer(JSON.parse(line))
    .then((value) => JSON.stringify(value))
    .catch((error) => JSON.stringify({ error: messageOf(error) }));
  reply(`${text}\n`);
}
process.exit();
