import { hash } from "node:crypto";
import type { V3 } from "../../tokens/v3";
import type { Context } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { LoginRequest } from "../core/records";

/** The cookie of a browser that asked for a link names the browser, and the newest request that it made. */

export const browserHash = (browserId: string): string => hash("sha256", browserId, "base64url");

export function askedInThisBrowser(v3: V3, request: LoginRequest, browserToken: string | undefined): boolean {
  const browser = openRecord(v3, "browser", browserToken);
  return browser !== undefined && request.browser === browserHash(browser.subject);
}

/** It may have expired. */
export async function newestRequest(
  context: Context,
  browserToken: string | undefined,
): Promise<LoginRequest | undefined> {
  const browser = openRecord(await context.v3(browserToken), "browser", browserToken);
  return browser && (await context.store.lookup({ requestId: browser.id })).request;
}

/** Four letters by which a person can tell which mail goes with the page. It is no secret. */
export function referenceOf(requestId: string): string {
  const letters = "bcdfghjkmnpqrstvwxz";
  return [...hash("sha256", requestId, "buffer").subarray(0, 4)]
    .map((byte) => letters[byte % letters.length])
    .join("");
}
