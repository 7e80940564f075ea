import type { EdgeEvent, EdgeField, EdgeFields, EdgeRequest, EdgeResponse } from "./events";
import type { PathRules } from "./paths";
import { canonicalPath, fileAt, isPublic, SITE_ROUTES } from "./paths";
import type { Hashes } from "./site-pass";
import { SITE_PASS_COOKIE, sitePassOpens } from "./site-pass";

export interface GateSettings extends PathRules {
  readonly keys: readonly string[];
  /** Absent if the site takes no share links. */
  readonly tokenParameter?: string;
}

function queryOf(fields: EdgeFields): string {
  const pairs: string[] = [];
  Object.keys(fields).forEach((name) => {
    const field = fields[name] as EdgeField;
    (field.multiValue || [field]).forEach((entry) => {
      pairs.push(`${name}=${entry.value}`);
    });
  });
  return pairs.length > 0 ? `?${pairs.join("&")}` : "";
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
  return Object.keys(request.cookies).some(
    (name) =>
      name.startsWith(SITE_PASS_COOKIE) &&
      sitePassOpens(hashes, settings.keys, (request.cookies[name] as EdgeField).value, file),
  );
}

/** Runs before CloudFront looks in its cache. It returns the request to let it through. */
export function handle(event: EdgeEvent, settings: GateSettings, hashes: Hashes): EdgeRequest | EdgeResponse {
  const request = event.request;
  const path = canonicalPath(request.uri);
  if (!path) return refusal(400, "This address is not valid. Check that it was copied whole.");
  const isRead = request.method === "GET" || request.method === "HEAD";
  const isFolderWithoutSlash = settings.indexPages && /\/[^./]+$/.test(path);
  if (isRead && isFolderWithoutSlash) return redirect(`${path}/${queryOf(request.querystring)}`);

  const file = fileAt(path, settings.indexPages);
  // The regional function takes a share link's token off the URL, even if the browser needs no new pass.
  const hasToken =
    isRead && Object.keys(request.querystring).some((name) => name === settings.tokenParameter);
  if (!hasToken && (isPublic(file, settings) || hasPass(request, file, settings, hashes))) {
    request.uri = file;
    return request;
  }
  if (!isRead) return refusal(401, "Reload the page, and then try again.");
  return redirect(`${SITE_ROUTES}pass?next=${encodeURIComponent(path + queryOf(request.querystring))}`);
}
