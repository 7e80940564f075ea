import { randomUUID } from "node:crypto";
import { Duration, Stack, Tags, Validations } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { LambdaRestApi, MockIntegration, ResponseType, RestApi } from "aws-cdk-lib/aws-apigateway";
import { HttpApi, HttpRoute, HttpRouteKey, WebSocketApi } from "aws-cdk-lib/aws-apigatewayv2";
import {
  HttpSqsIntegration,
  HttpUrlIntegration,
  WebSocketMockIntegration,
} from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { AwsSolutionsChecks } from "cdk-nag";
import { Sesame, SesameAuthorizer } from "cdk-sesame";
import { backend, newApp, PROPS } from "../support/user-app";

const integration = () => new HttpUrlIntegration("Backend", "https://example.com");

function synth(define, props) {
  const app = newApp();
  const stack = new Stack(app, "App");
  const sesame = new Sesame(stack, "Auth", {
    ...PROPS,
    ...(typeof props === "function" ? props(stack) : props),
  });
  const guard = new SesameAuthorizer(stack, "Guard", { sesame });
  const route = (path, options) =>
    sesame.api.addRoutes({
      path,
      methods: ["GET"],
      integration: integration(),
      authorizer: guard.http(options),
    });
  define?.({ app, stack, sesame, guard, route });
  return Template.fromStack(stack);
}

test("fifty routes with long rules share one authorizer, and none of it is in the environment", () => {
  const template = synth(({ route }) => {
    for (let index = 0; index < 50; index++)
      route(`/${randomUUID()}/{id}`, { scope: `${randomUUID()}:{id}`, maxAge: Duration.days(index + 1) });
  });
  template.resourceCountIs("AWS::ApiGatewayV2::Authorizer", 1);
  for (const { Properties } of Object.values(template.findResources("AWS::Lambda::Function"))) {
    expect(JSON.stringify(Properties.Environment).length).toBeLessThan(2000);
  }
});

test("a changed rule renews a REST API's deployment", () => {
  const deploymentWith = (options) => {
    const template = synth(({ stack, guard }) =>
      new RestApi(stack, "Rest").root.addMethod("GET", new MockIntegration(), {
        authorizer: guard.rest(options),
      }),
    );
    template.hasResourceProperties("AWS::ApiGateway::Authorizer", { AuthorizerResultTtlInSeconds: 0 });
    return Object.keys(template.findResources("AWS::ApiGateway::Deployment"))[0];
  };
  expect(deploymentWith({})).toBe(deploymentWith({}));
  expect(deploymentWith({})).not.toBe(deploymentWith({ required: false }));
});

test("the authorizer gets the app's tags, and passes cdk-nag with every hosting option", () => {
  const props = {
    jwt: {},
    behindCloudFront: true,
    publicUrl: "https://www.example.com",
    corsOrigins: ["https://app.example.com"],
  };
  const template = synth(({ app, sesame, guard }) => {
    Tags.of(app).add("team", "identity");
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    sesame.api.addRoutes({ path: "/a", integration: integration(), authorizer: guard.http() });
    sesame.api.addRoutes({ path: "/b", integration: integration(), authorizer: sesame.jwtAuthorizer() });
  }, props);
  template.allResourcesProperties("AWS::Lambda::Function", { Tags: [{ Key: "team", Value: "identity" }] });
});

test.each([
  [
    "routes in a stack of their own",
    ({ app, sesame, guard }) => {
      new HttpRoute(new Stack(app, "Routes"), "Route", {
        httpApi: sesame.api,
        routeKey: HttpRouteKey.with("/a"),
        integration: integration(),
        authorizer: guard.http(),
      });
    },
    ["App"],
  ],
  [
    "a guard in a later stack",
    ({ app, sesame }) => {
      const scope = new Stack(app, "Routes");
      new Queue(scope, "Unrelated");
      const guard = new SesameAuthorizer(scope, "Guard", { sesame });
      sesame.api.addRoutes({ path: "/a", integration: integration(), authorizer: guard.http() });
    },
    [],
  ],
  [
    "a login that mounts on an imported API, with its routes beside it",
    ({ app, sesame }) => {
      const scope = new Stack(app, "Routes");
      const api = HttpApi.fromHttpApiAttributes(scope, "Api", {
        httpApiId: sesame.api.apiId,
        apiEndpoint: sesame.api.apiEndpoint,
      });
      const guard = new SesameAuthorizer(scope, "Guard", {
        sesame: new Sesame(scope, "Auth", { ...PROPS, api, basePath: "/b" }),
      });
      new HttpRoute(scope, "Route", {
        httpApi: api,
        routeKey: HttpRouteKey.with("/a"),
        integration: integration(),
        authorizer: guard.http(),
      });
    },
    ["App"],
  ],
])("%s make no cycle", (_, define, dependencies) => {
  let app;
  synth((parts) => {
    app = parts.app;
    define(parts);
  });
  const names = (id) => app.node.findChild(id).dependencies.map((stack) => stack.stackName);
  expect([names("App"), names("Routes")]).toEqual([[], dependencies]);
});

