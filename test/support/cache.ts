import { hash } from "node:crypto";
import { existsSync, mkdtempSync, renameSync } from "node:fs";
import path from "node:path";

/** A folder that `fill` makes once for each key. Later runs use it too, until the code changes. Do not write to it. */
export function cachedFolder(key, fill) {
  const folder = path.join(process.env.BUILD_CACHE, hash("sha256", key).slice(0, 16));
  if (existsSync(folder)) return folder;
  const draft = mkdtempSync(`${folder}-draft-`);
  fill(draft);
  try {
    renameSync(draft, folder);
  } catch (error) {
    // Another process may have got there first.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
