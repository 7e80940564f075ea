import type { APIGatewayProxyEventV2 } from "aws-lambda";
import type { LoginContext } from "../../auth/core/ports";
import type { Branding } from "../../contract/branding";
import { routeKeyIn } from "../../contract/route-keys";
import type { RouteOf, RouteSetName, SetsOf, WebFunction } from "../../contract/route-sets";
import { Exchange, type Reply } from "./exchange";
import { BadInput } from "./input";
import { WebSetup } from "./setup";

export type Route = (exchange: Exchange) => Promise<Reply> | Reply;
export type Routes<Name extends RouteSetName> = Readonly<Record<RouteOf<Name>, Route>>;

/** Routes by the gateway's route key. The path would not do: it varies with the stage and the domain. */
export function webHandler<Fn extends WebFunction>(
  context: LoginContext,
  branding: Branding,
  sets: { readonly [Name in SetsOf<Fn>]: Routes<Name> },
): (event: APIGatewayProxyEventV2) => Promise<Reply> {
  const setup = new WebSetup(context.config, branding);
  const routes = Object.values<Readonly<Record<string, Route>>>(sets).flatMap(Object.entries<Route>);
  const byKey = new Map(routes.map(([route, serve]) => [routeKeyIn(context.config, route), serve]));
  // The function is not told Django's old login paths, so it takes any other route for one of them.
  const otherRoute = context.config.django && byKey.get("GET <django>");

  async function answer(event: APIGatewayProxyEventV2): Promise<Reply> {
    const exchange = new Exchange(
      setup,
      event,
      await setup.languages.choose(event.headers?.["accept-language"]),
    );
    try {
      if (exchange.method === "OPTIONS") return exchange.noContent();
      const route = byKey.get(event.routeKey?.replace(` ${context.config.basePath}/`, " /")) ?? otherRoute;
      if (!route) throw new BadInput("There is no such route.", "not_found");
      const changes = exchange.method === "POST";
      if (
        changes &&
        !setup.origins.allowsChange(exchange.header("origin"), exchange.header("sec-fetch-site"))
      ) {
        return exchange.refuse("origin_not_allowed");
      }
      return await route(exchange);
    } catch (error) {
      if (error instanceof BadInput) return exchange.refuse({ error: error.code, message: error.message });
      context.log.error("request failed", error, { route: event.routeKey });
      return exchange.refuse("unavailable");
    }
  }

  return async (event) => {
    const reply = await answer(event);
    if ((reply.statusCode ?? 200) >= 500) context.log.count("ServerErrors");
    return reply;
  };
}
