import type { Deployment } from "../deployment";
import { InvocationFailed } from "../functions";
import { loginsOf } from "../logins";
import { jsonAnswer } from "../servers";
import type { CorsConfiguration } from "./cors";
import { withCors } from "./cors";
import type { HttpApiProperties, HttpHost } from "./http-api";
import { httpApi } from "./http-api";
import type { Api } from "./proxy-events";
import { restApi } from "./rest-api";

export interface RunnableApi {
  readonly logicalId: string;
  readonly ref: string;
  readonly serve: Api;
}

export interface ApiHost extends HttpHost {
  onError(message: string): void;
}

/** With CORS headers, a page sees the 500 rather than a network error. */
function answeringFailures(serve: Api, cors: CorsConfiguration, { onError }: ApiHost): Api {
  return async (request) => {
    try {
      return await serve(request);
    } catch (error) {
      if (!(error instanceof InvocationFailed)) onError((error as Error).message);
      return withCors(cors, request, jsonAnswer(500, { message: "Internal Server Error" }));
    }
  };
}

/** The app's HTTP and REST APIs. The one with the first login page comes first. */
export function apisOf(deployment: Deployment, host: ApiHost): RunnableApi[] {
  const logins = loginsOf(deployment);
  const [login] = logins;
  const loginCors = {
    AllowOrigins: logins.flatMap(({ config }) => config.corsOrigins),
    AllowCredentials: true,
  };
  const http = deployment
    .all<HttpApiProperties>("AWS::ApiGatewayV2::Api")
    .filter(({ properties }) => properties.ProtocolType === "HTTP")
    .map((api) => ({
      ...api,
      serve: answeringFailures(
        httpApi(deployment, api, host),
        api.properties.CorsConfiguration ?? loginCors,
        host,
      ),
    }));
  const rest = deployment.all("AWS::ApiGateway::RestApi").map((api) => ({
    ...api,
    serve: answeringFailures(restApi(deployment, api, host.invoke), loginCors, host),
  }));
  const apis = [...http, ...rest];
  if (apis.length === 0) throw new Error("The app has no HTTP API and no REST API to run.");
  return apis.sort((a, b) => Number(b.ref === login?.apiId) - Number(a.ref === login?.apiId));
}
