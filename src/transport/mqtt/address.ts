/** Where a broker is, how to log in to it, and what to tell the user when that fails. */
import { InputError, messageOf } from "../../core/base/errors.js";
import { printable } from "../../core/base/text.js";
import { tlsProblem } from "./tls-problems.js";
import { DEFAULT_ROOT } from "./topics.js";

export interface BrokerAddress {
  /** For people to read, and to parse again. Never holds a secret. */
  readonly url: string;
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
  /** The first levels of every topic. */
  readonly root: string;
  readonly user?: string;
  readonly password?: string;
  /** The certificates to trust, as PEM, in place of the system's. */
  readonly ca?: string;
  /** A client certificate and its key, as PEM. */
  readonly cert?: string;
  readonly key?: string;
  /** Where those two were read, for another command of this user to find them. */
  readonly certFiles?: { readonly cert: string; readonly key: string };
}

const DEFAULT_PORTS: Record<string, number> = { "mqtt:": 1883, "mqtts:": 8883 };
const FORM = "Write mqtt://HOST[:PORT][/ROOT], or mqtts:// for TLS";

/** No error repeats the text, which may hold a password. */
export function parseBrokerUrl(text: string): BrokerAddress {
  const whole = text.includes("://") ? text : `mqtt://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (!url?.hostname || url.port === "0" || url.search || url.hash || !Object.hasOwn(DEFAULT_PORTS, url.protocol)) {
    throw new InputError(`The broker's URL cannot be read. ${FORM}.`);
  }
  if (url.password) {
    throw new InputError(
      "The broker's URL holds a password, which other users of this machine can see. Put it in FSO_PASSWORD, or in a file that FSO_PASSWORD_FILE names.",
    );
  }
  const root = url.pathname.replace(/^\/|\/$/g, "") || DEFAULT_ROOT;
  if (!/^[\w.-]+(\/[\w.-]+)*$/.test(root) || !/^[\w.-]*$/.test(url.username)) {
    throw new InputError(
      "The user and root in a broker's URL may hold only letters, digits, dots, dashes and underscores.",
    );
  }
  const port = Number(url.port || DEFAULT_PORTS[url.protocol]);
  return {
    url: `${url.protocol}//${url.hostname}:${port}${root === DEFAULT_ROOT ? "" : `/${root}`}`,
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port,
    tls: url.protocol === "mqtts:",
    root,
    user: url.username || undefined,
  };
}

export interface BrokerProblem {
  readonly message: string;
  /** The broker answered, and trying again will not help until someone changes a setting. */
  readonly lasting: boolean;
}

const BAD_LOGIN_CODES = [4, 5];
const NETWORK_FAULTS: Record<string, string> = {
  ECONNREFUSED: "nothing listens there",
  ENOTFOUND: "there is no such host",
  EAI_AGAIN: "the host's name cannot be looked up",
  EHOSTUNREACH: "there is no route to the host",
  ENETUNREACH: "there is no route to the host",
};

/** Words the end of a connection, or of an attempt at one. */
export function brokerProblem({ url, user, tls, cert }: BrokerAddress, error: unknown, wasUp: boolean): BrokerProblem {
  const code = (error as { code?: string | number } | undefined)?.code ?? "";
  const problem = (text: string, lasting = false): BrokerProblem => ({
    message: printable(`The broker ${url} ${text}.`),
    lasting,
  });
  if (BAD_LOGIN_CODES.includes(Number(code))) {
    return user === undefined
      ? problem("demands a user and password. Set FSO_USER, and FSO_PASSWORD or FSO_PASSWORD_FILE", true)
      : problem(`refused the password of the user "${user}". Check FSO_USER and FSO_PASSWORD`, true);
  }
  const ofTls = tlsProblem(error, String(code), cert);
  if (ofTls) return problem(...ofTls);
  if (wasUp) return problem(`was lost: ${error ? messageOf(error) : "it closed the connection"}`);
  const otherKind = tls ? "If that port has no TLS, use mqtt://" : "If that port has TLS, use mqtts://";
  if (Object.hasOwn(NETWORK_FAULTS, code))
    return problem(`cannot be reached: ${NETWORK_FAULTS[code]}. Check the URL, and that the broker runs`);
  return problem(`did not answer as a broker (${error ? messageOf(error).trim() : "it hung up"}). ${otherKind}`);
}
