import type { SharingSite } from "../../contract/config";
import { fillTemplate } from "../../contract/scope-template";
import { canonicalPath } from "../../edge/paths";
import { invalidArgument } from "../core/errors";

// A private site spells a scope in one way. A person may leave out a slash, or not know that a colon is escaped.

/** The paths that may be meant, if the scope is one of this site's. */
function pathsIn({ scope: template }: SharingSite, scope: string): string[] {
  const [start = "", end = ""] = template.split(/\{path\+?\}/);
  const typed =
    scope.startsWith(start) && scope.endsWith(end)
      ? scope.slice(start.length, scope.length - end.length)
      : "";
  if (!typed.includes("/")) return [];
  const path = typed.startsWith("/") ? typed : `/${typed}`;
  return [path.replaceAll("%3A", ":").replaceAll("%25", "%"), path];
}

const asFolder = (path: string): string => (path.endsWith("/") ? path : `${path}/`);
const scopeOf = (site: SharingSite, path: string): string => fillTemplate(site.scope, { path }) ?? "";

function decodedPathOf(url: string): string {
  if (!URL.canParse(url)) throw invalidArgument("A link to a private site needs a whole URL on that site.");
  const path = canonicalPath(new URL(url).pathname);
  if (!path) throw invalidArgument("The URL's path is not one that a site can serve.");
  return decodeURIComponent(path);
}

/** The files that the site may serve for a path. Whether a name with a dot is a page depends on the site's other files. */
function filesAt({ indexPages, routing, plainFiles = [] }: SharingSite, path: string): string[] {
  if (!indexPages || plainFiles.map(decodeURIComponent).includes(path)) return [path];
  const isFolder = path.endsWith("/");
  const looksLikeFile = !isFolder && (/\.[^/]*$/.test(path) || path.startsWith("/.well-known/"));
  if (looksLikeFile) return routing === "html" ? [path, `${path}.html`] : [path];
  if (routing === "app") return ["/index.html"];
  return routing === "html" && !isFolder ? [`${path}.html`] : [`${asFolder(path)}index.html`];
}

/** The scope that opens `url`, if what was typed is meant for a site. It throws if there is none. Any other scope stays as it is. */
export function mendSiteScope(sites: readonly SharingSite[], scope: string, url: string): string {
  const site = sites.find((candidate) => pathsIn(candidate, scope).length > 0);
  if (!site) return scope;
  const wanted = decodedPathOf(url);
  const files = filesAt(site, wanted);
  for (const path of pathsIn(site, scope)) {
    const folder = asFolder(path);
    if (files.some((file) => file.startsWith(folder))) return scopeOf(site, folder);
    if (files.includes(path)) return scopeOf(site, path);
  }
  const served = files.includes(wanted) ? wanted : `${wanted}, which serves ${files[0]}`;
  throw invalidArgument(
    `The scope "${scope}" does not open ${served}. Give that file, or a folder that it is in. End a folder's URL in "/".`,
  );
}

/** What was typed, and every scope that `mendSiteScope` could have made of it. */
export function spellingsOf(sites: readonly SharingSite[], scope: string): string[] {
  const mended = sites.flatMap((site) =>
    pathsIn(site, scope).flatMap((path) => [scopeOf(site, path), scopeOf(site, asFolder(path))]),
  );
  return [...new Set([scope, ...mended])];
}
