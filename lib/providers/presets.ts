import { createHmac } from "node:crypto";
import type { Assertion } from "../auth/login/provider/provider-proof";
import type { ProviderType } from "../contract/providers";

export type Claims = Readonly<Record<string, unknown>>;
export type Profile = Omit<Assertion, "issuer">;

export const textOf = (value: unknown): string | undefined =>
  typeof value === "string" && value ? value : undefined;

/** Some providers write the flag as text, or as a number. */
const isTrue = (value: unknown): boolean => [true, "true", 1, "1"].includes(value as string);

/** The tenant that holds Microsoft's personal accounts. */
const PERSONAL_TENANT = "9188040d-6c67-4c5b-b112-36a304b66dad";

/**
 * A tenant's administrator can put any address in `email`, and `xms_edov` says that the domain is the tenant's. But
 * Microsoft also sets it for personal accounts and for guests, whose address may have been checked once, years ago.
 * Those count only where Microsoft itself runs the mailbox.
 */
function isVerifiedByMicrosoft({ xms_edov, tid, idp, iss, email }: Claims): boolean {
  const isGuest = idp !== undefined && idp !== iss;
  const isOwnTenantsAccount = tid !== PERSONAL_TENANT && !isGuest;
  return (
    isTrue(xms_edov) && (isOwnTenantsAccount || /@(outlook|hotmail|live|msn)\.com$/i.test(String(email)))
  );
}

/** When each kind of OpenID provider has verified the `email` claim. */
export const VERIFIED: Partial<Record<ProviderType, (claims: Claims) => boolean>> = {
  oidc: (claims) => isTrue(claims.email_verified),
  // Google checks any other address once, when the account is made, and the mailbox may have changed hands since.
  google: (claims) =>
    isTrue(claims.email_verified) &&
    (Boolean(claims.hd) || /@g(oogle)?mail\.com$/i.test(String(claims.email))),
  microsoft: isVerifiedByMicrosoft,
};

export interface OAuthPreset {
  readonly server: {
    readonly issuer: string;
    readonly authorization_endpoint: string;
    readonly token_endpoint: string;
  };
  readonly scope: string;
  readonly basicAuth?: boolean;
  profile(
    get: (url: string) => Promise<unknown>,
    secrets: { accessToken: string; clientSecret: string },
  ): Promise<Profile>;
}

function subjectOf({ id }: Claims): string {
  const subject = Number.isSafeInteger(id) ? String(id) : textOf(id);
  if (!subject) throw new Error("The provider's profile has no id.");
  return subject;
}

/** Those that speak plain OAuth 2, and so have no ID token and no nonce. */
export const OAUTH: Partial<Record<ProviderType, OAuthPreset>> = {
  facebook: {
    server: {
      issuer: "https://www.facebook.com",
      authorization_endpoint: "https://www.facebook.com/dialog/oauth",
      token_endpoint: "https://graph.facebook.com/oauth/access_token",
    },
    scope: "public_profile,email",
    async profile(get, { accessToken, clientSecret }) {
      // An app that has "Require App Secret" on refuses a call without this.
      const proof = createHmac("sha256", clientSecret).update(accessToken).digest("hex");
      const me = (await get(
        `https://graph.facebook.com/me?fields=id,name,email&appsecret_proof=${proof}`,
      )) as Claims;
      // Facebook has no field that says whether it verified the address.
      return { subject: subjectOf(me), name: textOf(me.name), email: textOf(me.email), emailVerified: false };
    },
  },
  x: {
    server: {
      issuer: "https://x.com",
      authorization_endpoint: "https://x.com/i/oauth2/authorize",
      token_endpoint: "https://api.x.com/2/oauth2/token",
    },
    scope: "tweet.read users.read users.email",
    basicAuth: true,
    async profile(get) {
      const { data: me = {} } = (await get("https://api.x.com/2/users/me?user.fields=confirmed_email")) as {
        data?: Claims;
      };
      return {
        subject: subjectOf(me),
        name: textOf(me.name),
        email: textOf(me.confirmed_email),
        emailVerified: true,
      };
    },
  },
  github: {
    server: {
      issuer: "https://github.com/login/oauth",
      authorization_endpoint: "https://github.com/login/oauth/authorize",
      token_endpoint: "https://github.com/login/oauth/access_token",
    },
    scope: "user:email",
    async profile(get) {
      const [me, emails] = (await Promise.all([
        get("https://api.github.com/user"),
        get("https://api.github.com/user/emails?per_page=100"),
      ])) as [Claims, Claims[]];
      const primary = emails.find((entry) => entry.primary);
      return {
        subject: subjectOf(me),
        name: textOf(me.name),
        email: textOf(primary?.email),
        emailVerified: primary?.verified === true,
      };
    },
  },
};
