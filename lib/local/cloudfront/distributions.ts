import path from "node:path";
import { matchesBehavior, SITE_FUNCTION_COMMENT } from "../../contract/site";
import type { EdgeResponse } from "../../edge/events";
import type { Resource } from "../deployment";
import { type Deployment, distributionDomain } from "../deployment";
import type { RunnableApi } from "../gateway/apis";
import type { Api, Incoming } from "../gateway/proxy-events";
import { type Answer, jsonAnswer } from "../servers";
import { bucketOrigin } from "./buckets";
import { answerOfEdge, edgeHandler, edgeRequestOf, edgeResponseOf } from "./edge-functions";

interface Behavior {
  readonly PathPattern?: string;
  readonly TargetOriginId: string;
  readonly AllowedMethods?: readonly string[];
  readonly FunctionAssociations?: readonly { readonly EventType: string; readonly FunctionARN: string }[];
}

interface Origin {
  readonly Id: string;
  readonly DomainName: string;
  readonly OriginPath?: string;
  readonly S3OriginConfig?: object;
}

interface ErrorResponse {
  readonly ErrorCode: number;
  readonly ResponseCode?: number;
  readonly ResponsePagePath?: string;
}

interface DistributionProperties {
  readonly DistributionConfig: {
    readonly Aliases?: readonly string[];
    readonly DefaultRootObject?: string;
    readonly Origins: readonly Origin[];
    readonly DefaultCacheBehavior: Behavior;
    readonly CacheBehaviors?: readonly Behavior[];
    readonly CustomErrorResponses?: readonly ErrorResponse[];
  };
}

interface EdgeFunctionProperties {
  readonly FunctionCode: string;
  readonly FunctionConfig: { readonly Comment?: string };
}

export interface RunnableSite extends RunnableApi {
  /** The host names that it has on AWS. */
  readonly domains: readonly string[];
}

export interface SiteHost {
  readonly apis: readonly RunnableApi[];
  /** Replaces CloudFormation's references to secrets with their values. */
  withSecrets(text: string): string;
  now(): number;
}

const behaviorsOf = ({ DistributionConfig: config }: DistributionProperties): Behavior[] => [
  ...(config.CacheBehaviors ?? []),
  config.DefaultCacheBehavior,
];

/** Only the distributions of a `SesameSite` run here. */
export function siteDistributions(deployment: Deployment): Resource<DistributionProperties>[] {
  const ours = deployment
    .all<EdgeFunctionProperties>("AWS::CloudFront::Function")
    .filter(({ properties }) => properties.FunctionConfig.Comment === SITE_FUNCTION_COMMENT)
    .map(({ arn }) => arn);
  const isPrivate = ({ FunctionAssociations = [] }: Behavior): boolean =>
    FunctionAssociations.some(({ FunctionARN }) => ours.includes(FunctionARN));
  return deployment
    .all<DistributionProperties>("AWS::CloudFront::Distribution")
    .filter(({ properties }) => behaviorsOf(properties).some(isPrivate));
}

function originServer(deployment: Deployment, origin: Origin, { apis }: SiteHost): Api {
  const { DomainName, OriginPath = "", S3OriginConfig } = origin;
  const serve = S3OriginConfig
    ? bucketOrigin(deployment, DomainName)
    : apis.find(({ ref }) => DomainName.startsWith(`${ref}.`))?.serve;
  return (request) =>
    serve?.({ ...request, path: OriginPath + request.path }) ??
    jsonAnswer(502, {
      message: `${DomainName} is neither a bucket nor an API of this app, and is not called from here.`,
    });
}

/** It has no cache, and forwards every header, whatever the behaviours' policies say. */
function distributionServer(deployment: Deployment, properties: DistributionProperties, host: SiteHost): Api {
  const { Origins, DefaultRootObject, CustomErrorResponses = [] } = properties.DistributionConfig;
  const origins = new Map(Origins.map((origin) => [origin.Id, originServer(deployment, origin, host)]));
  const codes = new Map(
    deployment
      .all<EdgeFunctionProperties>("AWS::CloudFront::Function")
      .map((fn) => [fn.arn, fn.properties.FunctionCode]),
  );
  const behaviors = behaviorsOf(properties).map((behavior) => {
    const [onRequest, onResponse] = ["viewer-request", "viewer-response"].map((type) => {
      const code = codes.get(
        behavior.FunctionAssociations?.find(({ EventType }) => EventType === type)?.FunctionARN ?? "",
      );
      return code === undefined ? undefined : edgeHandler(host.withSecrets(code), host.now);
    });
    return { ...behavior, onRequest, onResponse };
  });

  const behaviorFor = (normalized: string) =>
    behaviors.find(({ PathPattern = "*" }) => matchesBehavior(PathPattern, normalized));

  /** CloudFront runs no viewer function for an error page. */
  async function withErrorPage(incoming: Incoming, error: Answer): Promise<Answer> {
    const custom = CustomErrorResponses.find(({ ErrorCode }) => ErrorCode === error.status);
    if (!custom?.ResponsePagePath) return error;
    const origin = origins.get(behaviorFor(custom.ResponsePagePath)?.TargetOriginId ?? "") as Api;
    const headers = incoming.headers.filter(([name]) => !/^(range|if-.*)$/i.test(name));
    const page = await origin({
      ...incoming,
      method: "GET",
      path: custom.ResponsePagePath,
      query: "",
      headers,
    });
    return page.status === 200 ? { ...page, status: custom.ResponseCode ?? error.status } : page;
  }

  return async (incoming) => {
    // CloudFront picks the behaviour by the normalized path, and hands on the path as it was spelt.
    const behavior = behaviorFor(path.posix.normalize(incoming.path));
    if (!behavior || !(behavior.AllowedMethods ?? ["GET", "HEAD"]).includes(incoming.method))
      return jsonAnswer(403, { message: "The distribution does not allow this method." });
    const asked = edgeRequestOf(incoming);
    const request = behavior.onRequest?.({ request: asked }) ?? asked;
    if ("statusCode" in request) return answerOfEdge(request);
    const uri = request.uri === "/" && DefaultRootObject ? `/${DefaultRootObject}` : request.uri;
    const headers = incoming.headers.filter(
      ([name]) => /^cookie$/i.test(name) || request.headers[name.toLowerCase()],
    );
    const answer = await (origins.get(behavior.TargetOriginId) as Api)({ ...incoming, path: uri, headers });
    if (answer.status >= 400) return withErrorPage(incoming, answer);
    if (!behavior.onResponse) return answer;
    const response = behavior.onResponse({ request, response: edgeResponseOf(answer) }) as EdgeResponse;
    return { ...answerOfEdge(response), body: answer.body };
  };
}

export function sitesOf(deployment: Deployment, host: SiteHost): RunnableSite[] {
  return siteDistributions(deployment).map(({ logicalId, ref, properties }) => ({
    logicalId,
    ref,
    domains: [distributionDomain(ref), ...(properties.DistributionConfig.Aliases ?? [])],
    serve: distributionServer(deployment, properties, host),
  }));
}
