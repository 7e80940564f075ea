import { ADMIN_PAGES, PATHS } from "./routes";
import { SITE_PATHS } from "./site";
import type { TableAccess } from "./table-access";
import { ACCESS } from "./table-access";

// Every route, once. The construct mounts and grants from this, and the compiler holds each function's handler to it.

/** The functions that answer HTTP requests, each named as its file in `lambdas`. */
export type WebFunction =
  "request-link" | "verify-link" | "account" | "check" | "provider" | "passkey" | "admin" | "token" | "site";

/** A setting that is on or off. */
export type Switch =
  | "signUpForm"
  | "emailChange"
  | "selfDelete"
  | "sms"
  | "passkeys"
  | "passkeyGroups"
  | "sharedAccounts"
  | "providers"
  | "django"
  | "admin"
  | "jwt"
  | "site"
  | "siteLinks";

/** Rights other than to the table's items. `viewerAddress` is the secret by which CloudFront vouches for an IP address. */
export type NamedRight =
  "events" | "viewerAddress" | "mailQueue" | "directory" | "providerSecrets" | "scan" | "suppressionList";

export type Right = TableAccess | NamedRight;

export interface RouteSet {
  readonly function: WebFunction;
  /** Without it, the routes are always there. */
  readonly when?: Switch;
  /** `<admin>`, `<site>` and `<django>` stand for paths that come from the settings. */
  readonly routes: readonly string[];
  /** On top of what the function's earlier sets have. Every function may also read the signing keys. */
  readonly needs: readonly (Right | { readonly when: Switch; readonly right: Right })[];
  /** It is part of a logical id. */
  readonly integrationId?: string;
  /** The function that had these routes in an earlier release. It answers them until an update has moved them. */
  readonly formerly?: WebFunction;
  /** They are on a private site's own host, and not on the login page's. */
  readonly onSiteHost?: true;
}

const READ_PASSKEYS = { when: "passkeys", right: ACCESS.readPasskeys } as const;

/** At a logout, and at a login that takes the place of another user's. */
const END_PASSES = {
  Query: ["pass"],
  DeleteItem: ["pass"],
  GetItem: ["links"],
  UpdateItem: ["links"],
} as const;

/** Whether a session holds can depend on the account's passkeys, and on the own account of whoever uses a shared one. */
const JUDGE_SESSIONS = [
  { when: "passkeyGroups", right: ACCESS.readPasskeys },
  { when: "sharedAccounts", right: { GetItem: ["claim"] } },
] as const;

/**
 * These send on someone who is logged in. That takes reading the user, which request-link may not do. In release 0.1 they
 * held request-link's integration, and under the same id an update would point that at verify-link while POST /login used it.
 */
const PAGES = {
  function: "verify-link",
  formerly: "request-link",
  integrationId: "Pages",
  needs: [],
} as const;

