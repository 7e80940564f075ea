/** Paths below the public URL. */
export const PATHS = {
  login: "/login",
  signUp: "/signup",
  sent: "/login/sent",
  resend: "/login/resend",
  auth: "/login/auth",
  code: "/login/code",
  undo: "/login/undo",
  refused: "/login/refused",
  open: "/login/open",
  provider: "/login/with",
  loggedIn: "/login/done",
  passkey: "/login/passkey",
  passkeyOffer: "/login/passkey/offer",
  me: "/me",
  passkeys: "/me/passkeys",
  phone: "/me/phone",
  check: "/me/check",
  email: "/me/email",
  sessions: "/me/sessions",
  endSession: "/me/sessions/end",
  endSessions: "/me/sessions/end-all",
  logout: "/logout",
  loggedOut: "/logout/done",
  token: "/token",
  jwks: "/.well-known/jwks.json",
  discovery: "/.well-known/openid-configuration",
} as const;

/** The routes, in the sets that the construct wires. Each handler must cover its sets. */
export const ROUTES = {
  "request-link": [`POST ${PATHS.login}`, `POST ${PATHS.resend}`],
  "sign-up": [`POST ${PATHS.signUp}`],
  "verify-link": [`GET ${PATHS.auth}`, `HEAD ${PATHS.auth}`, `POST ${PATHS.auth}`, `POST ${PATHS.code}`],
  // These send on someone who is logged in. That takes reading the user, which request-link may not do.
  "login-pages": [`GET ${PATHS.login}`, `GET ${PATHS.sent}`, `GET ${PATHS.code}`, `GET ${PATHS.resend}`],
  "sign-up-page": [`GET ${PATHS.signUp}`],
  account: [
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
  open: [`GET ${PATHS.open}`, `HEAD ${PATHS.open}`, `POST ${PATHS.open}`],
  check: [`GET ${PATHS.check}`],
  "change-email": [`GET ${PATHS.email}`, `POST ${PATHS.email}`],
  phone: [`GET ${PATHS.phone}`, `POST ${PATHS.phone}`],
  undo: [`GET ${PATHS.undo}`, `HEAD ${PATHS.undo}`, `POST ${PATHS.undo}`],
  provider: [
    `GET ${PATHS.provider}/{provider}`,
    `GET ${PATHS.provider}/{provider}/callback`,
    `POST ${PATHS.provider}/{provider}/address`,
    `GET ${PATHS.provider}/{provider}/address`,
  ],
  passkey: [
    `GET ${PATHS.passkey}`,
    `POST ${PATHS.passkey}`,
    `POST ${PATHS.passkey}/options`,
    `GET ${PATHS.passkeyOffer}`,
    `GET ${PATHS.passkeys}`,
    `POST ${PATHS.passkeys}`,
    `POST ${PATHS.passkeys}/options`,
  ],
  token: [`POST ${PATHS.token}`, `GET ${PATHS.jwks}`, `GET ${PATHS.discovery}`],
} as const;

export type RouteSet = keyof typeof ROUTES;
export type RouteOf<Name extends RouteSet> = (typeof ROUTES)[Name][number];

/** Below the admin page's own path. Each page takes a GET, and a POST from its forms. */
export const ADMIN_PAGES = {
  users: "",
  user: "/user",
  invitations: "/invitations",
  explain: "/explain",
} as const;

export function adminRouteKeys(path: string): string[] {
  return Object.values(ADMIN_PAGES).flatMap((page) =>
    page ? [`GET ${path}${page}`, `POST ${path}${page}`] : [`GET ${path}`],
  );
}
