import { CfnGatewayResponse, ResponseType, RestApiBase } from "aws-cdk-lib/aws-apigateway";
import type { IConstruct } from "constructs";
import { ALLOWED_ORIGIN_KEY } from "../contract/route-rules";

function hasResponse(api: RestApiBase, types: readonly ResponseType[]): boolean {
  return api.node.root.node
    .findAll()
    .some(
      (node) =>
        node instanceof CfnGatewayResponse &&
        node.restApiId === api.restApiId &&
        types.some(({ responseType }) => responseType === node.responseType),
    );
}

/**
 * A REST API's own 403 and 500 have no CORS headers, so a script would see only a network error. This adds them,
 * unless the API has a response of its own for that case. An imported API may have, and is left alone.
 */
export function addCorsToRefusals(api: IConstruct, corsOrigins: readonly string[]): void {
  const [firstOrigin, ...otherOrigins] = corsOrigins;
  if (!firstOrigin || !(api instanceof RestApiBase) || !api.node.defaultChild) return;

  const add = (id: string, type: ResponseType, fallback: ResponseType, origin: string): void => {
    if (hasResponse(api, [type, fallback])) return;
    const responseHeaders = {
      "Access-Control-Allow-Origin": origin,
      "Access-Control-Allow-Credentials": "'true'",
      Vary: "'Origin'",
    };
    api.addGatewayResponse(id, { type, responseHeaders });
  };
  // A gateway response cannot choose among several origins. The authorizer can, unless it is what failed.
  const isOnlyOrigin = otherOrigins.length === 0;
  const refusedOrigin = isOnlyOrigin ? `'${firstOrigin}'` : `context.authorizer.${ALLOWED_ORIGIN_KEY}`;
  add("SesameRefused", ResponseType.ACCESS_DENIED, ResponseType.DEFAULT_4XX, refusedOrigin);
  if (isOnlyOrigin)
    add("SesameFailed", ResponseType.AUTHORIZER_FAILURE, ResponseType.DEFAULT_5XX, `'${firstOrigin}'`);
}
