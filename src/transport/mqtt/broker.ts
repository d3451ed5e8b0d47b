/** The embedded broker. It is open on loopback, and gives each role its own rights wherever it has passwords. */
import { createHash, timingSafeEqual } from "node:crypto";
import { type AddressInfo, BlockList, createServer, isIP, type Server, type Socket } from "node:net";
import { Aedes, type Client } from "aedes";
import { InputError, messageOf, RunError } from "../../core/base/errors.js";
import { type BrokerAddress, parseBrokerUrl } from "./address.js";
import { covers, DEFAULT_ROOT, OWNER, RIGHTS, ROLES, type Role } from "./topics.js";

export interface Listener {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** With any, a client must log in as one of these roles. */
  readonly passwords?: Partial<Record<Role | typeof OWNER, string>>;
}

export interface Broker {
  /** Opens a port, and gives its address. */
  listen(listener: Listener): Promise<BrokerAddress>;
  close(): Promise<void>;
}

/** A subscriber that is further behind is cut off. Below it, no publisher ever waits for a subscriber. */
const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;
/** The most that a client may send without completing a packet: before it has logged in, and after. */
const MAX_UNREAD_BYTES = { stranger: 64 * 1024, known: 2 * MAX_BACKLOG_BYTES };
const MAX_CONNECTIONS = 4096;
const CONNECT_TIMEOUT_MS = 5000;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");
const isLoopback = (host: string): boolean =>
  host === "localhost" || (isIP(host) !== 0 && LOOPBACK.check(host, isIP(host) === 6 ? "ipv6" : "ipv4"));

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: "another program has that port. Stop it, or choose another with --listen",
  EADDRNOTAVAIL: "this machine has no such address",
  EACCES: "this user may not open that port. Choose one above 1023",
};

interface Visitor {
  readonly passwords: Listener["passwords"];
  role?: Role;
  /** Of its socket, at its last whole packet. */
  bytesRead: number;
}

const digest = (secret: string | Buffer): Buffer => createHash("sha256").update(secret).digest();

function roleOf({ passwords }: Visitor, user: string | undefined, password: Buffer | undefined): Role | undefined {
  if (!passwords) return "control";
  const role = user === OWNER ? OWNER : ROLES.find((each) => each === user);
  const expected = role && passwords[role];
  if (!expected || !password || !timingSafeEqual(digest(expected), digest(password))) return undefined;
  return role === OWNER ? "control" : role;
}

class EmbeddedBroker implements Broker {
  readonly #visitors = new Map<Client["conn"], Visitor>();
  readonly #servers: Server[] = [];
  readonly aedes = new Aedes({
    connectTimeout: CONNECT_TIMEOUT_MS,
    // With a limit, aedes passes on only so many messages a turn, and queues the rest without bound.
    concurrency: 0,
    preConnect: (_, packet, done) => {
      // A session that outlived its connection would queue commands, without bound.
      packet.clean = true;
      done(null, true);
    },
    authenticate: (client, user, password, done) => {
      const visitor = this.#visitors.get(client.conn);
      if (visitor) visitor.role = roleOf(visitor, user, password as Buffer | undefined);
      done(null, visitor?.role !== undefined);
    },
    authorizePublish: (client, packet, done) => {
      // Only what describes a state is kept: a command must never wait for a later subscriber.
      packet.retain &&= /\/(presence|header)$/.test(packet.topic);
      done(client && this.#may(client, "write", packet.topic) ? null : new Error("not allowed"));
    },
    authorizeSubscribe: (client, wish, done) => done(null, this.#may(client, "read", wish.topic) ? wish : null),
    authorizeForward: (client, packet) => {
      if (client.conn.writableLength < MAX_BACKLOG_BYTES) return packet;
      client.conn.destroy();
      return null;
    },
  });
  /** Outlives the socket, for the will. */
  readonly #roles = new WeakMap<Client, Role | undefined>();

  constructor() {
    this.aedes.on("client", (client) => {
      this.#roles.set(client, this.#visitors.get(client.conn)?.role);
      // aedes takes a message for a duplicate when a later one overtakes it, as any does a retained one.
      Object.assign(client, { duplicates: new Proxy({}, { set: () => true }) });
    });
    this.aedes.on("ping", (_, client) => this.#heardFrom(client));
  }

  async listen({ host, port, passwords = {} }: Listener): Promise<BrokerAddress> {
    const guarded = Object.values(passwords).some(Boolean);
    const named = isIP(host) === 6 ? `[${host}]` : host;
    if (!guarded && !isLoopback(host)) {
      const names = ROLES.map((role) => `FSO_${role.toUpperCase()}_PASSWORD`).join(", ");
      throw new InputError(
        `A broker on ${named} can be reached from other machines, so it needs passwords. Set one or more of ${names}.`,
      );
    }
    // aedes holds a publisher back while any subscriber's socket is over this mark.
    const options = { noDelay: true, highWaterMark: 4 * MAX_BACKLOG_BYTES };
    const server = createServer(options, (socket) => this.#admit(socket, guarded ? passwords : undefined));
    server.maxConnections = MAX_CONNECTIONS;
    await new Promise<void>((resolve, reject) => {
      server.listen({ host, port, backlog: MAX_CONNECTIONS }, resolve).on("error", (error: NodeJS.ErrnoException) => {
        const cause = LISTEN_FAULTS[error.code ?? ""] ?? messageOf(error);
        reject(new RunError(`The broker cannot listen on ${named}:${port}: ${cause}.`));
      });
    });
    this.#servers.push(server);
    return parseBrokerUrl(`mqtt://${named}:${(server.address() as AddressInfo).port}`);
  }

  async close(): Promise<void> {
    const closed = this.#servers.splice(0).map((server) => new Promise((resolve) => server.close(resolve)));
    await new Promise<void>((resolve) => this.aedes.close(resolve));
    for (const socket of this.#visitors.keys()) socket.destroy();
    await Promise.all(closed);
  }

  #admit(socket: Socket, passwords: Listener["passwords"]): void {
    const visitor: Visitor = { passwords, bytesRead: 0 };
    this.#visitors.set(socket, visitor);
    socket.on("close", () => this.#visitors.delete(socket));
    this.aedes.handle(socket);
    socket.on("readable", () => {
      if (socket.bytesRead - visitor.bytesRead > MAX_UNREAD_BYTES[visitor.role ? "known" : "stranger"])
        socket.destroy();
    });
  }

  #heardFrom({ conn }: Client): void {
    const visitor = this.#visitors.get(conn);
    if (visitor) visitor.bytesRead = (conn as Socket).bytesRead;
  }

  #may(client: Client, use: "read" | "write", topic: string): boolean {
    this.#heardFrom(client);
    const role = this.#roles.get(client);
    if (role === undefined || topic.startsWith("$")) return false;
    return role === "control" || RIGHTS[role][use].some((filter) => covers(`${DEFAULT_ROOT}/${filter}`, topic));
  }
}

/** A broker with no port yet. */
export async function startBroker(): Promise<Broker> {
  const broker = new EmbeddedBroker();
  await broker.aedes.listen();
  return broker;
}
