/** Client certificates, and certificates out of their time, against Mosquitto. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { pairWith } from "../../devices/drivers/support.js";
import { fso, scratchFolder, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { freePort, lab, serve } from "../drivers/support.js";

const DAY_S = 86_400;
const NEW_KEY = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
const CONFIG = `[ca]
default_ca = own
[own]
database = index
serial = serial
new_certs_dir = .
default_md = sha256
unique_subject = no
policy = any
x509_extensions = names
[any]
commonName = supplied
[names]
subjectAltName = IP:127.0.0.1
`;

/** An authority in a folder of its own, which gives out NAME.pem and NAME.key for a span of seconds from now. */
function authority() {
  const cwd = scratchFolder();
  const openssl = (words: string): unknown => execFileSync("openssl", words.split(" "), { cwd, stdio: "pipe" });
  const stamp = (seconds: number): string =>
    new Date(Date.now() + 1000 * seconds).toISOString().replace(/[-:T]|\.\d+/g, "");
  for (const [name, text] of Object.entries({ config: CONFIG, index: "", serial: "01\n" }))
    writeFileSync(join(cwd, name), text);
  for (const name of ["ca", "stranger"])
    openssl(`req -x509 ${NEW_KEY} -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`);
  const issue = (name: string, fromS = -DAY_S, toS = DAY_S): void => {
    openssl(`req ${NEW_KEY} -subj /CN=${name} -keyout ${name}.key -out request`);
    const span = `-startdate ${stamp(fromS)} -enddate ${stamp(toS)}`;
    openssl(`ca -batch -notext -config config -cert ca.pem -keyfile ca.key -in request -out ${name}.pem ${span}`);
  };
  const broker = async (...more: string[]): Promise<string> => {
    const port = await freePort();
    const files = [`cafile ${cwd}/ca.pem`, `certfile ${cwd}/broker.pem`, `keyfile ${cwd}/broker.key`];
    const lines = [
      `listener ${port} 127.0.0.1`,
      ...files,
      "allow_anonymous true",
      `user ${userInfo().username}`,
      ...more,
    ];
    writeFileSync(join(cwd, "mosquitto.conf"), `${lines.join("\n")}\n`);
    await serve("mosquitto", ["-c", join(cwd, "mosquitto.conf")], port);
    return `mqtts://127.0.0.1:${port}`;
  };
  const scan = async (url: string, words = ""): Promise<string> =>
    (await fso(["scan", url, "--ca", "ca.pem", ...words.split(" ").filter(Boolean)], { cwd })).stderr;
  return { cwd, issue, broker, scan };
}

describe("TLS", { timeout: 120_000 }, () => {
  test("a broker that demands a client certificate takes a good one, and each bad one is named", async (context) => {
    needs(context, "mosquitto", "openssl");
    const { issue, broker, scan } = authority();
    for (const name of ["broker", "unit"]) issue(name);
    issue("old", -2 * DAY_S, -DAY_S);
    const url = await broker("require_certificate true", "use_identity_as_username true");
    const answers = {
      "--cert unit.pem --key unit.key": "No unit was found.",
      "": "demands a client certificate. Give one with --cert",
      "--cert old.pem --key old.key": "refused the client certificate as expired",
      "--cert stranger.pem --key stranger.key": "from the authority that the broker trusts",
      "--cert unit.pem --key old.key": "old.key: is not the key of the certificate in unit.pem",
      "--cert unit.pem": "unit.pem: holds no private key",
    };
    for (const [words, answer] of Object.entries(answers)) expect(await scan(url, words)).toContain(answer);
  });

  test("fso stop uses the client certificate of a run that has died", async (context) => {
    needs(context, "mosquitto", "openssl");
    const { cwd, issue, broker } = authority();
    for (const name of ["broker", "unit"]) issue(name);
    const login = [
      "--broker",
      await broker("require_certificate true"),
      ..."--ca ca.pem --cert unit.pem --key unit.key".split(" "),
    ];
    const options = lab(pairWith({}), cwd);
    await startFso(["emulate", "lab.yaml", ...login], options).waitFor(/mqtts:/);
    const run = startFso(["run", "lab.yaml", "--remote", "--headless", ...login], options);
    await run.waitFor(/n1 is served/);
    run.child.kill("SIGKILL");
    await run.finished;
    expect(await fso(["stop"], options)).toMatchObject({ code: 0, stdout: expect.stringMatching(/\b4\b/) });
  });

  test("a broker's certificate that has expired is named as such", async (context) => {
    needs(context, "mosquitto", "openssl");
    const { issue, broker, scan } = authority();
    issue("broker", -2 * DAY_S, -DAY_S);
    expect(await scan(await broker())).toMatch(/has a certificate that has expired.*clock says/);
  });

  test("a bridge whose clock is before the certificate's time keeps trying", async (context) => {
    needs(context, "mosquitto", "openssl");
    const { cwd, issue, broker } = authority();
    issue("broker", 10);
    const options = lab(pairWith({ "n1/gimbal-1": { via: "serial", path: "unplugged" } }), cwd);
    const bridge = startFso(["bridge", "lab.yaml", "--broker", await broker(), "--ca", "ca.pem"], options);
    await bridge.waitFor(/not valid yet.*Waiting for it.*Bridging 1 unit/s);
  });
});
