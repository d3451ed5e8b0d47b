/** Mosquitto as examples/network sets it up, but on loopback. It knows no test runner, so a benchmark can use it too. */
import { type ChildProcess, execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { BrokerAddress } from "../../src/transport/mqtt/address.js";
import { parseBrokerUrl } from "../../src/transport/mqtt/address.js";
import type { Role } from "../../src/transport/mqtt/topics.js";

const SETUP = fileURLToPath(new URL("../../examples/network/setup.sh", import.meta.url));
/** Debian puts the broker where only root looks. */
const env = { ...process.env, PATH: [process.env.PATH, "/usr/sbin"].join(delimiter) };

/** The first of the tools that this needs which is not installed. */
export const missingTool = ["mosquitto", "mosquitto_passwd", "openssl"].find(
  (tool) => spawnSync(tool, ["-h"], { env }).error,
);

export class Mosquitto {
  readonly url: string;
  readonly caFile: string;
  readonly #config: string;
  #process: ChildProcess | undefined;

  /** Makes `folder`, with new keys and passwords. */
  constructor(
    private readonly folder: string,
    port: number,
  ) {
    execFileSync("sh", [SETUP, folder, "127.0.0.1"], { env });
    this.url = `mqtts://127.0.0.1:${port}`;
    this.caFile = join(folder, "clients/ca.pem");
    this.#config = join(folder, "mosquitto.conf");
    const shipped = readFileSync(this.#config, "utf8");
    const local = shipped.replace(/^listener 8883$/m, `listener ${port} 127.0.0.1`);
    if (local === shipped)
      throw new Error("The listener in mosquitto.conf was not found, so it cannot be kept to loopback");
    // Started by root it would become another user, who may not read the folder.
    writeFileSync(this.#config, `${local}user ${userInfo().username}\n`);
  }

  /** For a command's line. */
  get options(): string[] {
    return ["--broker", this.url, "--ca", this.caFile];
  }

  /** For a command's environment. */
  login(role: Role): { FSO_USER: string; FSO_PASSWORD_FILE: string } {
    return { FSO_USER: role, FSO_PASSWORD_FILE: join(this.folder, `clients/${role}.password`) };
  }

  address(user: Role): BrokerAddress {
    const password = readFileSync(this.login(user).FSO_PASSWORD_FILE, "utf8").trim();
    return { ...parseBrokerUrl(this.url), user, password, ca: readFileSync(this.caFile, "utf8") };
  }

  start(): Promise<void> {
    const broker = spawn("mosquitto", ["-c", this.#config], { env, stdio: ["ignore", "ignore", "pipe"] });
    this.#process = broker;
    let log = "";
    return new Promise((resolve, reject) => {
      broker.stderr.on("data", (text) => {
        log = (log + text).slice(-2000);
        if (/ running/.test(log)) resolve();
      });
      broker.on("close", () => reject(new Error(`Mosquitto did not start:\n${log}`)));
    });
  }

  /** As a crash would: no will is sent. */
  async close(): Promise<void> {
    const broker = this.#process;
    this.#process = undefined;
    if (broker?.kill("SIGKILL")) await once(broker, "close");
  }
}
