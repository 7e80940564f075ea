/** The file beside a function's code that holds its branding. Templates would not fit an environment. */
export const BRANDING_FILE = "branding.json";

export const LANGUAGES = ["en", "de", "fr", "es", "ja"] as const;

const FORM = ["problem", "reason", "notice", "email", "next", "nextQuery", "hiddenFields"];
const LANDING = ["problem", "reason", "email", "current", "token", "next", "hiddenFields"];
const RECIPIENT = ["recipient", "sender", "limitNotice", "notice", "action", "hiddenFields"];
const DEVICES = ["sessions", "id", "device", "since", "method", "person", "isCurrent"];
const MAIL = [
  "title",
  "intro",
  "footer",
  "purpose",
  "email",
  "user",
  "reference",
  "requestedAt",
  "ip",
  "accent",
  "onAccent",
];
const LINK_MAIL = [...MAIL, "link", "code", "provider", "button", "lifetime", "expiresAt"];
const CODE_MAIL = [...MAIL, "code", "lifetime", "expiresAt"];
const FROM_PERSON = [
  ...MAIL,
  "link",
  "button",
  "lifetime",
  "expiresAt",
  "sender",
  "label",
  "message",
  "messageLines",
];
const NOTICE = [...MAIL, "newEmail", "link", "code", "linkIntro", "button", "lifetime", "expiresAt"];

/** What every template gets. */
export const COMMON_VALUES = ["t", "product", "language", "logoUrl"];
/** What every page gets as well. */
export const PAGE_VALUES = ["paths", "title", "style", "script"];

/** The templates that a file can replace: the further values that each gets, and those that it cannot do without. */
export const TEMPLATES = {
  layout: { values: ["content", "invalid"], needs: ["content"] },
  login: {
    values: [...FORM, "canSignUp", "canLogOut", "passkeyForm", "takesPhone", "providers", "href", "label"],
    needs: ["hiddenFields"],
  },
  signUp: {
    values: [
      ...FORM,
      "name",
      "username",
      "nameField",
      "usernameField",
      "required",
      "invalidEmail",
      "invalidName",
      "invalidUsername",
      "providers",
      "href",
      "label",
    ],
    needs: ["hiddenFields"],
  },
  sent: {
    values: ["problem", "reason", "notice", "email", "lifetime", "expiresAt", "reference", "editPath"],
    needs: [],
  },
  codeSent: { values: ["problem", "reason", "notice", "phone", "lifetime", "editPath"], needs: [] },
  phone: {
    values: ["problem", "reason", "current", "phone", "typed", "canRemove", "proveAgainPath"],
    needs: [],
  },
  submit: { values: LANDING, needs: ["hiddenFields"] },
  confirm: { values: [...LANDING, "changesEmail"], needs: ["hiddenFields"] },
  code: { values: LANDING.filter((name) => name !== "email"), needs: ["hiddenFields"] },
  problem: { values: ["problem", "reason", "action", "actionPath", "isAside"], needs: [] },
  loggedIn: {
    values: ["email", "user", "canChangeEmail", "hasPasskeys", "hasPhones", "passkeySignals"],
    needs: [],
  },
  account: {
    values: [
      ...["user", "email", "name", "phone", "appPath", "done", "problem", "reason", "hiddenFields"],
      ...["isShared", "canEditName", "canChangeEmail", "emailPath", "hasPhones", "hasPasskeys", "canDelete"],
      ...["passkeys", "passkeySignals", "lastUsed", "providers", "label", ...DEVICES],
      ...["hasLinks", "links", "recipient", "until", "moreLinksPath"],
    ],
    needs: [],
  },
  deleteAccount: { values: ["email", "hasCode", "problem", "reason"], needs: [] },
  sessions: { values: ["email", "user", ...DEVICES], needs: [] },
  changeEmail: { values: [...FORM, "current", "user"], needs: [] },
  undo: { values: ["problem", "reason", "hiddenFields"], needs: ["hiddenFields"] },
  proveEmail: { values: [...FORM, "provider", "action", "isDetached"], needs: ["hiddenFields"] },
  passkey: { values: ["passkeyForm", "hasNone", "otherWay", "otherWayPath"], needs: ["passkeyForm"] },
  passkeyOffer: { values: ["passkeyForm", "next", "isRequired"], needs: ["passkeyForm", "next"] },
  passkeys: {
    values: [
      "passkeyForm",
      "passkeySignals",
      "proveAgainPath",
      "passkeys",
      "id",
      "name",
      "index",
      "lastUsed",
    ],
    needs: ["passkeyForm"],
  },
  invitation: { values: ["email", "sender", "current", "hiddenFields"], needs: ["hiddenFields"] },
  invitationWaiting: { values: ["email", "sender", "next", "hiddenFields"], needs: ["hiddenFields", "next"] },
  openLink: { values: ["label", "sender", "limitNotice", "action", "hiddenFields"], needs: ["hiddenFields"] },
  recipient: { values: RECIPIENT, needs: ["hiddenFields"] },
  recipientCode: { values: [...RECIPIENT, "problem", "reason"], needs: ["hiddenFields"] },
  logout: { values: [], needs: [] },
  loggedOut: { values: [], needs: [] },
  mailText: { values: LINK_MAIL, needs: ["link", "code"] },
  mailHtml: { values: LINK_MAIL, needs: ["link", "code"] },
  noticeText: { values: NOTICE, needs: [] },
  noticeHtml: { values: NOTICE, needs: [] },
  codeText: { values: CODE_MAIL, needs: ["code"] },
  codeHtml: { values: CODE_MAIL, needs: ["code"] },
  invitationText: { values: FROM_PERSON, needs: ["link"] },
  invitationHtml: { values: FROM_PERSON, needs: ["link"] },
  shareText: { values: FROM_PERSON, needs: ["link"] },
  shareHtml: { values: FROM_PERSON, needs: ["link"] },
  wayInText: { values: [...MAIL, "provider"], needs: [] },
  wayInHtml: { values: [...MAIL, "provider"], needs: [] },
} satisfies Record<string, { values: string[]; needs: string[] }>;

export type TemplateName = keyof typeof TEMPLATES;
export type MailTemplateName = Extract<TemplateName, `${string}Text` | `${string}Html`>;

/** Each as `#rrggbb`. */
export interface Colors {
  /**
   * Buttons and links.
   * @default a blue
   */
  readonly accent?: string;
  /**
   * The same in dark mode.
   * @default `accent`
   */
  readonly darkAccent?: string;
  /**
   * Behind the card, in light mode.
   * @default a light grey
   */
  readonly background?: string;
}

export interface Branding {
  readonly logoUrl?: string;
  readonly colors?: Colors;
  /** The first is for a browser that accepts none of them. */
  readonly languages?: readonly string[];
  /** Replacements, by language and key. */
  readonly strings?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly templates?: Readonly<Partial<Record<TemplateName, string>>>;
}

/** The `<style>` or `<script>` elements of a template, whose hashes the content security policy lists. */
export function inlineBlocks(template: string, element: "style" | "script"): string[] {
  const blocks = template.matchAll(new RegExp(`<${element}\\b[^>]*>(.*?)</${element}>`, "gis"));
  return [...blocks]
    .map(([, content = ""]) => content)
    .filter((content) => content && content.replace(/[{}\s]/g, "") !== element);
}
