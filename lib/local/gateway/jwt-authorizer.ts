import { createRemoteJWKSet, jwtVerify } from "jose";
import { PATHS } from "../../contract/routes";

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
  if (!Issuer.startsWith("http://localhost:"))
    throw new Error(`The issuer ${Issuer} is not part of this app.`);
  const { jwks_uri } = (await (await fetch(Issuer + PATHS.discovery)).json()) as { jwks_uri: string };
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
