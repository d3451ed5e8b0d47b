/** Checks of what a unit says unasked, and of how it reads a line. The commands in them are polls, which do nothing. */

import { flawOf } from "../../protocol/flaws.js";
import { encodeFrame, sealFrame } from "../../protocol/frame.js";
import { BEAT_MS, type Hello, MAX_LINE_BYTES, PROTOCOL_VERSION, wrappedSince } from "../../protocol/messages.js";
import { type Check, type ConformanceSession, Untestable } from "./session.js";

const ABILITIES = {
  transceiver: ["rates", "channels", "floor", "lag"],
  gimbal: ["azMin", "azMax", "elMin", "elMax", "step", "speed"],
  attenuator: ["cdbMax"],
  router: ["terminals"],
} as const;
const STATUS_TYPES = { transceiver: "light", gimbal: "pose", attenuator: "loss", router: "flow" };
const CLOCK_WATCH_MS = 1500;
const CLOCK_TOLERANCE = 0.05;

const textOf = (bytes: Uint8Array): string => Buffer.from(bytes).toString("latin1");
const bytesOf = (text: string): Uint8Array => Buffer.from(text, "latin1");

/** The text of a new poll, up to where its CRC goes. */
const pollBody = ({ probe }: ConformanceSession): string => JSON.stringify(probe.stamp({ t: "poll" })).slice(0, -1);
const pollLine = (session: ConformanceSession): string => textOf(sealFrame(pollBody(session)));

function paddedPoll(session: ConformanceSession, lineBytes: number): Uint8Array {
  const body = pollBody(session);
  const padded = (length: number): Uint8Array => sealFrame(`${body},"pad":"${"x".repeat(length)}"`);
  return padded(lineBytes - padded(0).length);
}

/** The bytes must hold the poll that was made last. */
const taken = (session: ConformanceSession, bytes: Uint8Array): Promise<void> =>
  session.answered(bytes, { ack: session.probe.lastId });

function flawOfHello(hello: Hello): string | undefined {
  const { v, kind, rates, azMin = 0, azMax = 0, elMin = 0, elMax = 0 } = hello;
  const missing = ABILITIES[kind].find((key) => hello[key] === undefined);
  if (v !== PROTOCOL_VERSION) return `"v":${PROTOCOL_VERSION}`;
  if (missing) return `"${missing}", as every ${kind} has`;
  if (rates !== undefined && !/^\d+(-\d+)?(,\d+(-\d+)?)*$/.test(rates)) return '"rates" such as "250000,500000-750000"';
  return azMin > azMax || elMin > elMax ? "each lower limit under its upper one" : undefined;
}

/** The unit's clock, and the two times on ours between which it was read. */
async function readClock(session: ConformanceSession): Promise<{ ms: number; askedMs: number; answeredMs: number }> {
  const { probe } = session;
  const askedMs = probe.clock.nowMs();
  await session.say(new Uint8Array());
  return { ms: probe.hello?.ms ?? 0, askedMs, answeredMs: probe.clock.nowMs() };
}

/** These come before the first claim, which would hide how the unit was found. */
export const FIRST_CHECKS: Check[] = [
  {
    rule: "S1",
    title: "is dark and still before any command",
    leased: false,
    async run(session) {
      const { beam, lock, moving, share } = session.status;
      if (beam && lock) throw new Untestable("it carries a locked link. Switch it off and on first");
      if (beam || moving || share) session.fail("no beam, no share and no motion", [session.status]);
    },
  },
  {
    rule: "R1",
    title: 'answers "who" with a hello',
    leased: false,
    async run(session) {
      await session.say(new Uint8Array());
      session.note('{"t":"who"}, twice');
      const again = session.probe.hello;
      if (again?.unit !== session.hello.unit || again.boot !== session.hello.boot) {
        session.fail('the same "unit" and "boot" each time', [session.hello, again ?? {}]);
      }
    },
  },
  {
    rule: "R2",
    title: "says in its hello what it can do",
    leased: false,
    async run(session) {
      const lacking = flawOfHello(session.hello);
      session.note('{"t":"who"}');
      if (lacking) session.fail(`a hello with ${lacking}`, [session.hello]);
    },
  },
  {
    rule: "R3",
    title: "has a clock that counts milliseconds",
    leased: false,
    async run(session) {
      const first = await readClock(session);
      await session.probe.pause(CLOCK_WATCH_MS);
      const second = await readClock(session);
      const minMs = Math.floor((second.askedMs - first.answeredMs) * (1 - CLOCK_TOLERANCE));
      const maxMs = Math.ceil((second.answeredMs - first.askedMs) * (1 + CLOCK_TOLERANCE));
      const countedMs = wrappedSince(second.ms, first.ms);
      session.note('{"t":"who"}, twice');
      if (countedMs < minMs || countedMs > maxMs) {
        session.fail(`"ms" to rise by ${minMs} to ${maxMs}`, `${first.ms}, then ${second.ms}`);
      }
    },
  },
  {
    rule: "R4",
    title: "sends a status every 500 ms, unasked",
    leased: false,
    async run(session) {
      const type = STATUS_TYPES[session.hello.kind];
      const times: number[] = [];
      while (times.length < 4) {
        const status = await session.probe.nextStatus();
        if (status?.t !== type) return session.fail(`a "${type}" every ${BEAT_MS} ms`, status ? [status] : "nothing");
        times.push(status.ms);
      }
      // One late status may be the fault of a busy host, so the mean counts.
      if (wrappedSince(times[3], times[0]) > 3 * BEAT_MS * 1.2) {
        session.fail(`a status every ${BEAT_MS} ms`, `statuses at ${times.join(", ")} ms`);
      }
    },
  },
];

