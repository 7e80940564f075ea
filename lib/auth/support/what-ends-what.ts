import type { TokenKind } from "../../tokens/v3";

// What ends what. The manual shows this table, and a test tries each of its cells on a running stack.

/** Each happens to the account that the thing belongs to. A logout happens in the browser that holds it. */
export const OCCASIONS = {
  logout: "Logout",
  disabling: "Disabling",
  deleting: "Deleting",
  selfDeleting: "Deleting, by the user",
  recovery: "Recovery",
  stamp: "New stamp",
  revokingLinks: "Revoking links",
  ownAddress: "New address, by the user",
  operatorAddress: "New address, by an operator",
  deniedGroup: "Joining a denied group",
  retiredKey: "Retiring its key",
} as const;

export type Occasion = keyof typeof OCCASIONS;

interface Access {
  readonly label: string;
  /** For good: enabling the user, or making a new one with the same id, does not bring it back. */
  readonly endedBy: readonly Occasion[];
  /** It works again once the user is enabled, or has left the group. */
  readonly pausedBy?: readonly Occasion[];
}

const DELETING = ["deleting", "selfDeleting"] as const;
const SHUTTING_OUT = ["disabling", ...DELETING, "recovery", "stamp", "retiredKey"] as const;
const SESSION = [...SHUTTING_OUT, "logout", "deniedGroup"] as const;
const LINK = [...SHUTTING_OUT, "revokingLinks"] as const;
const MAILED = [...LINK, "ownAddress", "operatorAddress"] as const;
const WAY_IN = {
  endedBy: [...DELETING, "recovery", "stamp"],
  pausedBy: ["disabling", "deniedGroup"],
} as const;

export const ACCESS_TABLE = {
  cookieSession: { label: "Session, by cookie", endedBy: SESSION },
  bearerSession: { label: "Session, by bearer credential", endedBy: SESSION },
  passkeySession: { label: "Session that a passkey began", endedBy: SESSION },
  smsSession: { label: "Session that a text message began", endedBy: [...SESSION, "operatorAddress"] },
  providerSession: { label: "Session that a provider began", endedBy: [...SESSION, "operatorAddress"] },
  sharedSession: {
    label: "The user's session on a shared account",
    endedBy: ["disabling", "deleting", "recovery", "stamp", "retiredKey", "logout", "operatorAddress"],
  },
  loginLink: { label: "Login link", endedBy: MAILED, pausedBy: ["deniedGroup"] },
  mailedCode: { label: "Code in a login mail", endedBy: [...MAILED, "logout"], pausedBy: ["deniedGroup"] },
  smsCode: { label: "Code in a text message", endedBy: [...MAILED, "logout"], pausedBy: ["deniedGroup"] },
  backendLink: { label: "Link from `createLoginLink`", endedBy: MAILED, pausedBy: ["deniedGroup"] },
  loginToken: { label: "Stateless token with no scope", endedBy: LINK, pausedBy: ["deniedGroup"] },
  addressChange: { label: "Link that confirms a new address", endedBy: [...MAILED, "logout", "deniedGroup"] },
  phoneProof: { label: "Code that confirms a new number", endedBy: [...MAILED, "logout", "deniedGroup"] },
  deletionCode: { label: "Code that confirms deleting", endedBy: [...MAILED, "logout", "deniedGroup"] },
  invitation: { label: "Invitation to the user", endedBy: MAILED, pausedBy: ["deniedGroup"] },
  sentInvitation: { label: "Invitation from the user", endedBy: LINK },
  undoLink: { label: '"This was not me" link', endedBy: ["disabling", "deleting", "recovery", "retiredKey"] },
  passkey: { label: "Passkey", ...WAY_IN },
  identity: { label: "Identity at a provider", ...WAY_IN, endedBy: [...WAY_IN.endedBy, "operatorAddress"] },
  phone: { label: "Phone number", ...WAY_IN, endedBy: [...WAY_IN.endedBy, "operatorAddress"] },
  shareLink: { label: "Share link", endedBy: LINK },
  scopedToken: { label: "Stateless token with a scope", endedBy: LINK },
  askingLink: { label: "Share link that asks first", endedBy: LINK },
  recipientCode: { label: "Code for a link's recipient", endedBy: LINK },
  pass: { label: "Pass", endedBy: LINK },
  recipientPass: { label: "Pass of a link's recipient", endedBy: [...LINK, "logout"] },
  ticket: { label: "Ticket", endedBy: LINK },
  guestSitePass: { label: "Site pass of a guest", endedBy: LINK },
  userSitePass: { label: "Site pass of a user", endedBy: SESSION },
} as const satisfies Record<string, Access>;

/** A new kind of token does not compile until it has a row. */
export const ROW_OF_TOKEN: Record<TokenKind, keyof typeof ACCESS_TABLE> = {
  cookie: "cookieSession",
  bearer: "bearerSession",
  loginLink: "loginLink",
  // The browser's own cookie opens nothing without a code.
  browserState: "mailedCode",
  reusableToken: "scopedToken",
  singleUseToken: "loginToken",
  invitation: "invitation",
  undoLink: "undoLink",
  shareLink: "shareLink",
  askingLink: "askingLink",
  passHolder: "pass",
  passTicket: "ticket",
};

export function effectOf(
  occasion: Occasion,
  { endedBy, pausedBy = [] }: Access,
): "ends" | "pauses" | "stays" {
  if (endedBy.includes(occasion)) return "ends";
  return pausedBy.includes(occasion) ? "pauses" : "stays";
}
