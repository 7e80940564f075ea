import { Stack } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { HttpUrlIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Distribution } from "aws-cdk-lib/aws-cloudfront";
import { HttpOrigin } from "aws-cdk-lib/aws-cloudfront-origins";
import { Alias, Key } from "aws-cdk-lib/aws-kms";
import { Function as Lambda } from "aws-cdk-lib/aws-lambda";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { Sesame } from "cdk-sesame";
import { configVariable } from "../../lib/constructs/environment";
import { newApp, PROPS } from "../support/user-app";

const ARN = "arn:aws:kms:eu-west-1:111122223333";
const integration = () => new HttpUrlIntegration("Backend", "https://backend.example.com");

function sesameWith(props = () => ({})) {
  const stack = new Stack(newApp(), "App");
  return { stack, sesame: new Sesame(stack, "Auth", { ...PROPS, ...props(stack) }) };
}

test("the access log is under /aws/vendedlogs/", () => {
  const { Resources } = Template.fromStack(sesameWith().stack).toJSON();
  const stage = Object.values(Resources).find(({ Type }) => Type === "AWS::ApiGatewayV2::Stage");
  const [logGroupId] = stage.Properties.AccessLogSettings.DestinationArn["Fn::GetAtt"];
  expect(Resources[logGroupId].Properties.LogGroupName["Fn::Join"][1][0]).toMatch(/^\/aws\/vendedlogs\//);
});

test("the environment is measured as JSON, in which each quote counts twice", () => {
  const scope = new Stack(newApp(), "App");
  const configOf = (length) => ({ list: Array(length).fill("") });
  // An entry is 3 bytes as text, and 5 in the environment's JSON.
  expect(JSON.stringify({ SESAME_CONFIG: scope.resolve(configVariable(scope, configOf(812))) }).length).toBe(
    4092,
  );
  expect(() => configVariable(scope, configOf(813))).toThrow(/too long for a Lambda environment/);
});

test("a sender hook leaves SES out of the template", () => {
  const { stack } = sesameWith((scope) => ({
    hooks: { sender: Lambda.fromFunctionName(scope, "Sender", "sender") },
  }));
  expect(JSON.stringify(Template.fromStack(stack))).not.toMatch(/AWS::SES|"ses:/);
});

test.each([
  ["an imported alias", (scope) => Alias.fromAliasName(scope, "Alias", "alias/mine")],
  ["a key's alias", (scope) => new Key(scope, "Key").addAlias("mine")],
  ["an alias's ARN", (scope) => Key.fromKeyArn(scope, "Key", `${ARN}:alias/mine`)],
])("%s is refused as the encryption key", (_, keyIn) => {
  expect(() => sesameWith((scope) => ({ encryptionKey: keyIn(scope) }))).toThrow(
    /encryptionKey.* is an alias.*Key.fromKeyArn/,
  );
});

test("a greedy route beside Django's trailing slashes gets a warning", () => {
  const warningsWith = (path) => {
    const { stack, sesame } = sesameWith((scope) => ({
      django: { secret: Secret.fromSecretNameV2(scope, "Django", "django") },
    }));
    sesame.api.addRoutes({ path, integration: integration() });
    return Annotations.fromStack(stack).findWarning("*", Match.stringLikeRegexp("trailing slash"));
  };
  expect([warningsWith("/{proxy+}").length, warningsWith("/{id}").length]).toEqual([1, 0]);
});

describe("the wait for the JWT issuer", () => {
  function behindCloudFront(placeDistribution) {
    const { stack, sesame } = sesameWith(() => ({
      jwt: {},
      publicUrl: "https://www.example.com",
      behindCloudFront: true,
    }));
    sesame.api.addRoutes({ path: "/orders", integration: integration(), authorizer: sesame.jwtAuthorizer() });
    placeDistribution(
      (scope = stack) =>
        new Distribution(scope, "Cdn", { defaultBehavior: { origin: new HttpOrigin("api.example.com") } }),
      sesame,
    );
    const [ready] = Object.values(Template.fromStack(stack).findResources("Custom::SesameIssuerReady"));
    return {
      waits: ready.DependsOn.some((id) => id.startsWith("Cdn")),
      warns:
        Annotations.fromStack(stack).findWarning("*", Match.stringLikeRegexp("Deploy the distribution first"))
          .length > 0,
    };
  }

  test("comes after a distribution in the same stack", () => {
    expect(behindCloudFront((create) => create())).toEqual({ waits: true, warns: false });
  });

  test.each([
    ["is in another stack", (create, sesame) => create(new Stack(sesame.node.root, "Edge"))],
    ["waits for the API", (create, sesame) => create().node.addDependency(sesame.api)],
  ])("warns of a distribution that %s", (_, place) => {
    expect(behindCloudFront(place)).toEqual({ waits: false, warns: true });
  });
});