export const FRAMING_CHECKS: Check[] = [
  {
    rule: "F2",
    title: "drops a frame whose CRC is wrong or missing",
    async run(session) {
      const flipped = (line: string, at: number): string =>
        line.slice(0, at) + (line.at(at) === "0" ? "1" : "0") + line.slice(at + 1);
      await session.ignored(bytesOf(flipped(pollLine(session), -4)));
      await session.ignored(bytesOf(flipped(pollLine(session), -11)));
      await session.ignored(bytesOf(`${pollBody(session)}}\n`));
    },
  },
  {
    rule: "F3",
    title: `takes a line of ${MAX_LINE_BYTES} bytes, and drops a longer one`,
    async run(session) {
      await taken(session, paddedPoll(session, MAX_LINE_BYTES));
      await session.ignored(paddedPoll(session, MAX_LINE_BYTES + 1));
      await session.ignored(paddedPoll(session, 3 * MAX_LINE_BYTES));
    },
  },
  {
    rule: "F4",
    title: "finds a frame after noise or half a frame",
    async run(session) {
      await taken(session, bytesOf(`\x00\xfe\x7fboot noise${pollLine(session)}`));
      await taken(session, bytesOf(pollLine(session).slice(0, 20) + pollLine(session)));
    },
  },
  {
    rule: "F5",
    title: "takes fields in any order, spaces, CR LF, and frames in pieces",
    async run(session) {
      const reversed = Object.entries(session.probe.stamp({ t: "poll" })).reverse();
      await taken(session, encodeFrame(Object.fromEntries(reversed)));
      await taken(session, sealFrame(pollBody(session).replace(/[:,]/g, " $& ")));
      await taken(session, bytesOf(`\n${pollLine(session).replace("\n", "\r\n")}`));
      const line = pollLine(session);
      session.probe.send(bytesOf(line.slice(0, 25)));
      await session.probe.pause(30);
      await taken(session, bytesOf(line.slice(25)));
    },
  },
  {
    rule: "F6",
    title: "drops a line that is not a flat object of integers and text",
    async run(session) {
      for (const value of ["1.5", "true", "[1]", '"a\\n"']) {
        await session.ignored(sealFrame(`${pollBody(session)},"x":${value}`));
      }
    },
  },
  {
    rule: "V1",
    title: "ignores fields that it does not know",
    run: async (session) => void (await session.order({ t: "poll", later: 7, note: "from a later version" })),
  },
];

/** It comes last, since it judges all that was heard. */
export const FORM_CHECK: Check = {
  rule: "F1",
  title: "sends only frames that fit their schemas",
  leased: false,
  async run(session) {
    const { junk, flawed } = session.probe;
    session.note("the commands of all other checks");
    if (junk !== undefined) session.fail("nothing but frames", junk);
    if (flawed) session.fail(`a well-formed "${flawed.t}", but ${flawOf(flawed)}`, [flawed]);
  },
};

/** `presence` is what the broker has retained on the unit's presence topic. */
export function brokerChecks(unit: string, presence: string | undefined): Check[] {
  return [
    {
      rule: "M1",
      title: "uses the topics of its own name, and retains no report",
      leased: false,
      async run(session) {
        session.note(`a subscription to units/${unit}/report`);
        if (session.hello.unit !== unit) session.fail(`a hello with "unit":"${unit}"`, [session.hello]);
        if (session.probe.retained) session.fail("no retained report", [session.probe.retained]);
      },
    },
    {
      rule: "M2",
      title: "keeps its presence on the broker",
      leased: false,
      async run(session) {
        session.note(`a subscription to units/${unit}/presence`);
        if (presence !== "online") session.fail('"online", retained', presence ?? "nothing");
      },
    },
  ];
}
