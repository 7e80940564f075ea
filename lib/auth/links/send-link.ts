import type { CoreConfig } from "../../contract/config";
import { invalidArgument, SesameError } from "../core/errors";
import { iso } from "../core/iso";
import { shareMailLimit } from "../core/limits";
import type { SendOptions } from "../core/mail-jobs";
import type { MailingContext } from "../core/ports";
import type { ShareLink } from "../core/records";
import { checkLanguage, checkMessage } from "../core/validate";

/** Stores a new link and queues its mail. The queue gets only the link's id, from which send-mail makes the token again. */
export async function storeAndSend(
  context: MailingContext<CoreConfig>,
  link: ShareLink,
  send: SendOptions,
): Promise<void> {
  const { config, store } = context;
  if (!link.recipient) throw invalidArgument("send needs a recipient.");
  if (typeof send !== "object") throw invalidArgument("send must be an object, such as {} or { message }.");
  const { ownerId, id: linkId } = link;
  const share = {
    ownerId,
    linkId,
    message: checkMessage(send.message),
    language: checkLanguage(send.language),
  };

  const limit = shareMailLimit(config, ownerId);
  const wait = await store.limits.take(limit, context.now());
  if (wait > 0) {
    const message = `An owner may have ${limit.max} links mailed in a day. The next can go at ${iso(context.now() + wait)}.`;
    throw new SesameError("rate_limited", message);
  }
  try {
    await store.links.put(link);
    await context.queue.send({ share });
  } catch (error) {
    // The caller will try again, and never learns this link's id.
    await Promise.allSettled([store.limits.giveBack(limit), store.links.revoke(link, context.now())]);
    throw error;
  }
}
