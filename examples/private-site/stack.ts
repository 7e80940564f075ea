import { App, Stack } from "aws-cdk-lib";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { BucketDeployment, Source } from "aws-cdk-lib/aws-s3-deployment";
import { Sesame, SesameSite } from "cdk-sesame";

const stack = new Stack(new App(), "Handbook");
// Anyone can sign up here, so that the example can be tried at once. For a real site, remove `signUp` or set `groups`.
const sesame = new Sesame(stack, "Auth", { from: "Handbook <login@example.com>", signUp: "open" });

const bucket = new Bucket(stack, "Files", { enforceSSL: true });
new BucketDeployment(stack, "Upload", { sources: [Source.asset("site")], destinationBucket: bucket });
new SesameSite(stack, "Site", { sesame, bucket, publicPaths: ["/assets/*"], scope: "handbook:{path}" });