test("another app imports the login from literal outputs", () => {
  const stack = new Stack(newApp(), "Other");
  const sesame = Sesame.fromAttributes(stack, "Auth", {
    tableArn: "arn:aws:dynamodb:eu-west-1:111122223333:table/Users",
    keysArn: "arn:aws:secretsmanager:eu-west-1:111122223333:secret:Keys-AbCdEf",
    publicUrl: "https://login.example.com/",
    cookieDomain: "example.com",
  });
  new HttpApi(stack, "Api", {
    defaultIntegration: integration(),
    defaultAuthorizer: new SesameAuthorizer(stack, "Guard", { sesame }).http(),
  });
  const [fn] = Object.values(Template.fromStack(stack).findResources("AWS::Lambda::Function"));
  const parts = fn.Properties.Environment.Variables.SESAME_CONFIG["Fn::Join"][1];
  expect(JSON.parse(parts.join(""))).toMatchObject({
    tableName: "Users",
    url: "https://login.example.com",
  });
});

test.each([
  [
    ({ route }) => route("/a/{id}", { scope: "a:{key}" }),
    /uses \{key\}, which the route "GET \/a\/\{id\}" lacks/,
  ],
  [
    ({ stack, guard }) =>
      new RestApi(stack, "Rest").root.addMethod("GET", undefined, {
        authorizer: guard.rest({ scope: "{id}" }),
      }),
    /route "GET \/" lacks/,
  ],
  [
    ({ stack, guard }) =>
      new WebSocketApi(stack, "Socket", {
        connectRouteOptions: {
          integration: new WebSocketMockIntegration("A"),
          authorizer: guard.webSocket({ scope: "{id}" }),
        },
      }),
    /"\$connect" lacks/,
  ],
  [
    ({ stack, guard }) =>
      new WebSocketApi(stack, "Socket", {
        defaultRouteOptions: {
          integration: new WebSocketMockIntegration("A"),
          authorizer: guard.webSocket(),
        },
      }),
    /only set a WebSocket authorizer to a \$connect/,
  ],
  [({ guard }) => guard.http({ scope: "a:{x}{y}" }), /two placeholders in a row/],
  [({ guard }) => guard.http({ scope: "" }), /is empty/],
  [({ guard }) => guard.http({ scopes: "a" }), /"route options.scopes" is not a setting/],
  [
    ({ guard }) => [guard.http({ scope: "a:{id}" }), guard.http({ scope: "a:all" })],
    /can give the same text/,
  ],
  [({ guard }) => guard.http({ scope: "a", groups: ["staff"] }), /never be met by a share link/],
  [({ guard }) => guard.http({ credentials: [] }), /nobody could pass/],
  [({ route }) => route("/a", { except: ["/health"] }), /no route of this authorizer/],
  [({ sesame }) => sesame.jwtAuthorizer(), /Give jwt: \{\}/],
])("a wrong guard fails synth (%#)", (define, message) => {
  expect(() => synth(define)).toThrow(message);
});

