/** Real packets through the kernel. A rate that a busy machine may spoil is measured until it is right, or time is up. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { jainIndex } from "../../../src/core/model/fairness.js";
import { FSO, ROOT } from "../../support/cli.js";
import { desk, LONG, PAIR, PATIENCE } from "./support.js";

const PAPER = readFileSync(join(ROOT, "examples/paper.yaml"), "utf8");
const RELAY = readFileSync(join(ROOT, "examples/traffic/relay.yaml"), "utf8");
const ECHO = `import socket
server = socket.create_server(("", 7000)); print("listening", flush=True); peer, _ = server.accept()
while data := peer.recv(99): peer.sendall(data)`;
const CHAT = `import socket, sys
peer = socket.create_connection(("bb", 7000))
for line in sys.stdin: peer.sendall(line.encode()); print(peer.recv(99).decode(), flush=True)`;
const SINK = `import socket, time
port = socket.socket(type=socket.SOCK_DGRAM); port.bind(("", 9000)); total = said = 0
while True:
    total += len(port.recv(2000))
    if time.time() > said + 0.1: said = time.time(); print(total, flush=True)`;
const FLOOD = "while :; do dd if=/dev/zero bs=1472 >/dev/udp/bb/9000; sleep 0.05; done 2>/dev/null";

/** The packets that a site's terminals have taken in. */
const HEARD = "awk '/fso/ { n += $3 } END { print n }' /proc/net/dev";
const receivedBits = (json: string): number => JSON.parse(json).end?.sum_received?.bits_per_second ?? 0;

test.concurrent(
  "on the paper's network, every node gets its share, and TCP outlives a relay",
  LONG,
  async (context) => {
    const { expect } = context;
    const { run, fso, sh, ctl, status } = desk(context);
    await run(PAPER, "--traffic-scale", "0.1", "--record", "run.jsonl");
    const capacityIs = (gbps: number) =>
      expect.poll(async () => (await status()).capacityGbps, PATIENCE).toBeCloseTo(gbps);
    await sh("bb", "for n in 1 2 3 4 5 6 7 8 9; do iperf3 -s -D -p 520$n; done").finished;
    const sharesHold = () =>
      expect
        .poll(async () => {
          const { nodes, fairness } = await status();
          const clients =
            "for n in 1 2 3 4 5 6 7 8 9; do ip netns exec site$n iperf3 -c bb -p 520$n -t 3 -J > $n.json & done";
          const { stdout } = await sh("bb", `${clients}; wait; for n in ?.json; do cat $n; echo @@@; done`).finished;
          const rates = stdout.split("@@@").slice(0, 9).map(receivedBits);
          const parts = rates.map((bits, index) => bits / (nodes[index].rateGbps * 1e8));
          return [parts.filter((part) => !(part >= 0.9 && part <= 1)), Math.abs(jainIndex(rates) - fairness) <= 0.02];
        }, PATIENCE)
        .toEqual([[], true]);

    await capacityIs(9);
    await sharesHold();
    await fso("exec", "bb", "--", "python3", "-c", ECHO).says(/listening/);
    const chat = fso("exec", "n9", "--", "python3", "-c", CHAT);
    const echoes = (word: string): Promise<void> => {
      chat.child.stdin.write(`${word}\n`);
      return chat.says(new RegExp(word));
    };
    await echoes("direct");

    await ctl("rain", "7");
    await capacityIs(5.5);
    await expect.poll(async () => (await sh("n9", "ping -c 1 -w 5 bb").finished).stdout, PATIENCE).toContain("ttl=63");
    await echoes("relayed");
    await sharesHold();
    // At 7 mm/h the best plan of LMMCF has 0.13 dB to spare, which the controller cannot always tell from none.
    await ctl("rain", "6.1");
    await ctl("scheme", "lmmcf");
    await capacityIs(6.667);
    await sharesHold();

    await ctl("rain", "0");
    await expect.poll(async () => (await sh("n9", "ping -c 1 -w 5 bb").finished).stdout, PATIENCE).toContain("ttl=64");
    await echoes("back");
    expect((await fso("report", "run.jsonl", "--out", "run.html").finished).code).toBe(0);
    expect((await sh("bb", "cat run.html").finished).stdout).toMatch(/<b>n9<\/b> share 0\.\d+, sent 0\.\d*[1-9]/);
  },
);

