import type { Told } from "../../auth/guard/refusal-reason";
import type { CoreConfig } from "../../contract/config";
import type { Interception } from "../../contract/refusals";
import { REFUSALS } from "../../contract/refusals";
import { PATHS } from "../../contract/routes";
import type { GatewayRequest } from "../../gateway/gateway-request";
import type { StringKey } from "../../wording/en";
import { Languages } from "../../wording/languages";
import type { View } from "../../wording/render";
import { fillString } from "../../wording/render";
import { nextQuery } from "../http/setup";
import { assetsOf, contentSecurityPolicy } from "./layout";
import { REFUSAL_WORDING, refusalMessage } from "./refused-page";
import { renderPage } from "./render-page";

/** A refusal page from a function of the user's. It has the product's name and language, but not its templates or colours. */
export async function standaloneRefusal(
  config: CoreConfig,
  request: GatewayRequest,
  told: Told,
  next: string | undefined,
): Promise<Interception> {
  const { language, strings } = await new Languages({}).choose(request.header("accept-language"));
  const product = config.productName ?? new URL(config.url).hostname;
  const { title, action, fresh, isForGuest } = REFUSAL_WORDING[told.pageReason];
  const say = (key: StringKey, view?: View): string => fillString(strings[key], { product, ...view });
  const body = renderPage("problem", {}, strings, {
    ...assetsOf({}),
    product,
    language,
    title: say(title),
    problem: refusalMessage(say, told),
    isAside: isForGuest,
    action: say(action),
    actionPath: config.url + PATHS.login + nextQuery(next, fresh),
  });
  return {
    statusCode: REFUSALS[told.reason].status,
    body,
    headers: {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": contentSecurityPolicy({}, []),
    },
  };
}
