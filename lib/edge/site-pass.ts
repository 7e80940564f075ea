import { areaAt } from "./paths";

// A site pass is a cookie whose value is `EXPIRY.DEPTH.SIGNATURE`, with one signature for each of the site's keys.
// It does not name its folder: that is taken from the path of the request, and a wrong one fails the signature.

export const SITE_PASS_COOKIE = "__Host-sesame_site_pass_";

/** The edge hashes the name of each folder that a file is in. Below a longer one, each file gets a site pass of its own. */
export const MAX_FOLDER_LENGTH = 400;

/**
 * Chromium fails a script or an image that it had in memory if its check for changes is redirected, as for a new site
 * pass, and then gets a 304. While a browser has this cookie, it gets whole files.
 */
export const REFETCH_COOKIE = "__Host-sesame_site_refetch";

interface Digester {
  update(text: string): { digest(encoding: "hex"): string };
}

/** The part of Node's `crypto` that CloudFront has too. */
export interface Hashes {
  createHmac(algorithm: "sha256", key: string): Digester;
  createHash(algorithm: "sha256"): Digester;
}

/** If CloudFormation ever left its reference to the secret in the code, that text must not serve as the key. */
const GENERATED_KEY = /^[A-Za-z0-9]{64}$/;

function signature(hashes: Hashes, key: string, expiry: number, depth: number, file: string): string {
  return hashes
    .createHmac("sha256", key)
    .update(`${expiry} ${depth} ${areaAt(file, depth)}`)
    .digest("hex")
    .slice(0, 32);
}

/** The end of the name of the cookie for a folder or a file. */
export function areaId(hashes: Hashes, area: string): string {
  return hashes.createHash("sha256").update(area).digest("hex").slice(0, 10);
}

/** `expiry` is in Unix seconds. */
export function signSitePass(
  hashes: Hashes,
  keys: readonly string[],
  expiry: number,
  depth: number,
  file: string,
): string {
  return `${expiry}.${depth}.${keys.map((key) => signature(hashes, key, expiry, depth, file)).join(".")}`;
}

export function sitePassOpens(hashes: Hashes, keys: readonly string[], pass: string, file: string): boolean {
  if (!/^\d{1,12}\.\d{1,2}(\.[0-9a-f]{32}){1,2}$/.test(pass)) return false;
  const parts = pass.split(".");
  const expiry = Number(parts[0]);
  const depth = Number(parts[1]);
  if (Date.now() >= expiry * 1000) return false;
  // The runtime has no comparison in constant time. How far two hashes agree says nothing about the signature.
  const blind = (text: string): string => hashes.createHash("sha256").update(text).digest("hex");
  const given = parts.slice(2).map(blind);
  return keys.some(
    (key) => GENERATED_KEY.test(key) && given.includes(blind(signature(hashes, key, expiry, depth, file))),
  );
}
