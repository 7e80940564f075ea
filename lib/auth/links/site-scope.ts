import { fillTemplate } from "../../contract/scope-template";
import { canonicalPath, fileAt } from "../../edge/paths";
import { invalidArgument } from "../core/errors";

/** The path that an operator meant, if the scope is one of this template's. */
function pathIn(template: string, scope: string): string | undefined {
  const [start = "", end = ""] = template.split(/\{path\+?\}/);
  const fits = scope.startsWith(`${start}/`) && scope.endsWith(end);
  return fits ? scope.slice(start.length, scope.length - end.length) : undefined;
}

function decodedPathOf(url: string): string {
  if (!URL.canParse(url)) throw invalidArgument("A link to a private site needs a whole URL on that site.");
  const path = canonicalPath(new URL(url).pathname);
  if (!path) throw invalidArgument("The URL's path is not one that a site can serve.");
  return decodeURIComponent(path);
}

/**
 * A private site's scope as the site spells it, from one that a person has typed. It adds a folder's final slash and
 * escapes a colon, and throws if the link would not open its own URL. Any other scope stays as it is.
 */
export function mendSiteScope(templates: readonly string[], scope: string, url: string): string {
  const template = templates.find((candidate) => pathIn(candidate, scope) !== undefined);
  if (!template) return scope;
  const typed = pathIn(template, scope) ?? "";
  const wanted = decodedPathOf(url);
  const file = fileAt(wanted, true);
  // `fillScope` has escaped it already, or the name is as it was typed.
  for (const path of [typed.replaceAll("%3A", ":").replaceAll("%25", "%"), typed]) {
    const folder = path.endsWith("/") ? path : `${path}/`;
    const leadsToFolder = `${wanted}/` === folder && (path === folder || !/\.[^/]*$/.test(path));
    if (wanted.startsWith(folder) || leadsToFolder) return fillTemplate(template, { path: folder }) ?? scope;
    if (path === file) return fillTemplate(template, { path }) ?? scope;
  }
  throw invalidArgument(
    `The scope "${scope}" does not open ${wanted}. Give that file, or a folder that it is in.`,
  );
}
