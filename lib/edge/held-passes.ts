import type { EdgeFields } from "./events";
import { MAX_FOLDER_DEPTH } from "./paths";
import type { Hashes } from "./site-pass";
import { areaId, MAX_FOLDER_LENGTH, SITE_PASS_COOKIE } from "./site-pass";

/** The folders that the file is in, and the file itself. */
function areasAround(file: string): string[] {
  const areas = [file];
  let slash = 0;
  while (slash >= 0 && slash < MAX_FOLDER_LENGTH && areas.length <= MAX_FOLDER_DEPTH) {
    areas.push(file.slice(0, slash + 1));
    slash = file.indexOf("/", slash + 1);
  }
  return areas;
}

/**
 * The one site pass whose signature is worth checking: of those for this file, the one that lasts longest. After a
 * change of keys, that is the one with the new key.
 *
 * A stranger chooses the cookies, and CloudFront throttles a slow function for everyone. So this looks cookies up by
 * name, and never goes through them.
 */
export function heldPassFor(file: string, cookies: EdgeFields, hashes: Hashes): string | undefined {
  let best: string | undefined;
  let bestExpiry = 0;
  areasAround(file).forEach((area) => {
    const cookie = cookies[SITE_PASS_COOKIE + areaId(hashes, area)];
    const expiry = cookie ? Number.parseInt(cookie.value.slice(0, 12), 10) : 0;
    if (cookie && expiry > bestExpiry) {
      best = cookie.value;
      bestExpiry = expiry;
    }
  });
  return best;
}
