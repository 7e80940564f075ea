import type { EdgeEvent, EdgeField, EdgeFields, EdgeRequest, EdgeResponse } from "./events";
import { heldPassFor } from "./held-passes";
import type { PathRules } from "./paths";
import { canonicalPath, fileAt, isPublic, SITE_ROUTES, spellingForBrowser } from "./paths";
import { routedFile } from "./routing";
import type { Hashes } from "./site-pass";
import { REFETCH_COOKIE, sitePassOpens } from "./site-pass";

export interface GateSettings extends PathRules {
  readonly keys: readonly string[];
  /** Absent if the site takes no share links. */
  readonly tokenParameter?: string;
}

/** The most that a redirect carries along. A request that is let through may have any query. */
const MAX_QUERY_PAIRS = 30;
const MAX_QUERY_LENGTH = 4096;

/** Gives nothing if the query is too long. */
function queryOf(fields: EdgeFields): string | undefined {
  const names = Object.keys(fields);
  if (names.length > MAX_QUERY_PAIRS) return undefined;
  const pairs: string[] = [];
  const fits = names.every((name) => {
    const field = fields[name] as EdgeField;
    return (field.multiValue || [field]).every(
      (entry) => pairs.push(`${name}=${entry.value}`) <= MAX_QUERY_PAIRS,
    );
  });
  const query = pairs.length > 0 ? `?${pairs.join("&")}` : "";
  return fits && query.length <= MAX_QUERY_LENGTH ? query : undefined;
}

function redirect(location: string): EdgeResponse {
  return {
    statusCode: 302,
    headers: { location: { value: location }, "cache-control": { value: "no-store" } },
  };
}

function refusal(statusCode: number, body: string): EdgeResponse {
  const headers = { "content-type": { value: "text/plain" }, "cache-control": { value: "no-store" } };
  return { statusCode, headers, body };
}

function hasPass(request: EdgeRequest, file: string, settings: GateSettings, hashes: Hashes): boolean {
  const pass = heldPassFor(file, request.cookies, hashes);
  return pass !== undefined && sitePassOpens(hashes, settings.keys, pass, file);
}

/** Runs before CloudFront looks in its cache. It returns the request to let it through. */
export function handle(event: EdgeEvent, settings: GateSettings, hashes: Hashes): EdgeRequest | EdgeResponse {
  const request = event.request;
  const path = canonicalPath(request.uri);
  if (!path) return refusal(400, "This address is not valid. Check that it was copied whole.");
  const isRead = request.method === "GET" || request.method === "HEAD";
  const file = routedFile(path, settings) || (isRead ? undefined : path);
  // The regional function takes a share link's token off the URL, even if the browser needs no new site pass.
  const hasToken =
    isRead &&
    settings.tokenParameter !== undefined &&
    request.querystring[settings.tokenParameter] !== undefined;
  if (file && !hasToken && (isPublic(file, settings) || hasPass(request, file, settings, hashes))) {
    request.uri = file;
    if (request.cookies[REFETCH_COOKIE]) {
      delete request.headers["if-none-match"];
      delete request.headers["if-modified-since"];
    }
    return request;
  }
  if (!isRead) return refusal(401, "Reload the page, and then try again.");

  const query = queryOf(request.querystring);
  if (query === undefined) return refusal(414, "This address is too long. Open the site's front page first.");
  if (!file) return redirect(`${spellingForBrowser(request.uri, path)}/${query}`);
  // The regional function knows nothing of the routing, so the two cannot disagree during a deployment.
  const routed = file === fileAt(path, settings.indexPages) ? "" : `&file=${encodeURIComponent(file)}`;
  const refetch =
    request.headers["if-none-match"] || request.headers["if-modified-since"] ? "&refetch=1" : "";
  const flags = routed + refetch + (isPublic(file, settings) ? "&public=1" : "");
  return redirect(`${SITE_ROUTES}pass?next=${encodeURIComponent(request.uri + query)}${flags}`);
}
