/** What is needed of Node's `IncomingMessage`. Express's and Fastify's requests have it too. */
export interface NodeRequest {
  readonly method?: string;
  readonly url?: string;
  /** Express keeps the whole path here, where `url` is only the part below a router. */
  readonly originalUrl?: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly socket?: object;
}

/** A request's headers alone, as Next.js gives them to a server component. */
export type RequestHeaders = Pick<Headers, "get" | "has">;

export type AnyRequest = Request | NodeRequest | RequestHeaders;

export interface Incoming {
  readonly method: string;
  /** Unknown if there are only headers. */
  readonly url?: string;
  /** A browser can open `url`, whatever the method was. */
  readonly isPage?: boolean;
  header(name: string): string | undefined;
}

/** Express's request has `get` too, and Next.js's headers have a field called `headers`. */
const isHeaders = (request: AnyRequest): request is RequestHeaders =>
  "has" in request && typeof request.has === "function";

function fromHeaders(
  headers: RequestHeaders,
  origin: string | undefined,
  page: string | undefined,
): Incoming {
  const header = (name: string): string | undefined => headers.get(name) ?? undefined;
  const base = origin ?? `${header("x-forwarded-proto") === "https" ? "https" : "http"}://${header("host")}`;
  const url = page?.startsWith("/") ? base + page : page;
  // A browser names its origin on every request that changes something. Such a request must not get a GET's favours.
  return {
    method: header("origin") ? "POST" : "GET",
    // It travels in a header, which cannot hold a space or anything beyond ASCII.
    url: url?.replace(/[^!-~]+/g, encodeURIComponent),
    isPage: url !== undefined,
    header,
  };
}

const isFetchRequest = (request: Request | NodeRequest): request is Request =>
  typeof request.headers.get === "function";

/**
 * One view of any kind of request. Without `origin`, the URL's host is the caller's word. That is safe, since the
 * login follows a destination only on a listed origin.
 */
export function incomingOf(request: AnyRequest, origin: string | undefined, page?: string): Incoming {
  if (isHeaders(request)) return fromHeaders(request, origin, page);
  if (isFetchRequest(request)) {
    const url = new URL(request.url);
    const header = (name: string): string | undefined => request.headers.get(name) ?? undefined;
    return { method: request.method, url: (origin ?? url.origin) + url.pathname + url.search, header };
  }
  const header = (name: string): string | undefined =>
    [request.headers[name] ?? []].flat().join(name === "cookie" ? "; " : ",") || undefined;
  const isHttps = header("x-forwarded-proto") === "https" || "encrypted" in (request.socket ?? {});
  const base = origin ?? `${isHttps ? "https" : "http"}://${header("host") ?? header(":authority")}`;
  return { method: request.method ?? "GET", url: base + (request.originalUrl ?? request.url ?? "/"), header };
}
