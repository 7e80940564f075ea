import type { V3 } from "../../tokens/v3";
import { newRecordId, openRecord, signRecord } from "../core/record-tokens";

export const KNOWN_BROWSER_SECONDS = 365 * 86_400;
const ADDRESSES_KEPT = 3;

// The address is the signed scope and is not in the token, so the cookie does not tell who has used the browser.
const tokensIn = (cookie: string | undefined): string[] => cookie?.split(".", ADDRESSES_KEPT) ?? [];

/** The id of this browser's own allowance, if it has logged in to the address. */
export function knownBrowserId(
  v3: V3,
  cookie: string | undefined,
  address: string,
  now: number,
): string | undefined {
  return tokensIn(cookie)
    .map((token) => openRecord(v3, "knownBrowser", token, address))
    .find((record) => record && now - record.issuedAt < KNOWN_BROWSER_SECONDS * 1000)?.id;
}

/** The cookie's new value after a login. */
export function withKnownAddress(v3: V3, cookie: string | undefined, address: string, now: number): string {
  const token = signRecord(
    v3,
    { kind: "knownBrowser", subject: "-", id: newRecordId(), issuedAt: now },
    address,
  );
  const others = tokensIn(cookie).filter(
    (old) => /^[\w-]{1,100}$/.test(old) && !openRecord(v3, "knownBrowser", old, address),
  );
  return [token, ...others].slice(0, ADDRESSES_KEPT).join(".");
}
