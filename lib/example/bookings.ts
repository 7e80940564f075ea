import path from "node:path";
import { CfnOutput, Duration, RemovalPolicy, Validations } from "aws-cdk-lib";
import { HttpMethod, type IHttpRouteAuthorizer } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { AttributeType, BillingMode, Table } from "aws-cdk-lib/aws-dynamodb";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import { type Sesame, SesameAuthorizer } from "cdk-sesame";
import { Construct } from "constructs";
import { HOME_PATHS } from "./home-paths";

// An older CDK has no `Validations`, hence the "?." on it below.

/** A small app for logged-in users: people make bookings, and share one by link. */
export class Bookings extends Construct {
  constructor(scope: Construct, id: string, auth: Sesame) {
    super(scope, id);
    const handler = this.createHandler();
    auth.grantShareLinks(handler);

    const guard = new SesameAuthorizer(this, "Guard", { sesame: auth });
    const integration = new HttpLambdaIntegration("Bookings", handler);
    const route = (method: HttpMethod, path: string, authorizer?: IHttpRouteAuthorizer) =>
      auth.api.addRoutes({ path, methods: [method], integration, authorizer });

    // With `passRefusals`, the handler's `guarded` wrapper gives a refused person a page in place of bare JSON.
    const loggedIn = guard.http({ passRefusals: true });
    route(HttpMethod.GET, "/bookings", loggedIn);
    route(HttpMethod.POST, "/bookings", loggedIn);
    route(HttpMethod.POST, "/bookings/{id}/links", loggedIn);
    route(HttpMethod.DELETE, "/bookings/{id}/links/{linkId}", loggedIn);
    // A form cannot send DELETE.
    route(HttpMethod.POST, "/bookings/{id}/links/{linkId}/revoke", loggedIn);
    route(HttpMethod.GET, "/bookings/{id}/share", guard.http({ scope: "booking:{id}", passRefusals: true }));

    for (const home of HOME_PATHS.flatMap((path) => route(HttpMethod.GET, path))) {
      Validations?.of(home).acknowledge?.({
        id: "AwsSolutions-APIG4",
        reason: "It only redirects to /bookings.",
      });
    }
    new CfnOutput(this, "Url", { value: `${auth.url}/bookings`, description: "The example app" });
  }

  private createHandler(): LambdaFunction {
    const table = new Table(this, "Table", {
      partitionKey: { name: "ownerId", type: AttributeType.STRING },
      sortKey: { name: "id", type: AttributeType.STRING },
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: RemovalPolicy.RETAIN,
    });
    const logGroup = new LogGroup(this, "Logs", {
      retention: RetentionDays.ONE_MONTH,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    const handler = new LambdaFunction(this, "Handler", {
      description: "cdk-sesame bookings",
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      handler: "index.handler",
      code: Code.fromAsset(path.join(require.resolve("cdk-sesame"), "../lambdas/bookings")),
      memorySize: 512,
      timeout: Duration.seconds(25),
      role: new Role(this, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") }),
      logGroup,
      environment: { BOOKINGS_TABLE: table.tableName },
    });
    Validations?.of(handler).acknowledge?.({
      id: "AwsSolutions-L1",
      reason: "Node 24 is what CDK names NODEJS_LATEST.",
    });
    logGroup.grantWrite(handler);
    table.grant(handler, "dynamodb:GetItem", "dynamodb:PutItem", "dynamodb:Query");
    return handler;
  }
}
