import { iso } from "../auth/core/iso";
import { referenceOf } from "../auth/login/requests/browser";
import { profileOf } from "../auth/users/profile";
import type { Branding } from "../contract/branding";
import type { LoginConfig } from "../contract/config";
import type { MailPurpose } from "../contract/events";
import type { StringKey } from "../wording/en";
import { Languages } from "../wording/languages";
import { paletteOf } from "../wording/palette";
import type { View } from "../wording/render";
import { describeDuration, describeTime, renderHtml, renderText, withStrings } from "../wording/render";
import type { Letter } from "./letter";
import { MAIL_HTML, MAIL_TEXT } from "./templates";

export interface Content {
  readonly subject: string;
  readonly text: string;
  readonly html: string;
}

interface MailKind extends Record<"subject" | "intro" | "footer", StringKey> {
  readonly button?: StringKey;
  /** For a mail whose `intro` has to make sense without the link. */
  readonly linkIntro?: StringKey;
  /** The start of the names of the two templates that replace this mail. */
  readonly templates: "mail" | "notice" | "wayIn" | "code" | "share" | "invitation";
}

const WITH_LINK = { button: "confirmButton", footer: "mailIgnore", templates: "mail" } as const;
const WAY_IN = { subject: "mailWayInSubject", footer: "mailChangedWarning", templates: "wayIn" } as const;

const KINDS: Record<MailPurpose, MailKind> = {
  login: { ...WITH_LINK, subject: "mailSubject", intro: "mailIntro", button: "mailButton" },
  sign_up: {
    ...WITH_LINK,
    subject: "mailSignUpSubject",
    intro: "mailSignUpIntro",
    button: "mailSignUpButton",
  },
  attach: { ...WITH_LINK, subject: "mailAttachSubject", intro: "mailAttachIntro" },
  change_email: { ...WITH_LINK, subject: "mailChangeSubject", intro: "mailChangeIntro" },
  email_changed: {
    subject: "mailChangedSubject",
    intro: "mailChangedIntro",
    linkIntro: "mailUndoIntro",
    button: "mailUndoButton",
    footer: "mailChangedWarning",
    templates: "notice",
  },
  recipient_code: {
    subject: "mailRecipientSubject",
    intro: "mailRecipientIntro",
    footer: "mailRecipientIgnore",
    templates: "code",
  },
  delete_account: {
    subject: "mailDeleteSubject",
    intro: "mailDeleteIntro",
    footer: "mailDeleteWarning",
    templates: "code",
  },
  share: {
    subject: "mailShareSubject",
    intro: "mailShareIntro",
    button: "openButton",
    footer: "mailShareFooter",
    templates: "share",
  },
  invitation: {
    subject: "invitationTitle",
    intro: "mailInvitationIntro",
    button: "invitationButton",
    footer: "mailShareFooter",
    templates: "invitation",
  },
  passkey_added: { ...WAY_IN, intro: "mailPasskeyAdded" },
  phone_added: { ...WAY_IN, intro: "mailPhoneAdded" },
  identity_added: { ...WAY_IN, intro: "mailIdentityAdded" },
  identity_replaced: { ...WAY_IN, intro: "mailIdentityReplaced" },
};

/** The values that a sentence may name. The link and the code are not among them, so neither can reach the subject. */
function sentenceValues(config: LoginConfig, letter: Letter, language: string): View {
  const { to, newEmail, ip, provider, requestedAt, expiresAt = requestedAt } = letter;
  return {
    product: config.productName,
    email: to,
    newEmail,
    phone: letter.phone,
    sender: letter.sender ?? config.productName,
    ip,
    provider: provider && (config.providers[provider] ?? provider),
    reference: referenceOf(letter.id),
    // Few mails show these, and formatting them is slow at a cold start.
    requestedAt: { toString: () => describeTime(requestedAt, language) },
    expiresAt: { toString: () => describeTime(expiresAt, language) },
    lifetime: describeDuration((expiresAt - requestedAt) / 1000, Math.floor, language),
  };
}

/**
 * Gmail folds mails that have one subject, and would hide the new link under an old one. A time sets them apart, and
 * neither a person nor a phone's autofill takes it for the code.
 */
function withTime({ resendInterval }: LoginConfig, title: string, requestedAt: number): string {
  const time = iso(requestedAt).replace(/^.*T|Z$/g, "");
  // With no wait between links, two can be asked for in one second.
  return `${title}, ${resendInterval === 0 ? time : time.replace(/\..*/, "")} UTC`;
}

export async function compose(config: LoginConfig, branding: Branding, letter: Letter): Promise<Content> {
  const { purpose, user, link, code, label, message } = letter;
  const { language, strings } = await new Languages(branding).choose(letter.language);
  const { accent, onAccent } = paletteOf(branding.colors).light;
  const values = withStrings(strings, sentenceValues(config, letter, language));
  const kind = KINDS[purpose];
  const { t } = values;
  const view = {
    ...values,
    title: t[kind.subject],
    intro: letter.acceptsInvitation ? `${t[kind.intro]} ${t.mailAcceptsInvitation}` : t[kind.intro],
    linkIntro: kind.linkIntro && t[kind.linkIntro],
    button: kind.button && t[kind.button],
    footer: t[kind.footer],
    language,
    purpose,
    accent,
    onAccent,
    logoUrl: branding.logoUrl,
    user: user && profileOf(user),
    link,
    code,
    label,
    message,
    messageLines: message?.split("\n"),
  };
  const { templates = {} } = branding;
  const subject = strings[kind.subject].includes("{reference}")
    ? view.title
    : withTime(config, view.title, letter.requestedAt);
  return {
    subject,
    text: renderText(templates[`${kind.templates}Text`] ?? MAIL_TEXT, view),
    html: renderHtml(templates[`${kind.templates}Html`] ?? MAIL_HTML, view),
  };
}