test.concurrent("a node gets 90% of 1 Gbps, and nothing when blocked, dropped or stopped", LONG, async (context) => {
  const { expect } = context;
  const { run, sh, ctl, status, fso } = desk(context);
  const running = await run(PAIR);
  const answers = () => expect.poll(async () => (await sh("n1", "ping -c 1 -w 2 bb").finished).code, PATIENCE).toBe(0);
  /** A raw frame goes round the router's routes and classes, to show what the air itself passes. */
  const framesPassed = async (): Promise<number> => {
    const raw = `import socket; s = socket.socket(socket.AF_PACKET, socket.SOCK_RAW); s.setsockopt(263, 20, 1); s.bind(("fso1", 0)); s.send(bytes(range(2, 66)))`;
    const count = `ip netns exec site0 ${HEARD}`;
    const { stdout } = await sh(
      "n1",
      `${count} && python3 -c '${raw}' && { ping -c 2 -i 0.2 -W 0.2 bb >/dev/null 2>&1; ${count}; }`,
    ).finished;
    const [before, after] = stdout.trim().split("\n").map(Number);
    return after - before;
  };
  const passesNothing = () => expect.poll(framesPassed, PATIENCE).toBe(0);
  await answers();
  await expect.poll(framesPassed, PATIENCE).toBe(3);

  await sh("bb", "iperf3 -s -D").finished;
  for (const way of ["", "-R"]) {
    const gbps = async () => receivedBits((await sh("n1", `iperf3 -c bb -t 2 -J ${way}`).finished).stdout) / 1e9;
    await expect.poll(gbps, PATIENCE).toSatisfy((rate: number) => rate >= 0.9 && rate <= 1);
  }

  await ctl("fault", "crane", "bb-n1");
  await passesNothing();
  await ctl("heal");
  await answers();
  await ctl("rain", "500");
  await expect.poll(async () => (await status()).served, PATIENCE).toBe(0);
  await passesNothing();
  await ctl("rain", "0");
  await answers();
  expect((await fso("stop").finished).code).toBe(0);
  await passesNothing();
  running.child.kill("SIGINT");
  expect((await running.finished).stderr).toBe("");
});

test.concurrent(
  "the example scenario passes: a relay, a restarted router and a dead controller",
  LONG,
  async (context) => {
    const { fso, write } = desk(context);
    const { code, stdout, stderr } = await fso("test", write("relay.yaml", RELAY)).finished;
    context.expect([code, stdout + stderr]).toEqual([0, context.expect.stringContaining("1 passed")]);
  },
);

test.concurrent(
  "a scenario fails on a wrong exit code, wrong output and a command that hangs",
  LONG,
  async (context) => {
    const { fso, write } = desk(context);
    const steps = [
      { command: "exit 3" },
      { command: "hostname", output: "^bb$" },
      { command: "sleep 99", seconds: 1, background: true },
    ];
    const files = steps.map((step, index) =>
      write(`${index}.json`, { version: 1, testbed: PAIR, traffic: {}, timeline: [{ exec: { in: "n1", ...step } }] }),
    );
    const { scenarios } = JSON.parse((await fso("test", ...files, "--json").finished).stdout);
    context.expect(scenarios.map(({ failure }) => failure.findings[0].actual)).toEqual(["3", "n1", "none yet"]);
  },
);

test.concurrent("without error correction, frames are lost by their length", LONG, async (context) => {
  const { run, sh, status } = desk(context);
  // A link that is just this good stays at about one BER, whatever its pointing and its meters' errors.
  const link = { ratesGbps: [1], maxBer: 1e-2, sensitivityDbm: { 1: -26 } };
  const emulation = { errorCorrection: false, mount: { errorMrad: 0 }, transceiver: { readingErrorDb: 0 } };
  await run({ ...PAIR, link, emulation, paths: [{ between: ["bb", "n1"], extraLossDb: 0.3 }] });
  await context.expect.poll(async () => (await status()).served, PATIENCE).toBe(1);
  const answered = async (bytes: number): Promise<number> => {
    const { stdout } = await sh("n1", `ping -q -c 200 -i 0.002 -W 1 -s ${bytes} bb`).finished;
    return Number(stdout.match(/(\d+) received/)?.[1]);
  };
  await context.expect
    .poll(async () => [await answered(16), await answered(1472)], PATIENCE)
    .toSatisfy(([short, long]: number[]) => short > 20 && long < short / 3);
});

test.concurrent("over a storm, the bytes received are the score's gigabits", LONG, async (context) => {
  const { run, sh, write } = desk(context);
  const rows = [0, 3, 8, 12, 8, 2].map((rate, minute) => `2026-01-01T00:0${minute}:00Z,${rate}`);
  const storm = write("storm.csv", ["time,rain_mm_per_h", ...rows].join("\n"));
  const nodes = [
    { id: "near", x: 1500, y: 1000, transceivers: 2 },
    { id: "far", x: 2500, y: 2500 },
  ];
  const running = await run(
    { ...PAIR, nodes },
    ..."--traffic-scale 0.005 --lead-in 35 --speed 12 --json --weather".split(" "),
    storm,
  );
  const senders = `for n in 1 2; do ip netns exec site$n bash -c '${FLOOD}' & done`;
  const sink = sh("bb", `${senders}; python3 -c '${SINK}'`);
  const total = (): number => Number(sink.output.stdout.split("\n").at(-2) ?? 0);
  await running.says(/The weather starts/);
  const before = total();
  const { delivered } = JSON.parse((await running.finished).stdout);
  const part = (8 * (total() - before)) / 0.005 / 1e9 / delivered.gigabits;
  context.expect(Math.abs(part - 1)).toBeLessThan(0.1);
});

