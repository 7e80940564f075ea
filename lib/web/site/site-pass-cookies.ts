import { createHash, createHmac } from "node:crypto";
import type { Context } from "../../auth/core/ports";
import type { Admission } from "../../auth/guard/credentials";
import type { SiteConfig } from "../../contract/site";
import { areaAt } from "../../edge/paths";
import { areaId, MAX_FOLDER_LENGTH, SITE_PASS_COOKIE, signSitePass } from "../../edge/site-pass";
import type { CookieName } from "../../gateway/cookies";
import type { Exchange } from "../http/exchange";

/** Each is about 100 bytes. One that is dropped is renewed at its next use. */
const MAX_SITE_PASSES = 10;

const hashes = { createHash, createHmac };

const cookieFor = (area: string): CookieName => `site_pass_${areaId(hashes, area)}`;

/** The browser's site passes, the one that lasts longest first. */
function heldPasses(exchange: Exchange): { name: CookieName; expiry: number }[] {
  const pattern = new RegExp(`${SITE_PASS_COOKIE}(\\w+)=(\\d+)`, "g");
  return [...(exchange.header("cookie") ?? "").matchAll(pattern)]
    .map(([, area, expiry]) => ({ name: `site_pass_${area}` as const, expiry: Number(expiry) }))
    .sort((left, right) => right.expiry - left.expiry);
}

/** An update that drops a key takes away the right to read it before it changes this function's settings. */
async function readableKeys(context: Context, arns: readonly string[]): Promise<string[]> {
  const reads = arns.map((arn) => context.secret(arn));
  const keys = (await Promise.allSettled(reads)).flatMap((read) =>
    read.status === "fulfilled" ? read.value : [],
  );
  return keys.length > 0 ? keys : Promise.all(reads);
}

/** In Unix seconds. CloudFront trusts a site pass without asking, so it must not outlast the link or the session. */
export function expiryOfSitePass(
  { config, now }: Context<SiteConfig>,
  { link, loggedIn, earnedBy }: Admission,
): number {
  const session = (loggedIn ?? earnedBy)?.session;
  // Only a renewal shows that the session is in use.
  const renewal = session?.idleTimeout && now() + session.idleTimeout / 2;
  const ends = [now() + config.site.passMaxAge * 1000, link?.expiresAt, session?.expiresAt, renewal];
  return Math.floor(Math.min(...ends.filter((end) => end !== undefined)) / 1000);
}

export async function setSitePass(
  context: Context<SiteConfig>,
  exchange: Exchange,
  file: string,
  allowedDepth: number,
  expiry: number,
): Promise<void> {
  const { keyArns, passMaxAge } = context.config.site;
  const keys = await readableKeys(context, keyArns);
  const depth = areaAt(file, allowedDepth).length > MAX_FOLDER_LENGTH ? 0 : allowedDepth;
  const name = cookieFor(areaAt(file, depth));
  const others = heldPasses(exchange).filter((held) => held.name !== name);
  // The edge checks only the site pass that lasts longest. One from before `passMaxAge` was shortened would hide the new
  // one, even if its key has gone.
  const latestExpiry = context.now() / 1000 + passMaxAge;
  const kept = others.filter((held) => held.expiry <= latestExpiry).slice(0, MAX_SITE_PASSES - 1);
  for (const held of others) if (!kept.includes(held)) exchange.setCookie(held.name, "", 0);
  exchange.setCookie(name, signSitePass(hashes, keys, expiry, depth, file), passMaxAge);
}

export function clearSitePasses(exchange: Exchange): void {
  // A request from another site carries no cookies, but the name of a user's site pass is known.
  const held = heldPasses(exchange).map(({ name }) => name);
  for (const name of new Set([cookieFor("/"), ...held])) exchange.setCookie(name, "", 0);
}
