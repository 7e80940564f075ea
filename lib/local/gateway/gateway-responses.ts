import type { Answer } from "../servers";
import { jsonAnswer } from "../servers";
import type { Incoming } from "./proxy-events";
import { headerOf } from "./proxy-events";

export interface GatewayResponseProperties {
  readonly ResponseType: string;
  readonly ResponseParameters?: Readonly<Record<string, string>>;
}

const DEFAULTS = {
  ACCESS_DENIED: {
    status: 403,
    fallback: "DEFAULT_4XX",
    body: { Message: "User is not authorized to access this resource" },
  },
  AUTHORIZER_FAILURE: { status: 500, fallback: "DEFAULT_5XX", body: { message: null } },
};

function mappedValue(
  expression: string,
  request: Incoming,
  context: Record<string, unknown>,
): string | undefined {
  const [, source, name = ""] =
    /^(method\.request\.header|context\.authorizer)\.(.+)$/.exec(expression) ?? [];
  if (!source) return expression.slice(1, -1);
  return source === "context.authorizer" ? context[name]?.toString() : headerOf(request, name.toLowerCase());
}

/** A REST API's own answer, with the headers that its gateway responses add. Their bodies and statuses are not applied. */
export function gatewayResponse(
  responses: readonly GatewayResponseProperties[],
  type: keyof typeof DEFAULTS,
  request: Incoming,
  authorizerContext: Record<string, unknown> = {},
): Answer {
  const { status, fallback, body } = DEFAULTS[type];
  const ofType = (wanted: string) => responses.find(({ ResponseType }) => ResponseType === wanted);
  const answer = jsonAnswer(status, body);
  const headers = { ...answer.headers };
  for (const [parameter, expression] of Object.entries(
    (ofType(type) ?? ofType(fallback))?.ResponseParameters ?? {},
  )) {
    const value = mappedValue(expression, request, authorizerContext);
    if (value !== undefined) headers[parameter.replace("gatewayresponse.header.", "").toLowerCase()] = value;
  }
  return { ...answer, headers };
}
