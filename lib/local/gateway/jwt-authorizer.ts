import { createRemoteJWKSet, jwtVerify } from "jose";
import { PATHS } from "../../contract/routes";
import { isLoopback } from "../loopback";

export interface JwtConfiguration {
  readonly Issuer: string;
  readonly Audience: string[];
}

/** The claims as API Gateway's JWT authorizer passes them on, or nothing for a token that it would refuse. */
export async function jwtContext(
  { Issuer, Audience }: JwtConfiguration,
  credential: string,
  now: number,
): Promise<object | undefined> {
  if (!Issuer.startsWith("http://localhost:") || !isLoopback(new URL(Issuer).hostname))
    throw new Error(`The issuer ${Issuer} is not part of this app.`);
  const discovery = await fetch(Issuer + PATHS.discovery, { redirect: "error" });
  const { jwks_uri } = (await discovery.json()) as { jwks_uri: string };
  if (!isLoopback(new URL(jwks_uri).hostname)) throw new Error(`${jwks_uri} is not called from here.`);
  const checks = { issuer: Issuer, audience: Audience, algorithms: ["RS256"], currentDate: new Date(now) };
  try {
    const { payload } = await jwtVerify(
      credential.replace(/^Bearer /i, ""),
      createRemoteJWKSet(new URL(jwks_uri)),
      checks,
    );
    const claims = Object.entries(payload).map(([name, value]) => [
      name,
      Array.isArray(value) ? `[${value.join(" ")}]` : String(value),
    ]);
    return { jwt: { claims: Object.fromEntries(claims), scopes: null } };
  } catch {
    return undefined;
  }
}
