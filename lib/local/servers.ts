import { once } from "node:events";
import { Agent, type IncomingHttpHeaders, type IncomingMessage, request, type Server } from "node:http";
import type { AddressInfo } from "node:net";

export const LOOPBACK = "127.0.0.1";

export interface Answer {
  readonly status: number;
  readonly headers?: Record<string, string | string[] | undefined>;
  readonly body?: string | Buffer;
}

export function jsonAnswer(status: number, value: unknown): Answer {
  return { status, headers: { "content-type": "application/json" }, body: JSON.stringify(value) };
}

export const portOf = (server: Server): number => (server.address() as AddressInfo).port;

export async function listen(server: Server, port = 0): Promise<number> {
  // Longer than any client keeps a connection idle, so that none is closed under a request.
  server.keepAliveTimeout = 600_000;
  server.listen(port, LOOPBACK);
  try {
    await once(server, "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    throw new Error(`Port ${port} is in use. Choose another with --port, or --port 0 for any free one.`);
  }
  return portOf(server);
}

export function close(server: Server): Promise<void> {
  return new Promise((resolve) => {
    server.close(() => resolve());
    server.closeAllConnections();
  });
}

export interface Outgoing {
  readonly method: string;
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer | string;
}

/** Several times as fast as `buffer` from `node:stream/consumers`, which goes through a Blob. */
export function bodyOf(message: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    message.on("data", (chunk) => chunks.push(chunk)).on("error", reject);
    message.on("end", () => resolve(Buffer.concat(chunks)));
  });
}

const agent = new Agent({ keepAlive: true });

export async function send(
  port: number,
  { method, path, headers, body }: Outgoing,
  host = LOOPBACK,
): Promise<Answer> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request({ host, port, method, path, headers, agent }, resolve).on("error", reject).end(body);
  });
  return { status: response.statusCode ?? 502, headers: response.headers, body: await bodyOf(response) };
}
