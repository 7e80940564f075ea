/** What is needed of Node's `IncomingMessage`. Express's and Fastify's requests have it too. */
export interface NodeRequest {
  readonly method?: string;
  readonly url?: string;
  /** Express keeps the whole path here, where `url` is only the part below a router. */
  readonly originalUrl?: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly socket?: object;
}

export interface Incoming {
  readonly method: string;
  readonly url: string;
  header(name: string): string | undefined;
}

const isFetchRequest = (request: Request | NodeRequest): request is Request =>
  typeof request.headers.get === "function";

/**
 * One view of either kind of request. Without `origin`, the URL's host is the caller's word. That is safe, since the
 * login follows a destination only on a listed origin.
 */
export function incomingOf(request: Request | NodeRequest, origin: string | undefined): Incoming {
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