test.each([
  [{ basePath: "auth/" }, /such as "\/auth"/],
  [{ cookieDomain: "example.com" }, /Set "domain" or "publicUrl"/],
  [{ cookieDomain: "example.org", publicUrl: "https://login.example.com" }, /Use "example.com"/],
  [{ cookieDomain: "ample.com", publicUrl: "https://login.example.com" }, /a browser does not accept/],
  [{ cookieDomain: "co.uk", publicUrl: "https://login.example.co.uk" }, /Use "example.co.uk"/],
  [{ cookieDomain: "cloudfront.net", publicUrl: "https://d1.cloudfront.net" }, /a browser does not accept/],
  [{ publicUrl: "http://example.com" }, /https:\/\//],
  [{ behindCloudFront: true }, /needs "publicUrl"/],
  [{ corsOrigins: ["*"] }, /no wildcard/],
  [{ jwt: { audience: "" } }, /one line of text/],
  [(stack) => ({ api: new HttpApi(stack, "Api", { createDefaultStage: false }) }), /"publicUrl" is required/],
  [(stack) => ({ api: new HttpApi(stack, "Api"), throttle: {} }), /"throttle" is for a new API/],
])("wrong hosting fails synth (%#)", (props, message) => {
  expect(() => synth(undefined, props)).toThrow(message);
});

test.each([
  [
    "a LambdaRestApi",
    (stack, options) =>
      new LambdaRestApi(stack, "Rest", { ...options, handler: backend(stack, "echo", "echo") }),
  ],
  [
    "a proxy resource",
    (stack, options) =>
      new RestApi(stack, "Rest", options).root.addProxy({ defaultIntegration: new MockIntegration() }),
  ],
])("%s is guarded, and gets open preflight routes", (_, define) => {
  const template = synth(({ stack, guard }) =>
    define(stack, { defaultMethodOptions: { authorizer: guard.rest() } }),
  );
  const methods = Object.values(template.findResources("AWS::ApiGateway::Method"));
  expect(
    methods.map(({ Properties }) => `${Properties.HttpMethod} ${Properties.AuthorizationType}`).sort(),
  ).toEqual(["ANY CUSTOM", "ANY CUSTOM", "OPTIONS NONE", "OPTIONS NONE"]);
});

test("passRefusals is refused where no Lambda function would see the refusal", () => {
  const toQueue = ({ stack, sesame, guard }) =>
    sesame.api.addRoutes({
      path: "/a",
      integration: new HttpSqsIntegration("Queue", { queue: new Queue(stack, "Queue") }),
      authorizer: guard.http({ passRefusals: true }),
    });
  expect(() => synth(toQueue)).toThrow(/not a Lambda proxy route/);
  expect(() => synth(({ route }) => route("/a", { passRefusals: true }))).toThrow(/not a Lambda proxy route/);
  expect(() => synth(({ route }) => route("/a", { passRefusals: true, required: false }))).toThrow(
    /refuses nobody/,
  );
});

test.each([
  [[], undefined, []],
  [["https://app.example.com"], undefined, ["ACCESS_DENIED", "AUTHORIZER_FAILURE"]],
  [["https://app.example.com"], ResponseType.DEFAULT_4XX, ["DEFAULT_4XX", "AUTHORIZER_FAILURE"]],
])(
  "with corsOrigins %j and a response of its own for %j, a REST API has %j",
  (corsOrigins, own, expected) => {
    const define = ({ stack, guard }) => {
      const api = new RestApi(stack, "Rest");
      api.root.addMethod("GET", new MockIntegration(), { authorizer: guard.rest() });
      if (own) api.addGatewayResponse("Own", { type: own });
    };
    const responses = Object.values(
      synth(define, { corsOrigins }).findResources("AWS::ApiGateway::GatewayResponse"),
    );
    expect(responses.map(({ Properties }) => Properties.ResponseType)).toEqual(expected);
  },
);

test.each([
  [
    ({ sesame, guard }) =>
      sesame.api.addRoutes({ path: "/a", integration: integration(), authorizer: guard }),
    /Give guard.http\(\)/,
  ],
  [
    ({ stack, guard }) =>
      new RestApi(stack, "Rest").root.addMethod("GET", new MockIntegration(), { authorizer: guard }),
    /Give guard.rest\(\)/,
  ],
  [
    ({ stack, sesame }) => sesame.grantShareLinks(backend(stack, "fn", "call").role),
    /Pass the function itself/,
  ],
  [({ stack, sesame }) => sesame.grantManageUsers(new Queue(stack, "Queue")), /Pass the function itself/],
])("a slip gets an error that states the fix (%#)", (define, message) => {
  expect(() => synth(define)).toThrow(message);
});

test("an unknown prop gets a warning that names the nearest, and the app still synthesizes", () => {
  const warningsFor = (props) => {
    let sesame;
    synth((parts) => ({ sesame } = parts), props);
    return sesame.node.metadata.filter(({ type }) => type === "aws:cdk:warning").map(({ data }) => data);
  };
  expect(warningsFor({ allowedDomains: ["example.com"] })).toEqual([
    expect.stringMatching(/"allowedDomains" is not a setting.*"emailDomains"/),
  ]);
  expect(warningsFor({})).toEqual([]);
});
