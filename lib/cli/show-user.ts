import { parseAddress } from "../auth/core/address";
import { iso } from "../auth/core/iso";
import { addressLimit, wrongCodeLimit } from "../auth/core/limits";
import { addressAllowed, inDeniedGroup } from "../auth/core/policy";
import { identitiesOf, type MailOutcome, type User } from "../auth/core/records";
import { profileOf } from "../auth/users/profile";
import { describeSession, liveSessions } from "../auth/users/sessions";
import type { OperatorConfig } from "../contract/config";
import type { Result } from "./action";
import type { Operator } from "./connect";
import { lookUp, userNamed } from "./find-user";
import { columns } from "./format";
import { sesSuppression } from "./ses-account";

const MAIL_TROUBLE: Partial<Record<MailOutcome["outcome"], string>> = {
  retrying: 'The last mail has not gone out yet. Run "sesame doctor".',
  rejected: 'The last mail was refused by the sender. Run "sesame doctor".',
  too_old: 'The last mail waited too long, and was dropped. Run "sesame doctor".',
  soft_bounce: "The last mail bounced for now. The mailbox may be full.",
};

const describeMail = (mail: MailOutcome | undefined) =>
  mail ? { outcome: mail.outcome, detail: mail.detail, at: iso(mail.at) } : null;
const mailLine = (mail: MailOutcome | undefined): string | undefined =>
  mail && `${mail.outcome}${mail.detail ? ` (${mail.detail})` : ""}, ${iso(mail.at)}`;

function accountProblem(
  config: OperatorConfig,
  user: User | undefined,
  email: string | undefined,
): string | undefined {
  if (!user) {
    if (config.hooks?.directoryArn)
      return "No account has this address yet. The directory is asked when it requests a link.";
    if (config.signUp !== "closed" && config.hasLongerLists)
      return "No account has this address. Signing up would make one, if emailDomains allows it.";
    const canSignUp = config.signUp !== "closed" && addressAllowed(config, email ?? "");
    return `No account has this address. ${canSignUp ? "Signing up would make one." : 'It cannot sign up: make one with "sesame users add".'}`;
  }
  if (!user.active) return 'The user is disabled. Run "sesame users enable".';
  if (inDeniedGroup(config, user))
    return "The user is in a group that linkPolicy.deniedGroups keeps from logging in by link.";
  return email
    ? undefined
    : 'The user has no address to mail a link to. Give one with "sesame users update --email".';
}

async function mailState(operator: Operator, email: string) {
  const { config, store, log, now } = operator.context;
  const limits = { links: addressLimit(config, email), wrongCodes: wrongCodeLimit(email) };
  const [status, sesReason, waits] = await Promise.all([
    store.mail.status(email),
    sesSuppression(operator, email).catch(
      (error) => void log.error("SES's own suppression list was not read", error),
    ),
    Promise.all(
      Object.entries(limits).map(async ([limit, rule]) => ({
        limit,
        wait: await store.limits.peek(rule, now()),
      })),
    ),
  ]);
  const limitsHit = waits
    .filter(({ wait }) => wait > 0)
    .map(({ limit, wait }) => ({ limit, until: iso(now() + wait) }));
  return { ...status, sesReason, limitsHit };
}

/** An address with no account is shown too, since that is one of the answers. */
export async function showUser(operator: Operator, name: string): Promise<Result> {
  const { context } = operator;
  const parsed = parseAddress(name);
  const user = parsed.ok ? await lookUp(context, name) : await userNamed(context, name);
  const email = user ? user.email : parsed.ok ? parsed.address : undefined;
  const { last, suppression, sesReason, limitsHit = [] } = email ? await mailState(operator, email) : {};
  const devices = user
    ? liveSessions(user, context.now()).map(([id, session]) => describeSession(id, session))
    : [];
  const cause = suppression?.outcome ?? (sesReason && `${sesReason.toLowerCase()} on SES's own list`);
  const problems = [
    accountProblem(context.config, user, email),
    cause && `Mail to the address is suppressed after a ${cause}. Run "sesame users unsuppress".`,
    ...limitsHit.map(
      ({ limit, until }) =>
        `The limit on ${limit === "links" ? "links" : "wrong codes"} holds until ${until}. Run "sesame users reset-limits".`,
    ),
    last && MAIL_TROUBLE[last.outcome],
  ].filter((problem) => typeof problem === "string");

  const profile = user && profileOf(user);
  const identities = user ? identitiesOf(user) : {};
  const rows = [
    ["Address", email],
    ["Id", user?.id],
    ["Name", user?.name],
    ["Username", user?.username],
    ["State", user ? (user.active ? "active" : "disabled") : "no account"],
    ["Groups", user?.groups.join(", ")],
    ["Providers", Object.keys(identities).join(", ")],
    ["Last login", user && (profile?.lastLogin ?? "never")],
    ...devices.map(({ browser, os, createdAt, method, person }) => [
      "Device",
      `${[browser, os].filter(Boolean).join(", ") || "unknown"}, since ${createdAt}${method ? `, by ${method}` : ""}${person ? `, used by ${person}` : ""}`,
    ]),
    ["Last mail", mailLine(last) ?? "none"],
    ["Suppressed", mailLine(suppression) ?? sesReason ?? "no"],
  ];
  const mail = {
    lastMail: describeMail(last),
    suppressed: Boolean(cause),
    suppression: describeMail(suppression),
  };
  return {
    json: { email, ...profile, exists: Boolean(user), identities, devices, limitsHit, ...mail, problems },
    text: [
      columns(rows.filter(([, value]) => value)),
      "",
      ...(problems.length > 0
        ? problems
        : [
            'Nothing here stands in the way of a login. Their network may: see "sesame blocks list" and the IP settings.',
          ]),
    ].join("\n"),
    failed: !user,
  };
}
