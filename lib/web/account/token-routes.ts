import type { Context } from "../../auth/core/ports";
import { issueJwt, JWT_LIFETIME_SECONDS, type JwtKeys } from "../../auth/users/jwt";
import { currentSession } from "../../auth/users/sessions";
import type { TokenConfig } from "../../contract/config";
import { PATHS } from "../../contract/routes";
import type { Exchange, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import { notLoggedIn } from "./login-first";

function published(exchange: Exchange, document: object): Reply {
  exchange.setHeader("cache-control", "public, max-age=300");
  return exchange.json(200, document);
}

export function tokenRoutes(context: Context<TokenConfig>, keys: JwtKeys): Routes<"token"> {
  const { config } = context;
  return {
    async "POST /token"(exchange) {
      exchange.body();
      const login = await currentSession(context, exchange.credential);
      if (!login) return notLoggedIn(exchange);
      const token = await issueJwt(config, keys, login, context.now());
      return exchange.json(200, {
        access_token: token,
        token_type: "Bearer",
        expires_in: JWT_LIFETIME_SECONDS,
      });
    },

    "GET /.well-known/jwks.json": async (exchange) => published(exchange, { keys: await keys.publicKeys() }),

    "GET /.well-known/openid-configuration": (exchange) =>
      published(exchange, {
        issuer: config.url,
        jwks_uri: config.url + PATHS.jwks,
        authorization_endpoint: config.url + PATHS.login,
        token_endpoint: config.url + PATHS.token,
        response_types_supported: ["token"],
        subject_types_supported: ["public"],
        id_token_signing_alg_values_supported: ["RS256"],
      }),
  };
}
