import { inRanges } from "../core/ip";
import { addressLimit, ipLimit } from "../core/limits";
import type { Context, LoginContext, MailingContext } from "../core/ports";
import { epochsOf } from "../core/records";
import type { RecipientRequest } from "../core/requests";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { addToSeries, endSeries, liveInSeries } from "../login/requests/code-series";
import type { CodeRefusal } from "../login/requests/codes";
import { matchCode } from "../login/requests/codes";
import { withinLimits } from "../login/requests/limited";
import type { StartRefusal } from "../login/start";
import type { GuestProof } from "./passes";

// How the recipient of a link proves their mailbox without an account.

/** One browser's attempts at one link. */
export interface CodeSeries {
  readonly holderId: string;
  readonly linkId: string;
}

const nameOfSeries = ({ holderId, linkId }: CodeSeries): string => `${holderId} ${linkId}`;

export function liveCodeRequests(context: LoginContext, series: CodeSeries): Promise<RecipientRequest[]> {
  return liveInSeries(context, "recipient", nameOfSeries(series));
}

/** Has a code mailed, under the same limits as a login link. */
export async function requestRecipientCode(
  context: MailingContext,
  series: CodeSeries,
  asking: Pick<RecipientRequest, "email" | "ip" | "language">,
): Promise<{ readonly ok: true } | StartRefusal> {
  const { config, store } = context;
  // `allowedIps` says where users log in. A recipient is often an outsider, so only the blocked networks count.
  if (inRanges(asking.ip, [...config.blockedIps, ...(await store.blocks.list())]))
    return refused("ip_not_allowed");
  return withinLimits(context, [ipLimit(config, asking.ip), addressLimit(config, asking.email)], async () => {
    const id = await addToSeries(context, nameOfSeries(series), { kind: "recipient", ...asking });
    await context.queue.send({ recipientCode: { id } });
  });
}

export async function checkRecipientCode(
  context: LoginContext,
  series: CodeSeries,
  code: string,
): Promise<Result<{ readonly proof: GuestProof }, CodeRefusal | "code_expired">> {
  const requests = await liveCodeRequests(context, series);
  if (requests.length === 0) return refused("code_expired");
  const matched = await matchCode(context, requests, code, "codeGuesses");
  if (!matched.ok) return matched;
  // As after a login, the request is taken off the day's count, and the next need not wait.
  await context.store.limits.giveBack(addressLimit(context.config, matched.request.email));
  const user = await context.store.users.findBy("email", matched.request.email);
  const account = user && { id: user.id, ...epochsOf(user) };
  return {
    ok: true,
    proof: {
      grantId: matched.request.id,
      askedAt: matched.request.createdAt,
      account,
      keyId: (await context.v3()).ring.current.id,
    },
  };
}

/** Enough for the recipient to know which of their mailboxes is meant, as in `a•••@e•••.com`. */
export function maskAddress(address: string): string {
  const [name = "", domain = ""] = address.split("@");
  const start = name.length > 2 ? name.charAt(0) : "";
  return `${start}•••@${domain.charAt(0)}•••${domain.slice(domain.lastIndexOf("."))}`;
}

/** Once the pass is given, or Back and a resent form would give it again after a logout. */
export function endRecipientCodes(context: Context, series: CodeSeries): Promise<void> {
  return endSeries(context, "recipient", nameOfSeries(series));
}
