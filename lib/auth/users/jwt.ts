import type { JsonWebKey } from "node:crypto";
import type { TokenConfig } from "../../contract/config";
import type { CurrentSession } from "./sessions";
import { authTimeOf, methodOf } from "./sessions";

export const JWT_LIFETIME_SECONDS = 300;

export type PublicKey = JsonWebKey & { readonly kid: string };

export interface JwtKeys {
  publicKeys(): Promise<readonly PublicKey[]>;
  /** RS256. */
  signer(): Promise<{ readonly kid: string; sign(message: string): Promise<Uint8Array> }>;
}

/** The private key never leaves KMS, so the parts are joined here and not by a JOSE library. */
export async function issueJwt(
  config: TokenConfig,
  keys: JwtKeys,
  { user, session }: CurrentSession,
  now: number,
): Promise<string> {
  const { kid, sign } = await keys.signer();
  const iat = Math.floor(now / 1000);
  const header = { alg: "RS256", typ: "JWT", kid };
  const { id: sub, email, groups } = user;
  const claims = {
    iss: config.url,
    aud: config.audience,
    sub,
    iat,
    exp: iat + JWT_LIFETIME_SECONDS,
    email,
    groups,
    method: methodOf(session),
    auth_time: Math.floor(authTimeOf(session) / 1000),
    person: session.person,
  };
  const message = [header, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${message}.${Buffer.from(await sign(message)).toString("base64url")}`;
}
