import { App } from "aws-cdk-lib";
import { Match, Template } from "aws-cdk-lib/assertions";
import { settingsFromContext } from "../../lib/example/settings";
import { scratchFolder } from "../support/basics";
import { exampleStack } from "../support/cdk";

const FROM = { from: "login@example.com" };
const templateOf = (settings) =>
  Template.fromStack(exampleStack(new App({ outdir: scratchFolder() }), { ...FROM, ...settings }));
const resources = (template, type) => Object.entries(template.findResources(type));
let template;

beforeAll(() => {
  template = templateOf();
});

test("the stateful resources keep their logical ids, and the keys their recipe", () => {
  const types = [
    "AWS::DynamoDB::Table",
    "AWS::SecretsManager::Secret",
    "AWS::SQS::Queue",
    "AWS::ApiGatewayV2::Api",
  ];
  expect(types.flatMap((type) => resources(template, type).map(([id]) => id))).toEqual([
    "AuthTable60C69E80",
    "BookingsTable86E505D6",
    "AuthKeys51F9A478",
    "AuthMailDeadLettersB1A71A74",
    "AuthMailQueueA9EB75AE",
    "AuthApi1C5119F2",
  ]);
  expect(resources(template, "AWS::SecretsManager::Secret")[0][1].Properties.GenerateSecretString).toEqual({
    SecretStringTemplate: '{"format":1,"current":"key1"}',
    GenerateStringKey: "key1",
    PasswordLength: 64,
    ExcludePunctuation: true,
  });
});

test("users and keys outlive the stack", () => {
  const retained = { DeletionPolicy: "Retain", UpdateReplacePolicy: "Retain" };
  template.allResources("AWS::SecretsManager::Secret", retained);
  template.allResources("AWS::DynamoDB::Table", retained);
  template.hasResourceProperties("AWS::DynamoDB::Table", {
    BillingMode: "PAY_PER_REQUEST",
    TimeToLiveSpecification: { AttributeName: "ttl", Enabled: true },
  });
});

test("each function has its own role and a log that expires, and none reserves concurrency", () => {
  template.allResourcesProperties("AWS::Lambda::Function", {
    Runtime: "nodejs24.x",
    Architectures: ["arm64"],
    ReservedConcurrentExecutions: Match.absent(),
    LoggingConfig: { LogGroup: Match.anyValue() },
  });
  template.allResourcesProperties("AWS::Logs::LogGroup", { RetentionInDays: 30 });
  const roles = resources(template, "AWS::Lambda::Function").map(([, fn]) =>
    JSON.stringify(fn.Properties.Role),
  );
  expect(new Set(roles).size).toBe(roles.length);
});

test("the stage waits for the routes that it throttles, and logs no query string", () => {
  const [[, stage]] = resources(template, "AWS::ApiGatewayV2::Stage");
  const routes = Object.keys(
    template.findResources("AWS::ApiGatewayV2::Route", { Properties: { RouteKey: "POST /login" } }),
  );
  expect(Object.keys(stage.Properties.RouteSettings)).toEqual(["POST /login"]);
  expect(stage.DependsOn).toContain(routes[0]);
  expect(stage.Properties.AccessLogSettings.Format).not.toMatch(/query|referer|path/i);
});

test("the authorizer has no cache and no identity source", () => {
  template.resourceCountIs("AWS::ApiGatewayV2::Authorizer", 1);
  template.hasResourceProperties("AWS::ApiGatewayV2::Authorizer", {
    AuthorizerResultTtlInSeconds: 0,
    IdentitySource: [],
  });
});

test("an SES identity is made only when asked for", () => {
  template.resourceCountIs("AWS::SES::EmailIdentity", 0);
  const from = "Example <Login@Example.com>";
  const identityFor = (createSenderIdentity) =>
    resources(templateOf({ from, createSenderIdentity }), "AWS::SES::EmailIdentity");
  expect(identityFor("address")[0][1].Properties.EmailIdentity).toBe("Login@example.com");
  expect(identityFor("domain")[0][1].Properties.EmailIdentity).toBe("example.com");
});

test("example: false leaves the example out and sign-up closed", () => {
  const text = JSON.stringify(templateOf({ example: false }).toJSON());
  expect(text).not.toMatch(/bookings/i);
  expect(text).toContain('signUp\\":\\"closed');
});

test.each([
  [{ from: "nobody" }, /"from".*needs an @ sign/],
  [{ signup: "open" }, /"signup" is not a setting.*signUp/],
  [{ signUp: "yes" }, /"signUp" is "yes". Use one of: "closed", "open"/],
  [{ otherBrowser: "allow" }, /Use one of: "code", "confirm", "deny"/],
  [{ linkMaxAge: "10m" }, /"linkMaxAge".*number of seconds/],
  [{ linkMaxAge: 0 }, /"linkMaxAge" is 0 s.*from 1 s/],
  [{ requestsPerIpPerHour: 0 }, /at least 1/],
  [{ allowedRedirectOrigins: "https://a.example" }, /must be a list/],
  [{ allowedRedirectOrigins: ["https://a.example/app"] }, /Use "https:\/\/a.example"/],
  [{ allowedRedirectOrigins: ["https://*.example.com"] }, /no wildcard/],
  [{ allowedRedirectOrigins: ["http://a.example"] }, /https:\/\//],
  [{ afterLogin: "https://a.example/" }, /allowedRedirectOrigins/],
  [{ branding: { name: "X" } }, /"branding.name" is not a setting.*productName/],
  [{ logRetention: 31 }, /"logRetention" is 31. Use one of/],
  [{ example: "no" }, /true or false/],
  [{ tokens: { maxAge: "never", invalidateOnCredentialChange: false } }, /nothing else ends a token/],
  [{ tokens: { signatureSize: 15 } }, /from 16 to 32/],
  [{ tokens: { formats: ["v2"] } }, /needs the "django" settings/],
  [{ signUpForm: { name: "required" }, signUp: "open" }, /no effect without signUp: "form"/],
  [{ emailDomains: { allow: ["*.example.com"] } }, /such as "example.com"/],
  [{ linkPolicy: { allowedIps: [] } }, /would let nobody in/],
  [{ abuse: { blockedIps: ["10.0.0.0/40"] } }, /such as "203.0.113.0\/24"/],
  [{ abuse: { minFillTime: 2 } }, /no effect without abuse.honeypot/],
  [{ maxSessions: 0 }, /from 1 to 100/],
  [{ django: {} }, /"django.secretName" is required/],
  [{ django: { secretName: "key", invalidateOnPasswordChange: false } }, /could never be ended/],
  [{ django: { secretName: "key", login: { maxAge: 60 } } }, /needs "django.maxAge"/],
  [{ django: { secretName: "key", login: { paths: ["/login/"] } } }, /built-in routes.*basePath/],
])("%j fails with the fix", (settings, message) => {
  expect(() => templateOf(settings)).toThrow(message);
});

test("settings that are not a JSON object fail with the fix", () => {
  expect(() => settingsFromContext("{from:")).toThrow(/not valid JSON.*cdk\.json/);
  expect(() => settingsFromContext("[]")).toThrow(/must be a JSON object/);
});
