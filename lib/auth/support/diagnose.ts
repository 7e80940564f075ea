import type { LoginConfig } from "../../contract/config";
import { iso } from "../core/iso";
import { addressLimit, numberLimit, wrongCodeLimit } from "../core/limits";
import type { Passkey } from "../core/passkey-records";
import { addressAllowed } from "../core/policy";
import type { MailOutcome, MailStatus, User } from "../core/records";
import { recentAddresses } from "../users/former-addresses";
import type { InvitationInfo } from "../users/invitations";
import { findInvitation } from "../users/invitations";
import { passkeysOf } from "../users/passkeys";
import { hasSharedAccounts, personAt } from "../users/people";
import { validSessions } from "../users/session-validity";
import { describeSession } from "../users/sessions";
import { canGetTexts, usableWaysIn } from "../users/usable-ways";
import type { WayRefusal } from "../users/ways-in";
import { waysInTo } from "../users/ways-in";
import type { SupportContext } from "./mail-trouble";
import { describeSmsTrouble } from "./sms-trouble";

// Why someone might not be able to log in.

/** What an operator can do about a problem. The command line and the admin page each say how. */
export type Remedy =
  "add" | "readmit" | "enable" | "giveAddress" | "unsuppress" | "resetLimits" | "doctor" | "recover";

export interface Problem {
  readonly text: string;
  readonly remedy?: Remedy;
  /** The user to whom the remedy applies, if the address has no account. */
  readonly userId?: string;
}

const MAIL_TROUBLE: Partial<Record<MailOutcome["outcome"], Problem>> = {
  retrying: { text: "The last mail has not gone out yet.", remedy: "doctor" },
  rejected: {
    text: "The last mail was rejected. Usually SES is in its sandbox, or has not verified the sender.",
    remedy: "doctor",
  },
  too_old: { text: "The last mail waited too long, and was dropped.", remedy: "doctor" },
  soft_bounce: { text: "The last mail bounced for now. The mailbox may be full." },
};

/** What an earlier account has left on the address. */
async function whyBarred(context: SupportContext, email: string): Promise<string | undefined> {
  const { bar } = await personAt(context, email);
  if (bar === "everything")
    return "An earlier account with this address was disabled, so links for this address and shared accounts refuse the person.";
  if (bar && hasSharedAccounts(context))
    return "An earlier account with this address was deleted or moved. If the person is staff, shared accounts refuse them.";
  return undefined;
}

async function noAccountProblem(
  context: SupportContext,
  email: string,
  invitation: InvitationInfo | undefined,
): Promise<Problem> {
  const { config, store } = context;
  const importedId = await store.mail.withheldFrom(email);
  const imported = importedId === undefined ? undefined : await store.users.findBy("id", importedId);
  const barred = await whyBarred(context, email);
  if (imported && !imported.email) {
    const withheld = `No account has this address. It was not verified, so an import left it off the user ${imported.id}.`;
    return {
      text: barred ? `${withheld} ${barred} Giving the address to a user lifts that.` : withheld,
      remedy: "giveAddress",
      userId: imported.id,
    };
  }
  if (barred) return { text: barred, remedy: "readmit" };
  if (invitation && !invitation.expired)
    return { text: "No account has this address yet. It is invited, so its first login makes one." };
  if (config.hooks?.directoryArn)
    return { text: "No account has this address yet. The directory is asked when it requests a link." };
  if (config.signUp !== "closed" && config.hasLongerLists)
    return { text: "No account has this address. Signing up would make one, if emailDomains allows it." };
  if (config.signUp !== "closed" && addressAllowed(config, email))
    return { text: "No account has this address. Signing up would make one." };
  return { text: "No account has this address. It cannot sign up.", remedy: "add" };
}

const MAIL_REFUSED: Record<WayRefusal, Problem> = {
  group_denied: {
    text: "The user is in a group that linkPolicy.deniedGroups keeps from logging in by link.",
  },
  passkey_required: {
    text: "The user is in a group that has to log in by passkey, so mail does not log them in.",
    remedy: "recover",
  },
  login_refused: { text: "The user cannot log in by mail." },
};

async function loginProblem(
  context: SupportContext,
  user: User,
  passkeys: readonly Passkey[],
): Promise<Problem | undefined> {
  const refusal = await waysInTo(context, user, passkeys).refusalOf({ method: "link" });
  if (refusal) return MAIL_REFUSED[refusal.reason];
  const canUseSms =
    (await canGetTexts(context, user)) &&
    !(await waysInTo(context, user, passkeys).refusalOf({ method: "sms" }));
  return user.email || canUseSms
    ? undefined
    : { text: "The user has no address to mail a link to.", remedy: "giveAddress" };
}

