import querystring from "node:querystring";
import type { SharingSite } from "../../contract/config";
import { fillTemplate, valueIn } from "../../contract/scope-template";
import { canonicalPath, MAX_FOLDER_DEPTH } from "../../edge/paths";
import { endingOf, routedFile } from "../../edge/routing";
import { invalidArgument } from "../core/errors";

// A private site spells a scope in one way. A person may leave out a slash, or not know that a colon is escaped.

/** The paths that may be meant, if the scope is one of this site's. */
function pathsIn(site: SharingSite, scope: string): string[] {
  const typed = valueIn(site.scope, scope);
  if (typed === undefined) return [];
  const path = typed.startsWith("/") ? typed : `/${typed}`;
  return [path.replaceAll("%3A", ":").replaceAll("%25", "%"), path, querystring.unescape(path)];
}

/** Without a slash, it may as well be the scope of a route. */
const looksLikeScopeOf = (site: SharingSite, scope: string): boolean =>
  valueIn(site.scope, scope)?.includes("/") ?? false;

function siteMeant(sites: readonly SharingSite[], scope: string, url: string): SharingSite | undefined {
  const atUrl = sites.find((site) => URL.canParse(url) && site.url === new URL(url).origin);
  if (atUrl && valueIn(atUrl.scope, scope)) return atUrl;
  // `docs:v2:/a/` fits `docs:{path}` too, so the longest template wins.
  const [named] = sites
    .filter((site) => looksLikeScopeOf(site, scope))
    .sort((a, b) => b.scope.length - a.scope.length);
  if (atUrl && scope.includes("/"))
    throw invalidArgument(
      `The scope "${scope}" is ${named ? "another site's" : "no site's"}. This site takes "${atUrl.scope}".`,
    );
  return named;
}

const asFolder = (path: string): string => (path.endsWith("/") ? path : `${path}/`);
const scopeOf = (site: SharingSite, path: string): string => fillTemplate(site.scope, { path }) ?? "";

function pathOf(url: string): string {
  if (!URL.canParse(url)) throw invalidArgument("A link to a private site needs a whole URL on that site.");
  const path = canonicalPath(new URL(url).pathname);
  if (!path) throw invalidArgument("The URL's path is not one that a site can serve.");
  return path;
}

/** The file that the site serves for a canonical path. There are two if not all of its files are known here. */
function filesAt(site: SharingSite, path: string): string[] {
  const served = routedFile(path, { ...site, plainFiles: site.plainFiles ?? [] }) ?? `${path}/index.html`;
  const mayBeFile = site.hasMorePlainFiles && !path.endsWith("/") && endingOf(path) === undefined;
  return (mayBeFile ? [path, served] : [served]).map(decodeURIComponent);
}

/** The scope that opens `url`, if what was typed is meant for a site. It throws if there is none. Any other scope stays as it is. */
export function mendSiteScope(sites: readonly SharingSite[], scope: string, url: string): string {
  const site = siteMeant(sites, scope, url);
  if (!site) return scope;
  const canonical = pathOf(url);
  const wanted = decodeURIComponent(canonical);
  const files = filesAt(site, canonical);
  for (const path of pathsIn(site, scope)) {
    if (files.includes(path)) return scopeOf(site, path);
    const folder = asFolder(path);
    if (files.some((file) => file.startsWith(folder))) {
      if (folder.split("/").length - 1 <= MAX_FOLDER_DEPTH) return scopeOf(site, folder);
      throw invalidArgument(`A folder can be shared down to ${MAX_FOLDER_DEPTH - 1} levels below the root.`);
    }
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
