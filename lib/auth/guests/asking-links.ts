import type { Context } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { Pass, ShareLink } from "../core/records";
import { refused } from "../core/result";
import type { GuestRefusal, ShareLinkRefusal } from "../links/share-links";
import { readLiveLink } from "../links/share-links";
import type { SessionCredential } from "../users/sessions";
import { currentSession } from "../users/sessions";
import { checkPass, destinationOfLink } from "./passes";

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

/** The pass that the browser has for this very link, if it still holds. */
export async function heldPass(
  context: Context,
  link: ShareLink,
  holderId: string,
): Promise<Pass | undefined> {
  const { passes } = await context.store.lookup({ passHolderIds: [holderId], scope: link.scope });
  const pass = passes.get(holderId);
  return pass?.linkId === link.id && (await checkPass(context, pass)).ok ? pass : undefined;
}

/** The request's session, if the link's recipient is the one who is logged in. */
export async function sessionOfRecipient(
  context: Context,
  { recipient }: ShareLink,
  credential: SessionCredential,
): Promise<Pass["session"]> {
  const current = recipient ? await currentSession(context, credential) : undefined;
  if (!current) return undefined;
  // Someone on a shared account has proved their own mailbox, not the account's.
  const address = current.session.person ?? current.user.email;
  return address === recipient ? { userId: current.user.id, id: current.sessionId } : undefined;
}
