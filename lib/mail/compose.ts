import type { MailedRequest } from "../auth/core/requests";
import { referenceOf } from "../auth/login/browser";
import type { LoginMail } from "../auth/login/mail/prepare-mail";
import { profileOf } from "../auth/users/profile";
import type { Branding } from "../contract/branding";
import type { LoginConfig } from "../contract/config";
import type { MailPurpose } from "../contract/events";
import type { StringKey } from "../text/en";
import { Languages } from "../text/languages";
import { paletteOf } from "../text/palette";
import {
  describeDuration,
  describeTime,
  fillString,
  renderHtml,
  renderText,
  withStrings,
} from "../text/render";
import { MAIL_HTML, MAIL_TEXT } from "./templates";

export interface Content {
  readonly subject: string;
  readonly text: string;
  readonly html: string;
}

const WORDING: Record<MailPurpose, Record<"subject" | "intro" | "button" | "footer", StringKey>> = {
  login: { subject: "mailSubject", intro: "mailIntro", button: "mailButton", footer: "mailIgnore" },
  sign_up: {
    subject: "mailSignUpSubject",
    intro: "mailSignUpIntro",
    button: "mailSignUpButton",
    footer: "mailIgnore",
  },
  attach: {
    subject: "mailAttachSubject",
    intro: "mailAttachIntro",
    button: "confirmButton",
    footer: "mailIgnore",
  },
  change_email: {
    subject: "mailChangeSubject",
    intro: "mailChangeIntro",
    button: "confirmButton",
    footer: "mailIgnore",
  },
  email_changed: {
    subject: "mailChangedSubject",
    intro: "mailChangedIntro",
    button: "confirmButton",
    footer: "mailChangedWarning",
  },
};

export function compose(
  config: LoginConfig,
  branding: Branding,
  request: MailedRequest,
  to: string,
  { purpose, user, link, code }: LoginMail,
): Content {
  const { language, strings } = new Languages(branding).choose(request.language);
  const { accent, onAccent } = paletteOf(branding.colors).light;
  // Strings are filled before the link and the code join the values, so neither can reach the subject.
  const values = withStrings(strings, {
    product: config.productName,
    email: to,
    newEmail: request.email,
    ip: request.ip,
    provider: request.kind === "attach" ? config.providers[request.attach.provider] : undefined,
    reference: referenceOf(request.id),
    requestedAt: describeTime(request.createdAt, language),
    expiresAt: describeTime(request.expiresAt, language),
    lifetime: describeDuration((request.expiresAt - request.createdAt) / 1000, Math.floor, language),
  });
  const keys = WORDING[purpose];
  const { t } = values;
  const wording = {
    title: t[keys.subject],
    intro: t[keys.intro],
    button: t[keys.button],
    footer: t[keys.footer],
  };
  const view = {
    ...values,
    ...wording,
    language,
    purpose,
    accent,
    onAccent,
    logoUrl: branding.logoUrl,
    user: user && profileOf(user),
    link,
    code,
  };
  const { templates = {} } = branding;
  const [text, html] = link
    ? [templates.mailText, templates.mailHtml]
    : [templates.noticeText, templates.noticeHtml];
  // Gmail folds mails that have one subject, and would hide the new link under an old one.
  const subject = strings[keys.subject].includes("{reference}")
    ? wording.title
    : fillString("{title} ({reference})", view);
  return { subject, text: renderText(text ?? MAIL_TEXT, view), html: renderHtml(html ?? MAIL_HTML, view) };
}
