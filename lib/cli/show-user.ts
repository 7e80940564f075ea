import { iso } from "../auth/core/iso";
import type { MailOutcome } from "../auth/core/records";
import { identitiesOf } from "../auth/core/records";
import type { Remedy } from "../auth/support/diagnose";
import { diagnose, factsIn } from "../auth/support/diagnose";
import { userOrAddress } from "../auth/support/find-user";
import { profileOf } from "../auth/users/profile";
import type { Result } from "./action";
import type { Operator } from "./connect";
import { columns } from "./format";
import { supportContextOf } from "./ses-account";

const ADVICE: Record<Remedy, string> = {
  add: 'Make one with "sesame users add", or "sesame users invite".',
  enable: 'Run "sesame users enable".',
  giveAddress: 'Give one with "sesame users update --email".',
  unsuppress: 'Run "sesame users unsuppress".',
  resetLimits: 'Run "sesame users reset-limits".',
  recover: 'If they have lost it, run "sesame users recover".',
  doctor: 'Run "sesame doctor".',
};

const ALL_CLEAR =
  'Nothing here stands in the way of a login. Their network may: see "sesame blocks list" and the IP settings.';

const describeMail = (mail: MailOutcome | undefined) =>
  mail ? { outcome: mail.outcome, detail: mail.detail, at: iso(mail.at) } : null;

export async function showUser(operator: Operator, name: string): Promise<Result> {
  const context = supportContextOf(operator);
  const diagnosis = await diagnose(context, await userOrAddress(context, name));
  const { user, email, devices, limitsHit, last, suppression, senderReason } = diagnosis;
  const problems = diagnosis.problems.map(({ text, remedy }) =>
    remedy ? `${text} ${ADVICE[remedy]}` : text,
  );
  return {
    json: {
      email,
      ...(user && profileOf(user)),
      exists: Boolean(user),
      identities: user ? identitiesOf(user) : {},
      invitation: diagnosis.invitation,
      passkeys: diagnosis.passkeys.map(({ name, createdAt, lastUsedAt }) => ({
        name,
        createdAt: iso(createdAt),
        lastUsedAt: lastUsedAt && iso(lastUsedAt),
      })),
      devices,
      limitsHit,
      lastMail: describeMail(last),
      lastText: diagnosis.lastText && describeMail(diagnosis.lastText),
      suppressed: Boolean(suppression ?? senderReason),
      suppression: describeMail(suppression),
      problems,
    },
    text: [columns(factsIn(diagnosis)), "", ...(problems.length > 0 ? problems : [ALL_CLEAR])].join("\n"),
    failed: !user,
  };
}
