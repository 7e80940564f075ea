import { existsSync } from "node:fs";
import path from "node:path";
import { Minimatch } from "minimatch";
import { readJsonObject } from "../json-file";

/** Whether a file or a folder, given by its full path, is left unwatched. */
export type Excluded = (file: string) => boolean;

function patternsIn(file: string): string[] {
  const { watch } = existsSync(file) ? readJsonObject(file) : { watch: undefined };
  const patterns = [(watch as { readonly exclude?: unknown } | null | undefined)?.exclude ?? []].flat();
  if (patterns.every((pattern) => typeof pattern === "string")) return patterns;
  throw new Error(`"watch.exclude" in ${file} must be a list of patterns, such as ["web", "**/*.md"].`);
}

/** The `watch.exclude` of a project's cdk.json. As for `cdk watch`, its patterns start at the project's folder. */
export function excludedIn(folder: string): Excluded {
  const patterns = patternsIn(path.join(folder, "cdk.json")).map(
    (pattern) => new Minimatch(pattern.replace(/^\.\/|\/$/g, ""), { dot: true, nonegate: true }),
  );
  return (file) => {
    const relative = path.relative(folder, file).replaceAll(path.sep, "/");
    return patterns.some((pattern) => pattern.match(relative));
  };
}
