import { execFile } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { type FunctionProperties, lambdaEnvironment } from "../lib/local/functions";
import { keyOf } from "../lib/store/keys";
import type { Job, Results } from "./child";
import { interleaved, median, timed } from "./statistics";
import { idOf, type System } from "./system";

/** The functions as they would deploy: each one's asset and environment from the template. */
function deployed({ runtime: { deployment, aws } }: System) {
  return deployment.all<FunctionProperties>("AWS::Lambda::Function").map(({ name, properties }) => {
    const folder = deployment.assembly.assets.get(properties.Code.S3Key ?? "") ?? "";
    return {
      name,
      kind: properties.Description?.replace("cdk-sesame ", "") ?? "",
      folder,
      bundle: pathToFileURL(path.join(folder, "index.mjs")).href,
      env: { ...properties.Environment?.Variables, ...lambdaEnvironment(name, aws.url) },
    };
  });
}

export function functionOf(system: System, bundle: string): ReturnType<typeof deployed>[number] {
  const found = deployed(system).find(({ kind }) => kind === bundle);
  if (!found) throw new Error(`The example has no ${bundle}.`);
  return found;
}

export function shareEvent(url: string): object {
  const { pathname, search } = new URL(url);
  const pathParameters = { id: pathname.split("/")[2] };
  return {
    type: "REQUEST",
    routeKey: "GET /bookings/{id}/share",
    rawQueryString: search.slice(1),
    pathParameters,
    requestContext: { http: { method: "GET" } },
  };
}

/** What a server asks about the same link. */
function checkEvent(url: string): object {
  return {
    routeKey: "GET /me/check",
    rawQueryString: new URLSearchParams({
      scope: `booking:${new URL(url).pathname.split("/")[2]}`,
    }).toString(),
    headers: { "x-original-url": url },
    requestContext: { http: { method: "GET" } },
  };
}

export async function inFreshProcess(env: Record<string, string>, jobs: Job[], rounds = 1): Promise<Results> {
  const args = [path.join(__dirname, "child.mjs"), JSON.stringify({ jobs, rounds })];
  const { stdout } = await promisify(execFile)(process.execPath, args, { env });
  return JSON.parse(stdout.slice(stdout.lastIndexOf("\n") + 1));
}

/** One GetItem through the SDK, and nothing else. */
export function sdkBaseline(system: System, file = "sdk-baseline.mjs"): Job {
  return {
    bundle: pathToFileURL(path.join(__dirname, file)).href,
    event: { TableName: system.tableName, Key: keyOf.user(idOf(0)), ConsistentRead: true },
    expected: '"Item":',
  };
}

/** The decision is the dearer kind, for a share link, which reads three items. */
export async function measureAuthorizer(system: System) {
  const { bundle, env } = functionOf(system, "authorizer");
  const authorizer = {
    bundle,
    event: shareEvent(await system.share(await system.logIn())),
    expected: "linkId",
  };
  const check = {
    bundle: functionOf(system, "check").bundle,
    event: checkEvent(await system.share(await system.logIn())),
    expected: "linkId",
  };
  const sdk = sdkBaseline(system);

  const fresh =
    (...jobs: Job[]) =>
    () =>
      timed(() => inFreshProcess(env, jobs));
  const cold = await interleaved(41, {
    empty: fresh(),
    authorizer: fresh(authorizer),
    check: fresh(check),
    sdk: fresh(sdk),
    split: fresh(sdkBaseline(system, "sdk-split.mjs")),
  });
  const [authorizerColdMs, sdkColdMs] = [cold.authorizer - cold.empty, cold.sdk - cold.empty];
  const [authorizerWarmMs = 0, sdkWarmMs = 0] = (
    await inFreshProcess(env, [authorizer, sdk], 3000)
  ).times.map((times) => median(times.slice(1000)));
  return {
    authorizerColdVsSdk: authorizerColdMs / sdkColdMs,
    checkColdVsSdk: (cold.check - cold.empty) / sdkColdMs,
    authorizerColdVsSplitSdk: authorizerColdMs / (cold.split - cold.empty),
    authorizerWarmVsSdk: authorizerWarmMs / sdkWarmMs,
    authorizerColdMs,
    sdkColdMs,
    authorizerWarmMs,
    sdkWarmMs,
  };
}

/** The size is of all its files, those that it loads only on demand included. */
export async function measureBundles(
  system: System,
): Promise<Record<string, { kb: number; loadMs: number }>> {
  const functions = deployed(system);
  const loads = functions.map(
    ({ kind, bundle, env }) => [kind, () => timed(() => inFreshProcess(env, [{ bundle }]))] as const,
  );
  const times = await interleaved<string>(9, {
    ...Object.fromEntries(loads),
    empty: () => timed(() => inFreshProcess({}, [])),
  });
  return Object.fromEntries(
    functions.map(({ kind, folder }) => {
      const bytes = readdirSync(folder).reduce(
        (sum, file) => sum + statSync(path.join(folder, file)).size,
        0,
      );
      return [kind, { kb: bytes / 1024, loadMs: (times[kind] ?? 0) - (times.empty ?? 0) }];
    }),
  );
}
