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

function fromHeaders(headers: RequestHeaders): Incoming {
  const header = (name: string): string | undefined => headers.get(name) ?? undefined;
  // A browser names its origin on every request that changes something. Such a request must not get a GET's favours.
  return { method: header("origin") ? "POST" : "GET", header };
}

const isFetchRequest = (request: Request | NodeRequest): request is Request =>
  typeof request.headers.get === "function";

function viewOf(
  request: AnyRequest,
): Incoming & { readonly origin?: string; readonly path?: string; readonly isHttps?: boolean } {
  if (isHeaders(request)) return fromHeaders(request);
  if (isFetchRequest(request)) {
    const { origin, pathname, search } = new URL(request.url);
    return { ...fromHeaders(request.headers), method: request.method, origin, path: pathname + search };
  }
  return {
    method: request.method ?? "GET",
    path: request.originalUrl ?? request.url ?? "/",
    isHttps: "encrypted" in (request.socket ?? {}),
    header: (name) => [request.headers[name] ?? []].flat().join(name === "cookie" ? "; " : ",") || undefined,
  };
}

/**
 * One view of any kind of request. Without `origin`, the URL's host is the caller's word. That is safe, since the
 * login follows a destination only on a listed origin.
 */
export function incomingOf(request: AnyRequest, origin: string | undefined, page?: string): Incoming {
  const { method, header, path, isHttps, origin: own } = viewOf(request);
  const scheme = isHttps || header("x-forwarded-proto") === "https" ? "https" : "http";
  const base = origin ?? own ?? `${scheme}://${header("host") ?? header(":authority")}`;
  if (page === undefined) return { method, header, url: path && base + path };
  const url = page.startsWith("/") ? base + page : page;
  // It travels in a header, which cannot hold a space or anything beyond ASCII.
  return { method, header, url: url.replace(/[^!-~]+/g, encodeURIComponent), isPage: true };
}