async function accountProblems(
  context: SupportContext,
  user: User,
  passkeys: readonly Passkey[],
): Promise<Problem[]> {
  if (!user.active) return [{ text: "The user is disabled.", remedy: "enable" }];
  const problems: Problem[] = [];
  const ofLogin = await loginProblem(context, user, passkeys);
  if (ofLogin) problems.push(ofLogin);
  const barred = user.email && (await whyBarred(context, user.email));
  if (barred) problems.push({ text: `${barred} Enabling the user lifts that.`, remedy: "enable" });
  return problems;
}

interface MailState extends MailStatus {
  /** Why SES's own list has the address. */
  readonly senderReason?: string;
  readonly limitsHit: readonly { readonly limit: string; readonly until: string }[];
}

async function mailStateOf(
  { config, store, log, now, senderSuppressions }: SupportContext,
  email: string,
): Promise<MailState> {
  const limits = { links: addressLimit(config, email), wrongCodes: wrongCodeLimit(email) };
  const [status, senderReason, waits] = await Promise.all([
    store.mail.status(email),
    senderSuppressions
      ?.reason(email)
      .catch((error) => void log.error("SES's own suppression list was not read", error)),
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
  return { ...status, senderReason, limitsHit };
}

function mailProblems(
  config: LoginConfig,
  now: number,
  { last, suppression, senderReason, limitsHit }: MailState,
): Problem[] {
  const problems: Problem[] = [];
  const cause = suppression?.outcome ?? (senderReason && `${senderReason.toLowerCase()} on SES's own list`);
  if (cause)
    problems.push({ text: `Mail to the address is suppressed after a ${cause}.`, remedy: "unsuppress" });
  const trouble = last && MAIL_TROUBLE[last.outcome];
  if (trouble) problems.push(trouble);
  for (const { limit, until } of limitsHit) {
    const isUsualWait = limit === "links" && Date.parse(until) <= now + config.resendInterval * 1000;
    const remark = isUsualWait ? " That is only the usual wait between two links." : "";
    problems.push({
      text: `The limit on ${limit === "links" ? "links" : "wrong codes"} holds until ${until}.${remark}`,
      remedy: "resetLimits",
    });
  }
  return problems;
}

interface SmsState {
  readonly lastSms?: MailOutcome;
  readonly problems: readonly Problem[];
}

async function smsStateOf({ config, store, now }: SupportContext, phone: string): Promise<SmsState> {
  const limits = [numberLimit(config, phone), wrongCodeLimit(phone)];
  const [{ last }, ...waits] = await Promise.all([
    store.mail.status(phone),
    ...limits.map((limit) => store.limits.peek(limit, now())),
  ]);
  const problems: Problem[] = [];
  const trouble = last && describeSmsTrouble(last);
  if (trouble) problems.push({ text: `${trouble.text} ${trouble.fix}` });
  const wait = Math.max(...waits);
  if (wait > 0)
    problems.push({
      text: `A limit on the number's texts or wrong codes holds until ${iso(now() + wait)}.`,
      remedy: "resetLimits",
    });
  return { lastSms: last, problems };
}

export interface Diagnosis extends MailState {
  readonly user?: User;
  readonly email?: string;
  readonly invitation?: InvitationInfo;
  readonly lastSms?: MailOutcome;
  readonly passkeys: readonly Pick<Passkey, "name" | "createdAt" | "lastUsedAt">[];
  readonly formerAddresses: readonly string[];
  readonly waysIn: readonly string[];
  readonly devices: readonly ReturnType<typeof describeSession>[];
  readonly problems: readonly Problem[];
}

/** For a user, or for an address that has no account, since that is one of the answers. */
export async function diagnose(
  context: SupportContext,
  subject: User | { readonly email: string },
): Promise<Diagnosis> {
  const { config } = context;
  const user = "id" in subject ? subject : undefined;
  const { email } = subject;
  const mail = email ? await mailStateOf(context, email) : { limitsHit: [] };
  const devices = user
    ? (await validSessions(context, user)).map(([id, session]) => describeSession(id, session))
    : [];
  const sms = user?.phone && config.sms ? await smsStateOf(context, user.phone) : { problems: [] };
  const passkeys = user ? await passkeysOf(context, user) : [];
  const invitation = email ? await findInvitation(context, email) : undefined;
  const account = user
    ? await accountProblems(context, user, passkeys)
    : [await noAccountProblem(context, email ?? "", invitation)];
  return {
    ...mail,
    ...sms,
    invitation,
    passkeys,
    formerAddresses: user ? recentAddresses(user, context.now()) : [],
    waysIn: user ? await usableWaysIn(context, user, passkeys) : [],
    user,
    email,
    devices,
    problems: [...account, ...mailProblems(config, context.now(), mail), ...sms.problems],
  };
}
