import * as oauth from "openid-client";
import type { Handshake } from "../auth/login/provider/handshake";
import type { Assertion } from "../auth/login/provider/provider-proof";
import type { ProviderConnection } from "../contract/providers";
import { type Claims, OAUTH, textOf, VERIFIED } from "./presets";
import { ProviderDown, reportingOutages } from "./transport";

/** Discovery, the token, its keys and the profile come one after another, and must fit in the function's time. */
const TIMEOUT_SECONDS = 3;

export interface ProviderClient {
  authorizationUrl(redirectUri: string, handshake: Handshake): Promise<string>;
  /** `callback` is the redirect URI with the provider's query. It throws unless every check holds. */
  assertion(callback: URL, handshake: Handshake): Promise<Assertion>;
}

async function configure(
  { type, issuer = "", clientId }: ProviderConnection,
  secret: string,
  send: oauth.CustomFetch,
): Promise<oauth.Configuration> {
  const preset = OAUTH[type];
  if (preset) {
    // The library's own Basic also escapes "-" and "_", as the standard asks and not every server expects.
    const basic: oauth.ClientAuth = (_server, _client, _body, headers) =>
      headers.set("authorization", `Basic ${btoa(`${clientId}:${secret}`)}`);
    const config = new oauth.Configuration(
      preset.server,
      clientId,
      undefined,
      preset.basicAuth ? basic : oauth.ClientSecretPost(secret),
    );
    return Object.assign(config, { [oauth.customFetch]: send, timeout: TIMEOUT_SECONDS });
  }
  // Basic is the standard's default. Google and Microsoft document the other way.
  const authentication: oauth.ClientAuth = (server, ...request) => {
    const takesBasic =
      type === "oidc" &&
      (server.token_endpoint_auth_methods_supported?.includes("client_secret_basic") ?? true);
    return (takesBasic ? oauth.ClientSecretBasic(secret) : oauth.ClientSecretPost(secret))(
      server,
      ...request,
    );
  };
  // Synth lets plain HTTP through for this machine only.
  const execute = [
    oauth.enableNonRepudiationChecks,
    ...(issuer.startsWith("http:") ? [oauth.allowInsecureRequests] : []),
  ];
  return oauth
    .discovery(new URL(issuer), clientId, undefined, authentication, {
      execute,
      timeout: TIMEOUT_SECONDS,
      [oauth.customFetch]: send,
    })
    .catch((cause) => {
      throw new ProviderDown(`${issuer} gave no usable discovery document.`, { cause });
    });
}

export async function connectProvider(
  connection: ProviderConnection,
  secret: string,
  send = fetch,
): Promise<ProviderClient> {
  const config = await configure(connection, secret, reportingOutages(send));
  const preset = OAUTH[connection.type];

  async function getJson(accessToken: string, url: string): Promise<unknown> {
    const response = await oauth.fetchProtectedResource(config, accessToken, new URL(url), "GET");
    return response.json();
  }

  return {
    async authorizationUrl(redirect_uri, { state, verifier, nonce, fresh }) {
      const pkce = {
        code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
        code_challenge_method: "S256",
      };
      const wanted: Record<string, string> = preset
        ? { scope: preset.scope }
        : { scope: "openid email profile", nonce, ...(fresh && { max_age: "0", prompt: "login" }) };
      return oauth.buildAuthorizationUrl(config, { redirect_uri, state, ...pkce, ...wanted }).href;
    },

    async assertion(callback, { state, verifier, nonce }) {
      const checks = {
        expectedState: state,
        pkceCodeVerifier: verifier,
        expectedNonce: preset ? undefined : nonce,
      };
      const tokens = await oauth.authorizationCodeGrant(config, callback, checks);
      if (preset)
        return {
          issuer: preset.server.issuer,
          ...(await preset.profile((url) => getJson(tokens.access_token, url), {
            accessToken: tokens.access_token,
            clientSecret: secret,
          })),
        };
      const id = tokens.claims();
      if (!id) throw new Error("The provider sent no ID token.");
      // The address and the word that it is verified are taken from one document.
      const needsUserInfo =
        connection.type === "oidc" &&
        id.email_verified === undefined &&
        config.serverMetadata().userinfo_endpoint;
      const claims: Claims = needsUserInfo
        ? await oauth.fetchUserInfo(config, tokens.access_token, id.sub)
        : id;
      return {
        issuer: id.iss,
        subject: id.sub,
        authTime: typeof id.auth_time === "number" ? id.auth_time * 1000 : undefined,
        name: textOf(claims.name),
        email: textOf(claims.email),
        emailVerified: VERIFIED[connection.type]?.(claims) ?? false,
      };
    },
  };
}
