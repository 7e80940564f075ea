import { iso } from "../core/iso";
import type { MailOutcome } from "../core/records";
import { identitiesOf } from "../core/records";
import { profileOf } from "../users/profile";
import type { Diagnosis } from "./diagnose";

// A diagnosis in words, for the command line and the admin page.

/** The other outcomes explain themselves. */
const OUTCOME_WORDS: Partial<Record<MailOutcome["outcome"], string>> = {
  unknown_address: "not sent, because no account had the address",
  unknown_number: "not sent, because no account had the number",
  inactive: "not sent, because the user was disabled",
  superseded: "not sent, because the request had ended",
  suppressed: "not sent, because the address was suppressed",
};

const mailLine = (mail: MailOutcome | undefined): string | undefined =>
  mail &&
  `${OUTCOME_WORDS[mail.outcome] ?? mail.outcome}${mail.detail ? ` (${mail.detail})` : ""}, ${iso(mail.at)}`;

/** What is known, as pairs of a heading and a value. */
export function factsIn({
  user,
  lastSms,
  passkeys,
  waysIn,
  formerAddresses,
  email,
  invitation,
  devices,
  last,
  suppression,
  senderReason,
}: Diagnosis): [string, string][] {
  const facts = [
    ["Address", email],
    ["Former addresses", formerAddresses.join(", ")],
    ["Number", user?.phone],
    ["Id", user?.id],
    ["Name", user?.name],
    ["Username", user?.username],
    ["State", user ? (user.active ? "active" : "disabled") : "no account"],
    ["Groups", user?.groups.join(", ")],
    [
      "Invitation",
      invitation && `${invitation.expired ? "expired at" : "waiting until"} ${invitation.expiresAt}`,
    ],
    ["Ways in", user && (waysIn.join(", ") || "none of its own")],
    ["Providers", user && Object.keys(identitiesOf(user)).join(", ")],
    ...passkeys.map(({ name, lastUsedAt }) => [
      "Passkey",
      `${name}, ${lastUsedAt ? `last used ${iso(lastUsedAt)}` : "never used"}`,
    ]),
    ["Last login", user && (profileOf(user).lastLogin ?? "never")],
    ...devices.map(({ browser, os, createdAt, method, person }) => [
      "Device",
      `${[browser, os].filter(Boolean).join(", ") || "unknown"}, since ${createdAt}${method ? `, by ${method}` : ""}${person ? `, used by ${person}` : ""}`,
    ]),
    ["Last mail", mailLine(last) ?? "none"],
    ["Last text", mailLine(lastSms)],
    ["Suppressed", mailLine(suppression) ?? senderReason ?? "no"],
  ];
  return facts.flatMap(([heading = "", value]): [string, string][] => (value ? [[heading, value]] : []));
}
