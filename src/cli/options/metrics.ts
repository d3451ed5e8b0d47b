/** `--metrics`: a page for Prometheus to scrape. */
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import type { Command } from "commander";
import type { Registry } from "prom-client";
import { messageOf, RunError } from "../../core/base/errors.js";
import type { Feed } from "../../runtime/feed.js";
import type { Listener } from "../../transport/mqtt/broker.js";
import { parseListener } from "./broker.js";

export interface MetricsOptions {
  metrics?: Listener;
}

export interface MetricsServer {
  readonly url: string;
  follow(feed: Feed): void;
  close(): void;
}

const MAX_CONNECTIONS = 32;
const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: "another program has that port. Choose another",
  EADDRNOTAVAIL: "this machine has no such address",
  EACCES: "this user may not open that port. Choose one above 1023",
};

export function addMetricsOption(command: Command): Command {
  return command.option("--metrics <[host:]port>", "serve Prometheus metrics, on loopback unless told", parseListener);
}

async function answer(request: IncomingMessage, response: ServerResponse, registry?: Registry): Promise<void> {
  const plain = { "content-type": "text/plain" };
  if (request.url?.split("?")[0] !== "/metrics") response.writeHead(404, plain).end("The metrics are at /metrics.\n");
  else if (!registry) response.writeHead(503, plain).end("The controller is starting.\n");
  else {
    await registry.metrics().then(
      (text) => response.writeHead(200, { "content-type": registry.contentType }).end(text),
      (error) => response.writeHead(500, plain).end(`${messageOf(error)}\n`),
    );
  }
}

/** Call it before anything starts, since it fails on a port that is taken. */
export async function serveMetrics({ host, port }: Listener): Promise<MetricsServer> {
  // Loaded late, since most runs have no use for prom-client.
  const { metricsOf } = await import("../../ui/metrics.js");
  const named = isIPv6(host) ? `[${host}]` : host;
  let registry: Registry | undefined;
  const server = createServer((request, response) => answer(request, response, registry));
  server.maxConnections = MAX_CONNECTIONS;
  await new Promise<void>((resolve, reject) => {
    server.listen({ host, port }, resolve).on("error", (error: NodeJS.ErrnoException) => {
      const cause = LISTEN_FAULTS[error.code ?? ""] ?? messageOf(error);
      reject(new RunError(`Metrics cannot be served on ${named}:${port}: ${cause}.`));
    });
  });
  return {
    url: `http://${named}:${(server.address() as AddressInfo).port}/metrics`,
    follow(feed) {
      registry = metricsOf(feed);
    },
    close: () => server.close().closeAllConnections(),
  };
}
