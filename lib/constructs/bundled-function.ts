import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { Duration, RemovalPolicy, Stack } from "aws-cdk-lib";
import { PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IKey } from "aws-cdk-lib/aws-kms";
import { Architecture, Code, Function as LambdaFunction, Runtime, Tracing } from "aws-cdk-lib/aws-lambda";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import { Construct } from "constructs";
import { CONFIG_VARIABLE } from "../contract/config";
import { distPath } from "../contract/dist";
import { acknowledge } from "./acknowledge";
import { configVariable } from "./environment";
import { flag, oneOf } from "./settings/checks";

export interface Operations {
  readonly logRetention?: RetentionDays;
  readonly encryptionKey?: IKey;
  readonly tracing?: boolean;
}

export interface BundledFunctionProps {
  readonly bundle: string;
  readonly config: object;
  readonly operations: Operations;
  readonly timeout?: Duration;
  readonly memorySize?: number;
  /** JSON files to put beside the code, by name. */
  readonly files?: Readonly<Record<string, unknown>>;
}

export function logGroup(
  scope: Construct,
  id: string,
  { logRetention, encryptionKey }: Operations,
  logGroupName?: string,
): LogGroup {
  const choices = Object.values(RetentionDays).filter((days) => typeof days === "number");
  const retention = oneOf("logRetention", logRetention ?? RetentionDays.ONE_MONTH, choices);
  if (encryptionKey) {
    // CloudWatch Logs uses the key under its own name, and CDK does not add that to the key's policy.
    const stack = Stack.of(encryptionKey);
    const groups = stack.formatArn({ service: "logs", resource: "log-group:*" });
    encryptionKey.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal(`logs.${stack.region}.amazonaws.com`)],
        actions: ["kms:Encrypt", "kms:Decrypt", "kms:ReEncrypt*", "kms:GenerateDataKey*", "kms:DescribeKey"],
        resources: ["*"],
        conditions: { ArnLike: { "kms:EncryptionContext:aws:logs:arn": groups } },
      }),
    );
  }
  return new LogGroup(scope, id, {
    logGroupName,
    retention,
    encryptionKey,
    removalPolicy: RemovalPolicy.DESTROY,
  });
}

function withFiles(bundle: string, files: Readonly<Record<string, unknown>>): string {
  const folder = mkdtempSync(path.join(tmpdir(), "sesame-asset-"));
  cpSync(bundle, folder, { recursive: true });
  for (const [name, content] of Object.entries(files))
    writeFileSync(path.join(folder, name), JSON.stringify(content));
  return folder;
}

/** One of the package's pre-built functions, with a role that can do nothing yet but write its own log. */
export function bundledFunction(parent: Construct, id: string, props: BundledFunctionProps): LambdaFunction {
  const scope = new Construct(parent, id);
  const logs = logGroup(scope, "Logs", props.operations);
  const role = new Role(scope, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") });
  logs.grantWrite(role);
  const tracing = flag("tracing", props.operations.tracing, false);
  if (tracing)
    acknowledge(role, {
      id: "AwsSolutions-IAM5",
      reason: "The X-Ray actions take no resource.",
    });

  const bundle = distPath("lambdas", props.bundle);
  const { files = {} } = props;
  const folder = Object.keys(files).length > 0 ? withFiles(bundle, files) : bundle;
  const fn = new LambdaFunction(scope, "Function", {
    description: `cdk-sesame ${props.bundle}`,
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    handler: "index.handler",
    code: Code.fromAsset(folder),
    memorySize: props.memorySize ?? 512,
    timeout: props.timeout ?? Duration.seconds(25),
    role,
    logGroup: logs,
    tracing: tracing ? Tracing.ACTIVE : undefined,
    environment: { [CONFIG_VARIABLE]: configVariable(scope, props.config) },
  });
  acknowledge(fn, {
    id: "AwsSolutions-L1",
    reason: "Node 24 is what CDK names NODEJS_LATEST, and what this bundle is built for.",
  });
  const copiedToAssembly = !scope.node.tryGetContext("aws:cdk:disable-asset-staging");
  if (folder !== bundle && copiedToAssembly) rmSync(folder, { recursive: true });
  return fn;
}
