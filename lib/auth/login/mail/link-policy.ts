import type { LoginContext } from "../../core/ports";
import type { MailedRequest } from "../../core/requests";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";
import { isFromOtherIp } from "../requests/browser";

export type LinkPolicyRefusal = "other_ip" | "link_replaced";

export async function isReplaced(
  { config, store }: LoginContext,
  { id, email }: MailedRequest,
): Promise<boolean> {
  return config.newestLinkOnly && ((await store.requests.newestId(email)) ?? id) !== id;
}

/** What `linkPolicy` has against a mailed link or its code. The answer is the same whether or not there is an account. */
export async function linkPolicyRefusal(
  context: LoginContext,
  request: MailedRequest,
  ip: string,
): Promise<Refusal<LinkPolicyRefusal> | undefined> {
  if (isFromOtherIp(context, request, ip)) return refused("other_ip");
  return (await isReplaced(context, request)) ? refused("link_replaced") : undefined;
}
