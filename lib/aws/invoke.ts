import type { Context } from "../auth/core/ports";
import { leanPoster, parseAnswer, type Service } from "./lean-client";

const LAMBDA: Service = { name: "lambda", endpointVariable: "AWS_ENDPOINT_URL_LAMBDA", maxAttempts: 2 };

export function functionInvoker(urlSuffix: string): Context["invoke"] {
  const post = leanPoster(LAMBDA, urlSuffix);
  return async (arn, request, seconds) => {
    const deadline = performance.now() + seconds * 1000;
    const { headers, text } = await post({
      path: `/2015-03-31/functions/${encodeURIComponent(arn)}/invocations`,
      headers: { "Content-Type": "application/octet-stream" },
      body: JSON.stringify(request),
      timeLeft: () => Math.floor(deadline - performance.now()),
    });
    // Its own error is in its own log. Here it might quote the request, which can hold a link.
    if (headers["x-amz-function-error"])
      throw Object.assign(new Error(`The function ${arn} failed.`), { name: "HookFailed" });
    return parseAnswer(arn, text || "null");
  };
}
