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
  account: "/me/account",
  deleteAccount: "/me/delete",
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

/** Below the admin page's own path. */
export const ADMIN_PAGES = {
  users: "",
  user: "/user",
  invitations: "/invitations",
  explain: "/explain",
} as const;