export const ROUTE_SETS = {
  requestLink: {
    function: "request-link",
    routes: [`POST ${PATHS.login}`, `POST ${PATHS.resend}`],
    needs: [
      // No user and no claim: this function could not tell who has an account even if its code tried.
      { GetItem: ["request", "limit", "block"], PutItem: ["request", "limit"], UpdateItem: ["limit"] },
      "events",
      "viewerAddress",
      "mailQueue",
    ],
  },
  signUp: { function: "request-link", when: "signUpForm", routes: [`POST ${PATHS.signUp}`], needs: [] },

  verifyLink: {
    function: "verify-link",
    routes: [`GET ${PATHS.auth}`, `HEAD ${PATHS.auth}`, `POST ${PATHS.auth}`, `POST ${PATHS.code}`],
    needs: [
      {
        GetItem: ["request", "claim", "user", "limit", "invitations"],
        BatchGetItem: ["request", "user", "scope"],
        PutItem: ["claim", "user", "limit"],
        UpdateItem: ["request", "user", "limit", "invitations"],
      },
      READ_PASSKEYS,
      END_PASSES,
      "events",
      "viewerAddress",
      // It notes that a passkey has been offered.
      { when: "passkeys", right: { PutItem: ["passkeys"] } },
      "directory",
      // It tells the owner of a new address or a new identity.
      { when: "emailChange", right: "mailQueue" },
      { when: "providers", right: "mailQueue" },
    ],
  },
  loginPages: {
    ...PAGES,
    routes: [`GET ${PATHS.login}`, `GET ${PATHS.sent}`, `GET ${PATHS.code}`, `GET ${PATHS.resend}`],
  },
  signUpPage: { ...PAGES, when: "signUpForm", routes: [`GET ${PATHS.signUp}`] },
  // These links are good for a week, and so may be opened after a deployment has turned `emailChange` off.
  undo: {
    function: "verify-link",
    routes: [`GET ${PATHS.undo}`, `HEAD ${PATHS.undo}`, `POST ${PATHS.undo}`],
    needs: [],
  },
  invitation: {
    function: "verify-link",
    routes: [`GET ${PATHS.invitation}`, `POST ${PATHS.invitation}`],
    needs: [],
  },
  djangoLogin: {
    function: "verify-link",
    when: "django",
    routes: ["GET <django>", "HEAD <django>"],
    needs: [],
  },

  account: {
    function: "account",
    routes: [
      `GET ${PATHS.me}`,
      `GET ${PATHS.loggedIn}`,
      `GET ${PATHS.refused}`,
      `GET ${PATHS.sessions}`,
      `POST ${PATHS.endSession}`,
      `POST ${PATHS.endSessions}`,
      `GET ${PATHS.endSession}`,
      `GET ${PATHS.endSessions}`,
      `GET ${PATHS.logout}`,
      `POST ${PATHS.logout}`,
      `GET ${PATHS.loggedOut}`,
    ],
    needs: [
      { GetItem: ["user"], UpdateItem: ["user"] },
      END_PASSES,
      ...JUDGE_SESSIONS,
      "events",
      "viewerAddress",
    ],
  },
  accountPage: {
    function: "account",
    routes: [`GET ${PATHS.account}`, `POST ${PATHS.account}`],
    needs: [
      { Query: ["links"], GetItem: ["scope"] },
      READ_PASSKEYS,
      // A detached identity gives up its claim.
      { when: "providers", right: { PutItem: ["claim"] } },
    ],
  },
  check: {
    function: "check",
    formerly: "account",
    integrationId: "Check",
    routes: [`GET ${PATHS.check}`],
    needs: [ACCESS.authenticate, ...JUDGE_SESSIONS],
  },
  open: {
    function: "account",
    routes: [`GET ${PATHS.open}`, `HEAD ${PATHS.open}`, `POST ${PATHS.open}`],
    needs: [
      ACCESS.authenticate,
      // For a recipient's code. The two sets below send their messages with the same rights.
      {
        GetItem: ["request", "limit", "block"],
        PutItem: ["request", "limit"],
        UpdateItem: ["request", "limit"],
      },
      "mailQueue",
    ],
  },
  phone: {
    function: "account",
    when: "sms",
    routes: [`GET ${PATHS.phone}`, `POST ${PATHS.phone}`],
    // A number is claimed as an address is.
    needs: [{ PutItem: ["claim"] }],
  },
  // With `emailChange` off, it says whom to ask.
  changeEmailPage: { function: "account", routes: [`GET ${PATHS.email}`], needs: [] },
  changeEmail: { function: "account", when: "emailChange", routes: [`POST ${PATHS.email}`], needs: [] },
  deleteAccount: {
    function: "account",
    when: "selfDelete",
    routes: [`GET ${PATHS.deleteAccount}`, `POST ${PATHS.deleteAccount}`],
    needs: [
      { PutItem: ["claim"], DeleteItem: ["user", "links", "mail", "limit", "invitations"] },
      { when: "passkeys", right: ACCESS.deletePasskeys },
    ],
  },

  provider: {
    function: "provider",
    when: "providers",
    routes: [
      `GET ${PATHS.provider}/{provider}`,
      `GET ${PATHS.provider}/{provider}/callback`,
      `POST ${PATHS.provider}/{provider}/address`,
      `GET ${PATHS.provider}/{provider}/address`,
    ],
    needs: [
      {
        GetItem: ["request", "claim", "user", "limit", "block", "invitations"],
        PutItem: ["request", "claim", "user", "limit"],
        UpdateItem: ["request", "user", "limit", "invitations"],
      },
      READ_PASSKEYS,
      END_PASSES,
      "events",
      "viewerAddress",
      "providerSecrets",
      "mailQueue",
      "directory",
    ],
  },

  passkey: {
    function: "passkey",
    when: "passkeys",
    routes: [
      `GET ${PATHS.passkey}`,
      `POST ${PATHS.passkey}`,
      `POST ${PATHS.passkey}/options`,
      `GET ${PATHS.passkeyOffer}`,
      `GET ${PATHS.passkeys}`,
      `POST ${PATHS.passkeys}`,
      `POST ${PATHS.passkeys}/options`,
    ],
    needs: [
      {
        GetItem: ["request", "user", "passkeys", "block"],
        PutItem: ["request", "passkeys"],
        UpdateItem: ["user", "limit"],
      },
      END_PASSES,
      ...JUDGE_SESSIONS,
      "events",
      "viewerAddress",
      "mailQueue",
      "directory",
    ],
  },

  admin: {
    function: "admin",
    when: "admin",
    routes: [
      "GET <admin>",
      `GET <admin>${ADMIN_PAGES.user}`,
      `POST <admin>${ADMIN_PAGES.user}`,
      `GET <admin>${ADMIN_PAGES.invitations}`,
      `POST <admin>${ADMIN_PAGES.invitations}`,
      `GET <admin>${ADMIN_PAGES.explain}`,
      `POST <admin>${ADMIN_PAGES.explain}`,
    ],
    needs: [
      {
        GetItem: ["user", "claim", "links", "scope", "request", "limit", "mail", "invitations"],
        BatchGetItem: ["user", "request", "scope", "mail", "links", "pass"],
        Query: ["links", "invitations", "pass"],
        PutItem: ["claim", "mail", "invitations"],
        UpdateItem: ["user", "links"],
        DeleteItem: ["limit", "invitations"],
      },
      READ_PASSKEYS,
      "scan",
      "events",
      "mailQueue",
      "suppressionList",
    ],
  },

  token: {
    function: "token",
    when: "jwt",
    routes: [`POST ${PATHS.token}`, `GET ${PATHS.jwks}`, `GET ${PATHS.discovery}`],
    needs: [{ GetItem: ["user"], UpdateItem: ["user"] }, ...JUDGE_SESSIONS],
  },

  site: {
    function: "site",
    when: "site",
    onSiteHost: true,
    routes: [
      `GET ${SITE_PATHS.pass}`,
      `GET ${SITE_PATHS.enter}`,
      `GET ${SITE_PATHS.logout}`,
      `GET ${SITE_PATHS.leave}`,
      `HEAD ${SITE_PATHS.pass}`,
      `GET ${SITE_PATHS.missing}`,
      `HEAD ${SITE_PATHS.missing}`,
    ],
    needs: [
      {
        GetItem: ["user", "links"],
        BatchGetItem: ["user", "links", "scope", "pass"],
        PutItem: ["pass"],
        UpdateItem: ["user", "links"],
      },
      ...JUDGE_SESSIONS,
      { when: "siteLinks", right: "events" },
      { when: "siteLinks", right: { Query: ["pass"], GetItem: ["claim"] } },
    ],
  },
  siteHandoff: {
    function: "site",
    when: "site",
    integrationId: "Handoff",
    routes: ["GET <site>"],
    needs: [],
  },
} as const satisfies Record<string, RouteSet>;

type Sets = typeof ROUTE_SETS;
export type RouteSetName = keyof Sets;
export type RouteOf<Name extends RouteSetName> = Sets[Name]["routes"][number];

/** The sets that a function has to answer. */
export type SetsOf<Fn extends WebFunction> = {
  [Name in RouteSetName]: Sets[Name] extends { function: Fn } | { formerly: Fn } ? Name : never;
}[RouteSetName];
