import type { CoreConfig } from "../../contract/config";
import type { Interception, RefusalReason } from "../../contract/refusals";
import { PATHS } from "../../contract/routes";
import type { GatewayRequest } from "../../gateway/gateway-request";
import type { StringKey } from "../../wording/en";
import { Languages } from "../../wording/languages";
import { fillString } from "../../wording/render";
import { nextQuery } from "../http/setup";
import { assetsOf, contentSecurityPolicy } from "./layout";
import { REFUSAL_WORDING } from "./refused-page";
import { renderPage } from "./templates";

/** A refusal page from a function of the user's. It has the product's name and language, but not its templates or colours. */
export function standaloneRefusal(
  config: CoreConfig,
  request: GatewayRequest,
  reason: RefusalReason,
  next: string | undefined,
): Omit<Interception, "statusCode"> {
  const { language, strings } = new Languages({}).choose(request.header("accept-language"));
  const product = config.productName ?? new URL(config.url).hostname;
  const { title, text, action, fresh } = REFUSAL_WORDING[reason];
  const say = (key: StringKey): string => fillString(strings[key], { product });
  const body = renderPage("problem", {}, strings, {
    ...assetsOf({}),
    product,
    language,
    title: say(title),
    problem: say(text),
    action: say(action),
    actionPath: config.url + PATHS.login + nextQuery(next, fresh),
  });
  return {
    body,
    headers: {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": contentSecurityPolicy({}, []),
    },
  };
}
