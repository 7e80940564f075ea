import type { EdgeEvent, EdgeResponse } from "./events";
import type { PathRules } from "./paths";
import { canonicalPath, isPublic } from "./paths";
import { routedFile } from "./routing";

/** Makes the browser ask again each time, so that every view of a private file is checked. No proxy may keep one. */
export function handle(event: EdgeEvent, rules: PathRules): EdgeResponse {
  const response = event.response as EdgeResponse;
  const path = canonicalPath(event.request.uri);
  if (path && isPublic(routedFile(path, rules) || path, rules)) return response;
  const given = response.headers["cache-control"];
  const isNeverStored = given !== undefined && given.value.includes("no-store");
  response.headers["cache-control"] = { value: isNeverStored ? "no-store" : "private, no-cache" };
  return response;
}
