import { CONFIG_VARIABLE, type SendMailConfig } from "../contract/config";
import { descriptionOf } from "./assembly";
import type { Deployment, Resource } from "./deployment";
import type { FunctionProperties } from "./functions";

/** One `Sesame` construct of the app. */
export interface Login {
  /** As its send-mail function gets it, with the addresses that it has on AWS. */
  readonly config: SendMailConfig;
  /** The API that has its routes. It may be one that the app only imports. */
  readonly apiId: string;
}

const configOf = ({ properties }: Resource<FunctionProperties>): SendMailConfig =>
  JSON.parse(properties.Environment?.Variables?.[CONFIG_VARIABLE] ?? "{}");

/** In the order of the app. */
export function loginsOf(deployment: Deployment): Login[] {
  const functionsOf = (bundle: string): Resource<FunctionProperties>[] =>
    deployment
      .all<FunctionProperties>("AWS::Lambda::Function")
      .filter(({ properties }) => properties.Description === descriptionOf(bundle));
  const integrations = deployment.all<{ ApiId: string; IntegrationUri?: string }>(
    "AWS::ApiGatewayV2::Integration",
  );
  const configs = functionsOf("send-mail").map(configOf);
  return functionsOf("request-link").flatMap((fn) => {
    const config = configs.find(({ keysSecretArn }) => keysSecretArn === configOf(fn).keysSecretArn);
    const apiId = integrations.find(({ properties }) => properties.IntegrationUri === fn.arn)?.properties
      .ApiId;
    return config && apiId ? [{ config, apiId }] : [];
  });
}
