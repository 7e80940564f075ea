import { hash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { contentType } from "mime-types";
import type { Deployment } from "../deployment";
import type { Api } from "../gateway/proxy-events";
import { headerOf } from "../gateway/proxy-events";
import { rangeOf } from "./ranges";

interface BucketDeploymentProperties {
  readonly DestinationBucketName: string;
  readonly DestinationBucketKeyPrefix?: string;
  readonly SourceObjectKeys: readonly string[];
}

/** The folders that the app's `BucketDeployment`s would copy into the bucket. A later one wins. */
function sourcesOf(deployment: Deployment, bucket: string): { prefix: string; folder: string }[] {
  return deployment
    .all<BucketDeploymentProperties>("Custom::CDKBucketDeployment")
    .filter(({ properties }) => properties.DestinationBucketName === bucket)
    .flatMap(({ properties: { DestinationBucketKeyPrefix = "", SourceObjectKeys } }) => {
      const prefix = `/${DestinationBucketKeyPrefix}/`.replace(/\/+/g, "/");
      return SourceObjectKeys.flatMap((key) => deployment.assembly.assets.get(key) ?? []).map((folder) => ({
        prefix,
        folder,
      }));
    })
    .reverse();
}

/** S3 as an origin. Like S3, it decodes the path once, reads "+" as a space, and resolves no dot segments. */
export function bucketOrigin(deployment: Deployment, bucket: string): Api {
  const sources = sourcesOf(deployment, bucket);
  return (request) => {
    const key = decodeURIComponent(request.path.replaceAll("+", " "));
    const canBeFile = key === path.posix.normalize(key) && !key.includes("\\");
    const file = sources
      .filter(({ prefix }) => canBeFile && key.startsWith(prefix))
      .map(({ prefix, folder }) => path.join(folder, key.slice(prefix.length)))
      .find((candidate) => existsSync(candidate) && statSync(candidate).isFile());
    if (!file)
      return {
        status: 404,
        headers: { "content-type": "application/xml" },
        body: "<Error><Code>NoSuchKey</Code></Error>",
      };
    const body = readFileSync(file);
    const headers = {
      "accept-ranges": "bytes",
      etag: `"${hash("md5", body)}"`,
      "content-type": contentType(path.extname(file)) || "application/octet-stream",
    };
    if (headerOf(request, "if-none-match") === headers.etag) return { status: 304, headers };
    const isSameFile = (headerOf(request, "if-range") ?? headers.etag) === headers.etag;
    return rangeOf(body, headers, isSameFile ? headerOf(request, "range") : undefined);
  };
}
