import { hash, randomUUID } from "node:crypto";
import { networkOf } from "../../core/ip";
import type { Context, LoginContext } from "../../core/ports";
import { openRecord, signRecord } from "../../core/record-tokens";
import type { AskedRequest, HandshakeRequest, MailedRequest } from "../../core/requests";
import { asAskedRequest } from "../../core/requests";

/** What the cookie of a browser that has begun a login says. */
export interface Browser {
  readonly id: string;
  /** The newest request that it made. */
  readonly requestId: string;
  /**
   * Someone has logged in here since that request. Pages then no longer show its address or destination, because
   * the next visitor may be someone else.
   */
  readonly hasLoggedIn?: boolean;
}

export const newBrowserId = (): string => randomUUID();
export const browserHash = (browserId: string): string => hash("sha256", browserId, "base64url");

export async function readBrowser(context: Context, token: string | undefined): Promise<Browser | undefined> {
  const v3 = await context.v3(token);
  const record = openRecord(v3, "browser", token) ?? openRecord(v3, "browserAfterLogin", token);
  return (
    record && { id: record.subject, requestId: record.id, hasLoggedIn: record.kind === "browserAfterLogin" }
  );
}

export async function signBrowser(
  context: Context,
  { id, requestId, hasLoggedIn }: Browser,
): Promise<string> {
  const kind = hasLoggedIn ? "browserAfterLogin" : "browser";
  return signRecord(await context.v3(), { kind, subject: id, id: requestId, issuedAt: context.now() });
}

export function askedInThisBrowser(
  request: MailedRequest | HandshakeRequest,
  browser: Browser | undefined,
): boolean {
  return browser !== undefined && request.browser === browserHash(browser.id);
}

/** The last mail or text that the browser asked for, even if it has expired. */
export async function newestRequest(
  context: Context,
  browser: Browser | undefined,
): Promise<AskedRequest | undefined> {
  return browser && asAskedRequest((await context.store.lookup({ requestId: browser.requestId })).request);
}

/** Slow mail can arrive after the person has asked again, or has corrected their address. */
const REQUESTS_REMEMBERED = 3;

/** The browser's last three mails or texts, newest first, even if they have expired. */
export async function recentRequests(context: Context, browser: Browser): Promise<AskedRequest[]> {
  const requests: AskedRequest[] = [];
  let requestId: string | undefined = browser.requestId;
  while (requestId && requests.length < REQUESTS_REMEMBERED) {
    const request = asAskedRequest((await context.store.lookup({ requestId })).request);
    if (request) requests.push(request);
    requestId = request?.previousId;
  }
  return requests;
}

/** Four letters by which a person can tell which mail goes with the page. It is no secret. */
export function referenceOf(requestId: string): string {
  const letters = "bcdfghjkmnpqrstvwxz";
  return [...hash("sha256", requestId, "buffer").subarray(0, 4)]
    .map((byte) => letters[byte % letters.length])
    .join("");
}

export function isFromOtherIp({ config }: LoginContext, request: AskedRequest, ip: string): boolean {
  return config.sameIp && networkOf(request.ip) !== networkOf(ip);
}