test.concurrent(
  "exec passes on input, output and exit codes, and kill -9 leaves nothing behind",
  LONG,
  async (context) => {
    const { expect } = context;
    const { run, fso, sh, folder } = desk(context);
    const host = () =>
      execFileSync("sh", ["-c", "ip -brief link; ip rule; ip netns; cat /etc/hosts"], { encoding: "utf8" });
    const before = host();
    const running = await run(PAIR);
    const cat = sh("n1", "cat; hostname; pwd; exit 7");
    cat.child.stdin.end("hello\n");
    expect(await cat.finished).toMatchObject({ code: 7, stdout: `hello\nn1\n${folder}\n` });
    expect((await fso("exec", "n1", "--", "./no-such-command").finished).code).toBe(127);
    expect(await fso("exec", "n11").finished).toMatchObject({ code: 2, stderr: expect.stringContaining('"n1"') });

    const users = (await sh("bb", "iperf3 -s -D; readlink /proc/self/ns/user").finished).stdout.trim();
    const inside = (pid: string): boolean => {
      try {
        return readlinkSync(`/proc/${pid}/ns/user`) === users && readFileSync(`/proc/${pid}/cmdline`).length > 0;
      } catch {
        return false;
      }
    };
    expect(readdirSync("/proc").filter(inside).length).toBeGreaterThan(2);
    expect(host()).toBe(before);
    running.child.kill("SIGKILL");
    await expect.poll(() => readdirSync("/proc").filter(inside), PATIENCE).toEqual([]);
    expect(await sh("n1", "true").finished).toMatchObject({ code: 1, stderr: expect.stringContaining("No run") });
  },
);

test.concurrent("it says what is missing: a tool, or leave to make namespaces", LONG, async (context) => {
  const { start, write } = desk(context);
  const after = (script: string) =>
    start(
      ...["unshare", "-Urm", "sh", "-c", `${script}; exec "$@"`, "sh"],
      ...[process.execPath, FSO, "run", write("lab.json", PAIR), "--traffic"],
    ).finished;
  const fails = (words: string) => ({ code: 1, stderr: context.expect.stringContaining(words) });
  context
    .expect(await after("echo 0 > /proc/sys/user/max_user_namespaces"))
    .toMatchObject(fails("user.max_user_namespaces"));
  context.expect(await after('mount -t tmpfs none "$(dirname "$(command -v nft)")"')).toMatchObject(fails("nftables"));
});

test.concurrent(
  "on a node of its own, the driver works through a bridge and keeps to what it is given",
  LONG,
  async (context) => {
    const { expect } = context;
    const { start, write } = desk(context);
    const lab = (source: object) => ({
      ...PAIR,
      hardware: { "n1/router": { via: "linux", interfaces: ["eth1"], ...source } },
    });
    write("lab.json", lab({}));
    write("uplink.json", lab({ interfaces: ["eth0"], table: 5 }));
    write("table.json", lab({ table: 6 }));
    const script = `
    node=$1 main=$2; fso() { "$node" "$main" "$@"; }
    routed() { until ip route show table 77 2>/dev/null | grep -q 'via 10.77.0.1 dev eth1'; do sleep 0.1; done; }
    others() { ip route; ip -brief address show eth0; tc qdisc show dev eth0; ip route show table 6; }
    ip link set lo up; ip link add eth0 type veth peer name eth1; ip link set eth0 up; ip link set eth1 up
    ip address add 192.0.2.1/24 dev eth0; ip route add 198.51.100.0/24 dev eth0 table 6
    fso check uplink.json; fso check table.json; before=$(others)
    "$node" "$main" emulate lab.json --listen 127.0.0.1:1883 >/dev/null &
    "$node" "$main" bridge lab.json n1 --broker mqtt://127.0.0.1 >bridge.log & bridge=$!
    until grep -q 'n1/router is on' bridge.log; do sleep 0.1; done
    "$node" "$main" run lab.json --remote --broker mqtt://127.0.0.1 --headless --no-state >/dev/null & run=$!
    routed; ip link set eth1 down; routed; echo mended
    kill -9 $run $bridge; sleep 3; ip route show table 77; tc class show dev eth1
    [ "$before" = "$(others)" ] && echo untouched`;
    const unshare = "unshare -Urn --pid --fork --kill-child --mount-proc".split(" ");
    const { stdout } = await start(...unshare, "sh", "-c", script, "sh", process.execPath, FSO).finished;
    expect(stdout).toMatch(
      /eth0 is in use, as 192.0.2.1.*Routing table 6 is in use.*mended\n10.77.0.0\/16 via 10.77.0.1.*rate 1Gbit.*untouched/s,
    );
  },
);
