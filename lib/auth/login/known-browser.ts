import type { V3 } from "../../tokens/v3";
import { newRecordId, openRecord, signRecord } from "../core/record-tokens";

export const KNOWN_BROWSER_SECONDS = 365 * 86_400;
const ADDRESSES_KEPT = 3;

/** The address is signed but not carried, so the cookie does not tell who has used the browser. */
const scopeOf = (address: string): string => `known ${address}`;
const tokensIn = (cookie: string | undefined): string[] => cookie?.split(".", ADDRESSES_KEPT) ?? [];

/** The id of this browser's own allowance, if it has logged in to the address. */
export function knownBrowserId(
  v3: V3,
  cookie: string | undefined,
  address: string,
  now: number,
): string | undefined {
  return tokensIn(cookie)
    .map((token) => openRecord(v3, "browser", token, scopeOf(address)))
    .find((record) => record && now - record.issuedAt < KNOWN_BROWSER_SECONDS * 1000)?.id;
}

/** The cookie's new value after a login. */
export function withKnownAddress(v3: V3, cookie: string | undefined, address: string, now: number): string {
  const token = signRecord(
    v3,
    { kind: "browser", subject: "-", id: newRecordId(), issuedAt: now },
    scopeOf(address),
  );
  const others = tokensIn(cookie).filter(
    (old) => /^[\w-]{1,100}$/.test(old) && !openRecord(v3, "browser", old, scopeOf(address)),
  );
  return [token, ...others].slice(0, ADDRESSES_KEPT).join(".");
}
