import { iso } from "../../auth/core/iso";
import type { MailOutcome } from "../../auth/core/records";
import { identitiesOf } from "../../auth/core/records";
import type { Remedy } from "../../auth/support/diagnose";
import { diagnose } from "../../auth/support/diagnose";
import { factsIn } from "../../auth/support/diagnosis-facts";
import { userOrAddress } from "../../auth/support/find-user";
import { profileOf } from "../../auth/users/profile";
import type { Invocation, Result } from "../action";
import type { Target } from "../connect";
import { columns } from "../format";
import { supportContextOf } from "../ses-account";

const shellWord = (word: string): string =>
  /^[\w@.+/:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** Each ends in a command that can be pasted. */
function adviceFor(remedy: Remedy, name: string, newAddress: string, options: Target): string {
  const target = (["local", "stack", "profile", "region", "construct"] as const).flatMap((flag) => {
    const value = options[flag];
    return value ? [`--${flag}`, value] : [];
  });
  const command = (...words: string[]): string => ["sesame", ...words, ...target].map(shellWord).join(" ");
  const advice: Record<Remedy, string> = {
    add: `Invite them, or run: ${command("users", "add", name)}`,
    readmit: `To let them back in, run: ${command("users", "add", name)}`,
    enable: `Run: ${command("users", "enable", name)}`,
    giveAddress: `If you know the address to be theirs, run: ${command("users", "update", name, "--email", newAddress)}`,
    unsuppress: `Run: ${command("users", "unsuppress", name)}`,
    resetLimits: `To lift it, run: ${command("users", "reset-limits", name)}`,
    recover: `If they have lost it, run: ${command("users", "recover", name)}`,
    doctor: `Run: ${command("doctor")}`,
  };
  return advice[remedy];
}

const ALL_CLEAR = `Nothing here stands in the way of a login.
If the last mail was sent, look in the spam folder, and run "sesame doctor".
If there was none, they may have mistyped the address, or "sesame blocks list" may have their IP address.`;

const describeMail = (mail: MailOutcome | undefined) =>
  mail ? { outcome: mail.outcome, detail: mail.detail, at: iso(mail.at) } : null;

export async function showUser(operator: Invocation<object>, name: string): Promise<Result> {
  const context = supportContextOf(operator);
  const diagnosis = await diagnose(context, await userOrAddress(context, name));
  const { user, email, devices, limitsHit, last, suppression, senderReason } = diagnosis;
  const problems = diagnosis.problems.map(({ text, remedy, userId }) =>
    remedy
      ? `${text} ${adviceFor(remedy, userId ?? email ?? name, email ?? "ADDRESS", operator.options)}`
      : text,
  );
  return {
    json: {
      email,
      ...(user && profileOf(user)),
      exists: Boolean(user),
      identities: user ? identitiesOf(user) : {},
      waysIn: diagnosis.waysIn,
      formerAddresses: diagnosis.formerAddresses,
      invitation: diagnosis.invitation,
      passkeys: diagnosis.passkeys.map(({ name, createdAt, lastUsedAt }) => ({
        name,
        createdAt: iso(createdAt),
        lastUsedAt: lastUsedAt && iso(lastUsedAt),
      })),
      devices,
      limitsHit,
      lastMail: describeMail(last),
      lastText: diagnosis.lastSms && describeMail(diagnosis.lastSms),
      suppressed: Boolean(suppression ?? senderReason),
      suppression: describeMail(suppression),
      problems,
    },
    text: [columns(factsIn(diagnosis)), "", ...(problems.length > 0 ? problems : [ALL_CLEAR])].join("\n"),
    failed: !user,
  };
}
