/** How a command is told of a broker, and where it gets its secrets: never from the command line. */
import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../core/base/errors.js";
import { readText } from "../../formats/text-file.js";
import type { BrokerPlan } from "../../runtime/connections.js";
import { allNotes } from "../../runtime/discovery.js";
import { type BrokerAddress, parseBrokerUrl } from "../../transport/mqtt/address.js";
import type { Listener } from "../../transport/mqtt/broker.js";
import { OWNER, ROLES } from "../../transport/mqtt/topics.js";

export interface LoginOptions {
  ca?: string;
  cert?: string;
  key?: string;
}

const TLS_OPTIONS = ["ca", "cert", "key"] as const;

/** The first option that was given which only a broker with TLS can use. */
export const tlsOptionIn = (options: LoginOptions): string | undefined =>
  TLS_OPTIONS.filter((name) => options[name] !== undefined).map((name) => `--${name}`)[0];

export interface BrokerOptions extends LoginOptions {
  broker?: string;
  listen?: Listener;
}

export function addLoginOptions(command: Command): Command {
  return command
    .option("--ca <file>", "trust this certificate authority for an mqtts:// broker")
    .option("--cert <file>", "show this client certificate to an mqtts:// broker")
    .option("--key <file>", "its private key, unless that is in the same file")
    .addHelpText("after", "\nA broker's login comes from FSO_USER, and FSO_PASSWORD or FSO_PASSWORD_FILE.");
}

export function addBrokerOption(command: Command): Command {
  return addLoginOptions(command.option("--broker <url>", "an MQTT broker, such as mqtt://lab:1883 or mqtts://lab"));
}

export function parseListener(text: string): Listener {
  const [, host = "127.0.0.1", port] = text.match(/^(?:\[?([\w.:-]+?)\]?:)?(\d{1,5})$/) ?? [];
  if (Number(port) <= 65_535) return { host, port: Number(port) };
  throw new InvalidArgumentError("Give a port, or an address and a port such as 0.0.0.0:1883.");
}

export function addListenOption(command: Command): Command {
  return command.option(
    "--listen <[host:]port>",
    "open the embedded broker here; beyond loopback it needs passwords",
    parseListener,
  );
}

/** The value of a variable, or else the first line of the file that NAME_FILE names. */
function secret(name: string): string | undefined {
  const [value, path] = [process.env[name], process.env[`${name}_FILE`]];
  if (value && path) throw new InputError(`Both ${name} and ${name}_FILE are set. Unset one.`);
  if (!path) return value || undefined;
  const [line] = readText(path, 1).split("\n");
  if (line === "") throw new InputError(`${path}: has no password on its first line.`);
  return line;
}

function readCertificates(path: string): string {
  const pem = readText(path, 2);
  try {
    new X509Certificate(pem);
    return pem;
  } catch {
    throw new InputError(`${path}: is not a certificate in PEM form, which starts "-----BEGIN CERTIFICATE-----".`);
  }
}

function readClientCertificate({ cert, key }: LoginOptions): Pick<BrokerAddress, "cert" | "key" | "certFiles"> {
  if (cert === undefined) {
    if (key !== undefined) throw new InputError("--key is the key of a client certificate. Add --cert FILE.");
    return {};
  }
  const [certPem, keyPem] = [readCertificates(cert), readText(key ?? cert, 2)];
  let privateKey: KeyObject;
  try {
    // Without a passphrase of its own, OpenSSL would ask the terminal for one.
    privateKey = createPrivateKey({ key: keyPem, passphrase: "" });
  } catch {
    const advice = keyPem.includes("ENCRYPTED")
      ? "Take its passphrase off with `openssl pkey`"
      : "Name one with --key FILE";
    throw new InputError(`${key ?? cert}: holds no private key in PEM form that can be read. ${advice}.`);
  }
  if (!new X509Certificate(certPem).checkPrivateKey(privateKey)) {
    throw new InputError(`${key ?? cert}: is not the key of the certificate in ${cert}.`);
  }
  return { cert: certPem, key: keyPem, certFiles: { cert: resolve(cert), key: resolve(key ?? cert) } };
}

/** A broker's address, with the login from the environment. */
export function brokerAt(url: string, options: LoginOptions): BrokerAddress {
  const [{ ca }, tlsOption] = [options, tlsOptionIn(options)];
  const address = parseBrokerUrl(url);
  const [user, password] = [address.user ?? (process.env.FSO_USER || undefined), secret("FSO_PASSWORD")];
  if (password !== undefined && user === undefined)
    throw new InputError("A password is set, but no user. Set FSO_USER.");
  if (tlsOption && !address.tls)
    throw new InputError(`${tlsOption} needs a broker with TLS, and ${address.url} has none. Write mqtts://.`);
  return {
    ...address,
    user,
    password,
    ca: ca === undefined ? undefined : readCertificates(ca),
    ...readClientCertificate(options),
  };
}

/** As `brokerAt`, with what a controller of this user has noted of that broker: its owner's login, and its certificates. */
export function loginAt(url: string, login: LoginOptions): BrokerAddress {
  const address = brokerAt(url, login);
  const { ownerPassword, ca, certFiles = {} } = allNotes().find((note) => note.url === address.url) ?? {};
  if (ownerPassword) return { ...address, user: OWNER, password: ownerPassword };
  return { ...address, ca: address.ca ?? ca, ...(address.cert ? {} : readClientCertificate(certFiles)) };
}

/** The passwords that the embedded broker demands. */
function rolePasswords(): Listener["passwords"] {
  return Object.fromEntries(ROLES.map((role) => [role, secret(`FSO_${role.toUpperCase()}_PASSWORD`)]));
}

/** The broker that the options name, or else an embedded one. */
export function brokerPlanOf({ broker, listen, ...login }: BrokerOptions): BrokerPlan {
  if (broker !== undefined) {
    if (listen) throw new InputError("--listen opens the embedded broker, and --broker names another. Keep one.");
    return { broker: brokerAt(broker, login) };
  }
  const tlsOption = tlsOptionIn(login);
  if (tlsOption) throw new InputError(`${tlsOption} needs a broker with TLS. Add --broker mqtts://HOST.`);
  const passwords = rolePasswords();
  return { passwords, listen: listen && { ...listen, passwords } };
}
