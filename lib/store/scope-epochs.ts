import { MARKED_TAIL, MAX_REVOKED_DEPTH } from "../contract/scope-template";
import { type Key, keyOf } from "./keys";
import type { Item } from "./table";

// A link holds while its scope has the epoch that it had when the link was made. Revoking a scope raises that epoch, and
// revoking a folder raises it for everything in the folder too.

/** For `docs:/a/b.pdf:read`, these are `docs:/` and `docs:/a/`, each with and without `:read`. A tail such as `@docs` counts alike. */
function foldersAround(scope: string): string[] {
  const slashes = [...scope.matchAll(/\//g)].slice(0, MAX_REVOKED_DEPTH);
  const markedTail = MARKED_TAIL.exec(scope)?.[0] ?? "";
  const folders = slashes.flatMap(({ index }) => {
    const folder = scope.slice(0, index + 1);
    const endOfPath = scope.indexOf(":", index);
    const tails = ["", endOfPath < 0 ? "" : scope.slice(endOfPath), markedTail];
    return [...new Set(tails)].map((tail) => folder + tail);
  });
  return folders.filter((folder) => folder !== scope);
}

export function keysOfEpoch(scope: string): Key[] {
  return [scope, ...foldersAround(scope)].map(keyOf.scope);
}

/** A folder counts apart for what is in it, so that its revocations before release 0.3 end no link that they had left. */
export function epochOf(scope: string, itemAt: (key: Key) => Item | undefined): number {
  let epoch = Number(itemAt(keyOf.scope(scope))?.epoch ?? 0);
  for (const folder of foldersAround(scope)) epoch += Number(itemAt(keyOf.scope(folder))?.innerEpoch ?? 0);
  return epoch;
}
