import { iso } from "../core/iso";
import type { MailOutcome } from "../core/records";

/** What a text's outcome means, and what to do about it. */
const SMS_TROUBLE: Partial<Record<MailOutcome["outcome"], { readonly cause: string; readonly fix: string }>> =
  {
    opted_out: {
      cause: "its number has opted out, by replying STOP",
      fix: "Its owner can reply START, or you can take it off the opt-out list in AWS End User Messaging.",
    },
    sandbox: {
      cause: "the account is in the SMS sandbox, which sends only to verified numbers",
      fix: "Ask AWS for production access to End User Messaging.",
    },
    spend_limit: {
      cause: "the account has reached its monthly spend limit for texts",
      fix: "Raise the limit in AWS End User Messaging.",
    },
    daily_cap: {
      cause: "the stack had reached sms.textsPerDay, of which half may go to numbers that are being added",
      fix: "Look at the text.sent events for fraud, and then raise the setting.",
    },
    rejected: {
      cause: "the sender refused it",
      fix: "Check that sms.originationIdentity can send to that country.",
    },
    passkey_required: {
      cause: "the user is in a group that has to log in by passkey",
      fix: "They log in by their passkey, or by mail to add one.",
    },
    retrying: { cause: "the sender has not answered yet", fix: "It is being tried again." },
  };

export function describeSmsTrouble({
  outcome,
  detail,
  at,
}: MailOutcome): { readonly text: string; readonly fix: string } | undefined {
  const trouble = SMS_TROUBLE[outcome];
  return (
    trouble && {
      text: `A text was not sent at ${iso(at)}, because ${trouble.cause}${detail ? ` (${detail})` : ""}.`,
      fix: trouble.fix,
    }
  );
}
