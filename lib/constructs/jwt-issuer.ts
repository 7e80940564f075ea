import { CustomResource, Duration, Names, RemovalPolicy, Stack } from "aws-cdk-lib";
import { CfnAuthorizer, type IHttpRouteAuthorizer } from "aws-cdk-lib/aws-apigatewayv2";
import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import { Key, KeySpec, KeyUsage } from "aws-cdk-lib/aws-kms";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { Construct, type IDependable } from "constructs";
import { JWT_KEY_TAG } from "../contract/config";
import { acknowledge } from "./acknowledge";
import { bundledFunction, type Operations } from "./bundled-function";
import { waitForDistributions } from "./distributions";
import { atSynth, scopeIn } from "./placement";
import { knownKeys, line } from "./settings/checks";
import type { JwtProps, SesameProps } from "./settings/props";

/** The RSA key behind `POST /token`, and API Gateway's own authorizer for what they sign. */
export class JwtIssuer extends Construct {
  readonly audience: string;
  readonly key: Key;
  private readonly prerequisites: IDependable[] = [];
  private ready?: CustomResource;

  constructor(
    scope: Construct,
    props: JwtProps,
    private readonly url: string,
    private readonly settings: Operations & Pick<SesameProps, "publicUrl" | "behindCloudFront">,
  ) {
    super(scope, "Jwt");
    this.audience = line("jwt.audience", knownKeys("jwt", props, { audience: 0 }).audience ?? url, 300);
    const signing = {
      keySpec: KeySpec.RSA_2048,
      keyUsage: KeyUsage.SIGN_VERIFY,
      description: "cdk-sesame JWT key",
    };
    // What a key has signed is worthless after five minutes, so there is nothing to retain.
    const shortLived = { removalPolicy: RemovalPolicy.DESTROY, pendingWindow: Duration.days(7) };
    this.key = new Key(this, "Key1", { ...signing, ...shortLived });
  }

  /** `servedBy` is whatever must exist before the discovery document can be fetched. */
  connect(tokenFunction: IFunction, tableName: string, servedBy: readonly IDependable[]): void {
    const actions = ["kms:GetPublicKey", "kms:Sign"];
    this.key.grant(tokenFunction, ...actions);
    const resources = [Stack.of(this).formatArn({ service: "kms", resource: "key", resourceName: "*" })];
    const conditions = { StringEquals: { [`aws:ResourceTag/${JWT_KEY_TAG}`]: tableName } };
    tokenFunction.addToRolePolicy(new PolicyStatement({ actions, resources, conditions }));
    acknowledge(tokenFunction.role ?? tokenFunction, {
      id: "AwsSolutions-IAM5",
      reason: "A rotation makes keys after the deployment. Their tag limits the grant.",
    });
    this.prerequisites.push(...servedBy);
  }

  authorizer(): IHttpRouteAuthorizer {
    return {
      bind: ({ route }) => {
        const scope = scopeIn(Stack.of(route), this);
        const id = Names.uniqueId(route.httpApi);
        const authorizer =
          (scope.node.tryFindChild(id) as CfnAuthorizer | undefined) ??
          this.createAuthorizer(scope, id, route.httpApi.apiId);
        return { authorizationType: "JWT", authorizerId: authorizer.ref };
      },
    };
  }

  private createAuthorizer(scope: Construct, id: string, apiId: string): CfnAuthorizer {
    const authorizer = new CfnAuthorizer(scope, id, {
      apiId,
      name: Names.uniqueResourceName(scope, { maxLength: 128 }),
      authorizerType: "JWT",
      identitySource: ["$request.header.Authorization"],
      jwtConfiguration: { issuer: this.url, audience: [this.audience] },
    });
    this.ready ??= this.waitForIssuer();
    authorizer.node.addDependency(this.ready);
    return authorizer;
  }

  private waitForIssuer(): CustomResource {
    const props = {
      bundle: "issuer-check",
      config: {},
      operations: this.settings,
      timeout: Duration.minutes(10),
    };
    const ready = new CustomResource(this, "IssuerReady", {
      resourceType: "Custom::SesameIssuerReady",
      serviceToken: bundledFunction(this, "IssuerCheck", props).functionArn,
      serviceTimeout: Duration.minutes(15),
      properties: { Issuer: this.url },
    });
    ready.node.addDependency(...this.prerequisites);
    const { publicUrl, behindCloudFront = false } = this.settings;
    if (publicUrl) atSynth(ready, () => waitForDistributions(ready, behindCloudFront));
    return ready;
  }
}
