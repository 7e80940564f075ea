import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { RemovalPolicy, Size } from "aws-cdk-lib";
import type { IDistribution } from "aws-cdk-lib/aws-cloudfront";
import { BlockPublicAccess, Bucket, type IBucket } from "aws-cdk-lib/aws-s3";
import { BucketDeployment, Source } from "aws-cdk-lib/aws-s3-deployment";
import type { Construct } from "constructs";
import { settingError } from "../settings/checks";

/** The canonical path of each file in the folder. */
export function filesIn(source: string): string[] {
  if (typeof source !== "string" || !statSync(source, { throwIfNoEntry: false })?.isDirectory())
    throw settingError(
      "source",
      `is ${JSON.stringify(source)}, which is not a folder. Build the site first, and give its folder, such as "dist".`,
    );
  const files = readdirSync(source, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(path.join(source, name), { throwIfNoEntry: false })?.isFile())
    .map((name) => `/${name.split(path.sep).map(encodeURIComponent).join("/")}`);
  if (files.length === 0)
    throw settingError(
      "source",
      `is "${source}", which is empty. Deploying it would delete the site. Build it first.`,
    );
  return files.sort();
}

/** It holds only a copy of the folder, so it goes with the stack. */
export function createBucket(scope: Construct): Bucket {
  return new Bucket(scope, "Files", {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    enforceSSL: true,
    removalPolicy: RemovalPolicy.DESTROY,
    autoDeleteObjects: true,
  });
}

export function upload(scope: Construct, source: string, bucket: IBucket, distribution: IDistribution): void {
  new BucketDeployment(scope, "Upload", {
    sources: [Source.asset(source)],
    destinationBucket: bucket,
    // Otherwise CloudFront serves a changed or deleted file for up to a day.
    distribution,
    distributionPaths: ["/*"],
    // Memory buys processor time, and the upload has to end within Lambda's 15 minutes.
    memoryLimit: 1024,
    // The upload keeps both the archive and its contents on disk.
    ephemeralStorageSize: Size.gibibytes(10),
  });
}
