import type { Answer } from "../servers";
import { LOOPBACK, send } from "../servers";
import type { Incoming } from "./proxy-events";

export interface HttpProxyProperties {
  readonly IntegrationUri: string;
  readonly IntegrationMethod?: string;
  readonly RequestParameters?: Readonly<Record<string, string>>;
}

export interface ProxiedRequest {
  readonly request: Incoming;
  /** Still encoded. */
  readonly pathParameters?: Readonly<Record<string, string>>;
  /** For the `$default` route, the path to add to the integration's own. */
  readonly restOfPath?: string;
  readonly authorizerContext?: Readonly<Record<string, unknown>>;
}

const NOT_PASSED_ON = ["host", "connection", "transfer-encoding"];

/** Of the parameter mappings, only those that set a header to a fixed text or to a value of the authorizer's run here. */
function mappedHeaders(
  { RequestParameters = {} }: HttpProxyProperties,
  context: ProxiedRequest["authorizerContext"],
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(RequestParameters).map(([target, source]) => {
      const header = /^overwrite:header\.(.+)$/.exec(target)?.[1];
      const key = /^\$context\.authorizer\.(\w+)$/.exec(source)?.[1];
      if (!header || (!key && source.includes("$")))
        throw new Error(`The mapping of ${source} to ${target} cannot run locally.`);
      return [
        header.toLowerCase(),
        key ? Buffer.from(String(context?.[key] ?? "")).toString("latin1") : source,
      ];
    }),
  );
}

/** An `HttpUrlIntegration`. It runs only for a server on this machine, so that a local test never reaches a real one. */
export async function proxyToLoopback(
  integration: HttpProxyProperties,
  { request, pathParameters = {}, restOfPath, authorizerContext }: ProxiedRequest,
): Promise<Answer> {
  const filled = integration.IntegrationUri.replace(
    /\{(\w+)\+?\}/g,
    (_, name: string) => pathParameters[name] ?? "",
  );
  const url = new URL(filled);
  if (url.protocol !== "http:" || !["localhost", LOOPBACK, "[::1]"].includes(url.hostname))
    throw new Error(`${url.origin} is not called from here. Only an http:// address on localhost is.`);
  const query = [url.search.slice(1), request.query].filter(Boolean).join("&");
  const path = restOfPath === undefined ? url.pathname : url.pathname.replace(/\/$/, "") + restOfPath;
  const own = request.headers
    .map(([name, value]) => [name.toLowerCase(), value] as const)
    .filter(([name]) => !NOT_PASSED_ON.includes(name));
  const { IntegrationMethod = "ANY" } = integration;
  const outgoing = {
    method: IntegrationMethod === "ANY" ? request.method : IntegrationMethod,
    path: path + (query && `?${query}`),
    headers: { ...Object.fromEntries(own), ...mappedHeaders(integration, authorizerContext) },
    body: request.body,
  };
  return send(Number(url.port || 80), outgoing, url.hostname.replace(/[[\]]/g, "")).catch(
    (error: NodeJS.ErrnoException) => {
      throw new Error(`${url.origin} does not answer (${error.code}).`);
    },
  );
}
