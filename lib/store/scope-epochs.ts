import { MAX_FOLDER_DEPTH } from "../edge/paths";
import { type Key, keyOf } from "./keys";
import type { Item } from "./table";

// A link holds while its scope has the epoch that it had when the link was made. Revoking a scope raises that epoch, and
// revoking a folder raises it for everything in the folder too.

/** For `docs:/a/b.pdf:read`, these are `docs:/:read` and `docs:/a/:read`. */
function foldersAround(scope: string): string[] {
  // A colon ends the path, since one inside it is escaped.
  const slashes = [...scope.matchAll(/\/(?=[^:])/g)].slice(0, MAX_FOLDER_DEPTH);
  return slashes.map(({ index }) => {
    const endOfPath = scope.indexOf(":", index);
    return scope.slice(0, index + 1) + (endOfPath < 0 ? "" : scope.slice(endOfPath));
  });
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
