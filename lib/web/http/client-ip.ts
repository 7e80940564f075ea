import { isIP } from "node:net";
import { plainIp } from "../../auth/core/ip";
import type { LoginContext } from "../../auth/core/ports";
import { CLOUDFRONT_SECRET_HEADER } from "../../contract/config";
import { equalInConstantTime } from "../../tokens/compare";
import type { Exchange } from "./exchange";

/** The TCP peer. A header counts only on a request that proves, by the shared secret, that CloudFront sent it. */
export async function clientIp(context: LoginContext, exchange: Exchange): Promise<string> {
  const { cloudFrontSecretArn } = context.config;
  const proof = exchange.header(CLOUDFRONT_SECRET_HEADER);
  if (
    !cloudFrontSecretArn ||
    !proof ||
    !equalInConstantTime(proof, await context.secret(cloudFrontSecretArn))
  ) {
    return plainIp(exchange.sourceIp);
  }
  // The port is always there, and an IPv6 address may have no brackets.
  const viewer = plainIp(exchange.header("cloudfront-viewer-address")?.replace(/:\d+$/, "") ?? "");
  if (isIP(viewer)) return viewer;
  context.log.error("no viewer address", "Forward CloudFront-Viewer-Address in the origin request policy.");
  return plainIp(exchange.sourceIp);
}
