/**
 * How `fso stop` reaches a process on this machine. Each that can light a beam listens on a socket which takes a stop
 * and nothing else, so it needs no password, no broker and no file. The request is a line with the stop's token, and
 * the answer is two lines of JSON: who has taken the stop, and then which units have confirmed it.
 */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { statSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { z } from "zod";
import type { Cleanup } from "../../core/base/cleanup.js";
import { WRAP } from "../../protocol/messages.js";
import type { Transport } from "../../protocol/transport.js";
import { listenAs, machineSocket, machineSocketsFrom } from "../../transport/machine-socket.js";
import { isSuspended, ownScope } from "../discovery.js";
import { decode } from "../remote/messages.js";
import { StoppableLines } from "./stoppable-lines.js";
import { type StopResult, type StopTally, stopResultSchema } from "./tally.js";

const takerSchema = z.object({
  version: z.literal(1),
  title: z.string(),
  /** The testbed file, if this process has all of its units. */
  file: z.string().optional(),
  /** The folder of the emulated units' serial ports, if it has them there. */
  ports: z.string().optional(),
  /** The testbed file of a bridge, which has some or all of its real units and none that is emulated. */
  bridged: z.string().optional(),
});
export type StopTaker = Omit<z.output<typeof takerSchema>, "version">;

const ANSWER_TIMEOUT_MS = 10_000;
const prefix = (): string => `fso-stop-${ownScope()}-`;
const pidOfPort = (name: string): number => Number(name.split("-").at(-2));

/** Gives the port's name. On cleanup, a stop that is under way is answered first. */
export async function openStopPort(
  taker: StopTaker,
  stop: (token: number) => Promise<StopTally>,
  cleanup: Cleanup,
): Promise<string> {
  const [sockets, answers] = [new Set<Socket>(), new Set<Promise<unknown>>()];
  const server = createServer((socket) => {
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
    socket.once("data", (bytes) => {
      const token = Number.parseInt(bytes.toString(), 10);
      const answer = stop(token > 0 && token < WRAP ? token : 1).then(({ result }) => {
        socket.end(`${JSON.stringify(result)}\n`);
        answers.delete(answer);
      });
      answers.add(answer);
      socket.write(`${JSON.stringify({ version: 1, ...taker })}\n`);
    });
  });
  const name = `${prefix()}${process.pid}-${randomBytes(4).toString("hex")}`;
  await listenAs(server, name);
  cleanup.defer(async () => {
    server.close();
    await Promise.all(answers);
    for (const socket of sockets) socket.destroySoon();
  });
  return name;
}

/**
 * For a command that is no controller: use the lines that this gives, and `fso stop` reaches its units through them.
 * The command sees that as any other person's stop, in its units' statuses.
 */
export async function stoppable(transport: Transport, taker: StopTaker, cleanup: Cleanup): Promise<Transport> {
  const lines = new StoppableLines(transport);
  await openStopPort(taker, (token) => lines.stop(token), cleanup);
  return lines;
}

/** Those of this user's processes. */
export function stopPorts(): string[] {
  const isOwn = (name: string): boolean =>
    statSync(`/proc/${pidOfPort(name)}`, { throwIfNoEntry: false })?.uid === process.getuid?.();
  return machineSocketsFrom(prefix()).filter(isOwn);
}

/** A stop on its way to one process. */
export class StopRequest {
  readonly pid: number;
  /** Set once the process has taken the stop. */
  taker: StopTaker | undefined;
  /** Whether it was suspended. Nothing else can use the ports that it holds, so it is woken. */
  woken = false;
  /** Undefined if the process did not say in time which units had confirmed. */
  readonly result: Promise<StopResult | undefined>;

  constructor(
    readonly port: string,
    token: number,
  ) {
    this.pid = pidOfPort(port);
    this.result = this.#ask(token);
  }

  async #ask(token: number): Promise<StopResult | undefined> {
    const socket = connect(machineSocket(this.port));
    const timer = setTimeout(() => socket.destroy(new Error("No answer")), ANSWER_TIMEOUT_MS);
    try {
      await once(socket, "connect");
      socket.write(`${token}\n`);
      this.woken = isSuspended(this.pid) && process.kill(this.pid, "SIGCONT");
      for await (const line of createInterface({ input: socket })) {
        if (this.taker) return decode(stopResultSchema, Buffer.from(line));
        this.taker = decode(takerSchema, Buffer.from(line));
      }
    } catch {
      // It has ended, or hangs. The caller goes to its units.
    } finally {
      clearTimeout(timer);
      socket.destroy();
    }
    return undefined;
  }
}
