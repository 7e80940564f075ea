import type { Context } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { Pass, ShareLink } from "../core/records";
import { provedAddressOf } from "../core/records";
import { refused } from "../core/result";
import type { GuestRefusal, ShareLinkRefusal } from "../links/share-links";
import { readLiveLink } from "../links/share-links";
import type { SessionCredential } from "../users/sessions";
import { currentSession } from "../users/sessions";
import { checkPass } from "./check-pass";
import type { GuestProof } from "./passes";
import { destinationOfLink } from "./passes";

// A share link that asks first leads to our own page, where a press of the button earns a pass.

export interface AskingLink {
  readonly link: ShareLink;
  /** What the link opens. */
  readonly destination: string;
}

/** It only reads, and a forged token costs no read. */
export async function readAskingLink(
  context: Context,
  token: string,
): Promise<({ readonly ok: true } & AskingLink) | GuestRefusal<ShareLinkRefusal>> {
  const record = openRecord(await context.v3(token), "askingLink", token);
  if (!record) return refused("revoked");
  const live = await readLiveLink(context, record.subject, record.id);
  if (!live.ok) return live;
  const destination = await destinationOfLink(context, live.link);
  return destination ? { ok: true, link: live.link, destination } : refused("revoked");
}

/** The pass that the browser has for the scope, if it still holds. */
export async function passForScope(
  context: Context,
  scope: string,
  holderId: string,
): Promise<Pass | undefined> {
  const pass = (await context.store.lookup({ passHolderIds: [holderId], scope })).passes.get(holderId);
  return pass && (await checkPass(context, pass)).ok ? pass : undefined;
}

/** The same, if it is for this very link. */
export async function heldPass(
  context: Context,
  link: ShareLink,
  holderId: string,
): Promise<Pass | undefined> {
  const pass = await passForScope(context, link.scope, holderId);
  return pass?.linkId === link.id ? pass : undefined;
}

/** The request's session, if it is that of the link's recipient. For a link with none, if it is the owner's. */
export async function proofBySession(
  context: Context,
  { recipient, ownerId }: ShareLink,
  credential: SessionCredential,
): Promise<GuestProof | undefined> {
  const current = await currentSession(context, credential);
  if (!current) return undefined;
  const { user, session, sessionId } = current;
  // Someone on a shared account has proved their own mailbox, not the account's.
  const address = session.person ?? provedAddressOf(user, session);
  const isMeant = recipient === undefined ? user.id === ownerId : address === recipient;
  return isMeant ? { session: { userId: user.id, id: sessionId }, grantId: sessionId } : undefined;
}
