import { createServer, type IncomingMessage, type Server } from "node:http";
import { type Answer, bodyOf, jsonAnswer } from "../servers";
import { type Api, headerOf, type Incoming } from "./proxy-events";
import { withSafariCookies } from "./safari";

const MAX_HEAD_BYTES = 10_240;
/** Lambda's limit on a payload, which is lower than API Gateway's. */
const MAX_BODY_BYTES = 6 * 1024 * 1024;

async function read(message: IncomingMessage): Promise<Incoming> {
  const [path = "/", ...query] = (message.url ?? "/").split("?");
  const raw = message.rawHeaders;
  return {
    method: message.method ?? "GET",
    path,
    query: query.join("?"),
    headers: raw.flatMap((name, index) => (index % 2 === 0 ? [[name, raw[index + 1] ?? ""] as const] : [])),
    body: await bodyOf(message),
    sourceIp: message.socket.remoteAddress,
  };
}

function refusal(request: Incoming): Answer | undefined {
  const { path, query, headers, body } = request;
  const [, hostname, port = ""] = /^(.*?)(:\d+)?$/.exec(headerOf(request, "host") ?? "") ?? [];
  // A web page that points its own name at 127.0.0.1 could otherwise read the inbox.
  if (hostname !== "localhost" && hostname !== "127.0.0.1") return jsonAnswer(403, { message: "Forbidden" });
  // Links, cookies and the origin check all use the name "localhost".
  if (
    hostname !== "localhost" &&
    request.method === "GET" &&
    headerOf(request, "sec-fetch-dest") === "document"
  ) {
    return { status: 307, headers: { location: `http://localhost${port}${path}${query && `?${query}`}` } };
  }
  if ([path, query, ...headers.flat()].join("  ").length > MAX_HEAD_BYTES) {
    return jsonAnswer(431, { message: "The request line and headers are larger than 10,240 bytes." });
  }
  if (body.length > MAX_BODY_BYTES) return jsonAnswer(413, { message: "Request Entity Too Large" });
  try {
    decodeURIComponent(path);
  } catch {
    return jsonAnswer(400, { message: "The path has broken percent-encoding." });
  }
  return undefined;
}

export interface Served {
  readonly method: string;
  /** Without the query, which may hold a token. */
  readonly path: string;
  readonly status: number;
  readonly milliseconds: number;
}

/** What every kind of API does before it looks for a route. */
export function gatewayServer(api: Api, onServed: (served: Served) => void): Server {
  return createServer(async (message, response) => {
    const start = performance.now();
    try {
      const request = await read(message);
      const { status, headers, body } = refusal(request) ?? (await withSafariCookies(api)(request));
      response.writeHead(status, headers).end(body);
      onServed({
        method: request.method,
        path: request.path,
        status,
        milliseconds: performance.now() - start,
      });
    } catch {
      // The client has gone, or the function's answer has a header that HTTP cannot carry.
      if (!message.readableAborted) response.writeHead(502).end();
    }
  });
}
