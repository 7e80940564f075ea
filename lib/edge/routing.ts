import type { PathRules } from "./paths";
import { fileAt } from "./paths";

// The function cannot look into the bucket, so it tells a page from a file by the path alone.

type RoutingRules = Omit<PathRules, "publicFolders" | "publicFiles">;

const VERSION = /^v?\d+\.[\d.]*[\dx]$/;

/** What follows the last dot of the path's last segment. */
export function endingOf(path: string): string | undefined {
  const name = path.slice(path.lastIndexOf("/") + 1);
  return name.includes(".") ? name.slice(name.lastIndexOf(".") + 1) : undefined;
}

function namesFile(path: string, rules: RoutingRules): boolean {
  if (rules.plainFiles.includes(path)) return true;
  const ending = endingOf(path);
  if (rules.fileEndings) return ending !== undefined && rules.fileEndings.includes(ending);
  if (path.startsWith("/.well-known/")) return true;
  // Release 0.2 had no `routing`, and served a file that is named "1.2".
  const isVersion = rules.routing !== undefined && VERSION.test(path.slice(path.lastIndexOf("/") + 1));
  return ending !== undefined && !isVersion;
}

/**
 * The file that a canonical path serves, or nothing if it leads to the same path with a slash. Access is always judged
 * on this file and not on the path, so no rewriting leaves a shared or public folder.
 */
export function routedFile(path: string, rules: RoutingRules): string | undefined {
  if (!rules.indexPages) return path;
  const isFolder = path.endsWith("/");
  if (!isFolder && namesFile(path, rules)) return path;
  if (rules.routing === "app") return "/index.html";
  if (isFolder) return fileAt(path, true);
  return rules.routing === "html" ? `${path}.html` : undefined;
}
