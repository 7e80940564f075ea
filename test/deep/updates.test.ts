import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { HttpMethod, HttpRoute, HttpRouteKey } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpUrlIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Sesame, SesameAuthorizer, SesameSite } from "cdk-sesame";
import { ROOT } from "../support/basics";
import { exampleStack } from "../support/cdk";
import { outlineOf, updateHazards } from "../support/update-hazards";
import { newApp } from "../support/user-app";

// Each file has the outlines of what a release synthesized. To add this release's: SAVE_RELEASE=VERSION npm run test:deep -- updates
const RELEASES = path.join(ROOT, "test/fixtures/release-templates");
const DJANGO = { secretName: "django", login: { paths: ["/sesame/login/"] } };
const RELEASED_SITES = path.join(ROOT, "test/fixtures/release-sites");
const SAVED_SETTINGS = [
  {},
  { django: DJANGO, createSenderIdentity: "domain" },
  {
    django: DJANGO,
    basePath: "/auth",
    example: false,
    jwt: {},
    signUp: "form",
    corsOrigins: ["https://app.example.com"],
    providers: [{ type: "google", clientId: "id", secretName: "google" }],
  },
  { passkeys: {}, sms: { countries: ["GB"], originationIdentity: "Example" }, admin: { group: "admin" } },
];
const NO_SLOW_LOGIN = { throttle: { rateLimit: 500, burstLimit: 1000, slowLogin: false } };

function outline(settings, define) {
  const stack = exampleStack(newApp(), { from: "login@example.com", ...settings });
  define?.(stack, stack.node.findChild("Auth"));
  return outlineOf(Template.fromStack(stack).toJSON());
}

const hazardsAlong = (...outlines) =>
  outlines.slice(1).flatMap((after, index) => updateHazards(outlines[index], after));

describe.each(readdirSync(RELEASES))("a stack of release %s", (file) => {
  const stacks = JSON.parse(readFileSync(path.join(RELEASES, file), "utf8"));

  test.each(stacks)("updates under the same settings: $settings", ({ settings, resources }) => {
    const today = outline(settings);
    expect(updateHazards(resources, today)).toEqual([]);
    expect(Object.keys(today)).toEqual(expect.arrayContaining(Object.keys(resources)));
  });
});

/** The whole template, since a site's functions have names and code that an update has to reckon with. */
function siteTemplate(props) {
  const stack = new Stack(newApp(), "Docs", props);
  const sesame = new Sesame(stack, "Auth", { from: "login@example.com" });
  const bucket = new Bucket(stack, "Files");
  new SesameSite(stack, "Site", { sesame, bucket, scope: "docs:{path}", publicPaths: ["/robots.txt"] });
  return Template.fromStack(stack).toJSON();
}

/** By logical id, the names that have to be unique in the account. */
const globalNames = ({ Resources }) =>
  Object.entries(Resources)
    .filter(([, { Type }]) => /CloudFront::(Function|OriginAccessControl)/.test(Type))
    .map(([id, { Properties }]) => [
      id,
      JSON.stringify((Properties.OriginAccessControlConfig ?? Properties).Name),
    ]);

describe("a site", () => {
  let today;
  beforeAll(() => {
    today = siteTemplate();
  });

  test.each(readdirSync(RELEASED_SITES))("of release %s updates, and keeps its address", (file) => {
    const template = JSON.parse(readFileSync(path.join(RELEASED_SITES, file), "utf8"));
    const released = outlineOf(template);
    expect(Object.values(released).map(({ Type }) => Type)).toContain("AWS::CloudFront::Distribution");
    expect(updateHazards(released, outlineOf(today))).toEqual([]);
    // A function cannot be renamed, and a new one cannot take the name of one that is still there.
    for (const [id, name] of globalNames(today))
      for (const [oldId, oldName] of globalNames(template)) expect(id === oldId).toBe(name === oldName);
  });

  test("has other names in another stack or Region", () => {
    const names = [today, siteTemplate({ stackName: "docs-prod" })]
      .flatMap(globalNames)
      .map(([, name]) => name);
    expect(new Set(names).size).toBe(6);
    for (const name of names) expect(name).toContain("AWS::Region");
  });

  test("and its login have one invoke permission for each function and API, which the routes wait for", () => {
    const ofType = (type) => Object.entries(today.Resources).filter(([, { Type }]) => Type === type);
    const permissions = ofType("AWS::Lambda::Permission").filter(([, { Properties }]) =>
      Properties.Principal.startsWith("apigateway"),
    );
    const holders = permissions.map(([, { Properties }]) => Properties.FunctionName["Fn::GetAtt"][0]);
    expect(holders.length).toBe(new Set(holders).size + 1);
    for (const [, { DependsOn }] of ofType("AWS::ApiGatewayV2::Route"))
      expect(permissions.filter(([id]) => DependsOn.includes(id))).toHaveLength(1);
  });
});

if (process.env.SAVE_RELEASE) {
  const save = (folder, content) =>
    writeFileSync(path.join(folder, `${process.env.SAVE_RELEASE}.json`), JSON.stringify(content), {
      flag: "wx",
    });
  save(
    RELEASES,
    SAVED_SETTINGS.map((settings) => ({ settings, resources: outline(settings) })),
  );
  save(RELEASED_SITES, siteTemplate());
}

describe("a change of settings", () => {
  let plain;
  beforeAll(() => {
    plain = outline({});
  });

  test.each([
    { from: "Other <other@example.org>", createSenderIdentity: "domain" },
    { signUp: "form", signUpForm: { username: "required" }, emailDomains: { block: ["example.net"] } },
    { signUp: "closed", emailChange: false, otherBrowser: "deny" },
    {
      linkPolicy: { maxUses: 2, newestOnly: true },
      abuse: { honeypot: true },
      maxSessions: 1,
      linkMaxAge: 60,
    },
    {
      publicUrl: "https://login.example.com",
      cookieDomain: "example.com",
      corsOrigins: ["https://app.example.com"],
    },
    { branding: { productName: "Shop", languages: ["de"] }, tokens: { parameterName: "key" } },
    { jwt: {} },
    { django: DJANGO },
    { providers: [{ type: "google", clientId: "id", secretName: "google" }] },
    {
      monitoring: { alarms: false, dashboard: false },
      logRetention: 7,
      tracing: true,
      removalPolicy: "destroy",
    },
    NO_SLOW_LOGIN,
  ])("to %j is safe, and going back removes only what it added", (settings) => {
    const changed = outline(settings);
    expect(updateHazards(plain, changed)).toEqual([]);
    const added = Object.keys(changed).filter((id) => !plain[id]);
    expect(
      updateHazards(changed, plain).filter((hazard) => !added.some((id) => hazard === `removed ${id}`)),
    ).toEqual([]);
  });

  test("is caught if it replaces the table or gives the keys a new value", () => {
    const broken = outline({}, (_, { table, keys }) => {
      table.node.defaultChild.overrideLogicalId("Renamed");
      keys.node.defaultChild.addPropertyOverride("GenerateSecretString.PasswordLength", 65);
    });
    expect(updateHazards(plain, broken)).toEqual([
      expect.stringMatching(/^removed AuthTable/),
      expect.stringMatching(/^replaced AuthKeys/),
    ]);
  });
});

describe("the changes that take two deployments", () => {
  const integration = () => new HttpUrlIntegration("Backend", "https://backend.example.com");
  /** Less the log of a function that the first deployment takes away. */
  const blocking = (...outlines) =>
    hazardsAlong(...outlines).filter((hazard) => !/^removed .*Handler.*Logs/.test(hazard));

  test("basePath, with Django's login paths", () => {
    const [start, end] = [{}, { basePath: "/auth" }].map((path) =>
      outline({ example: false, django: DJANGO, ...path }),
    );
    expect(blocking(start, end)).toEqual([
      "moved route GET /sesame/login",
      "moved route HEAD /sesame/login",
      "stale route setting POST /login",
    ]);
    expect(
      blocking(start, outline({ ...NO_SLOW_LOGIN, example: false, django: { secretName: "django" } }), end),
    ).toEqual([]);
  });

  test("a $default route of the app's own", () => {
    const start = outline({ django: DJANGO });
    const end = outline({ django: DJANGO }, (stack, { api }) => {
      new HttpRoute(stack, "Mine", {
        httpApi: api,
        routeKey: HttpRouteKey.DEFAULT,
        integration: integration(),
      });
    });
    expect(blocking(start, end)).toEqual(["moved route $default"]);
    expect(blocking(start, outline({ django: { ...DJANGO, redirectTrailingSlashes: false } }), end)).toEqual(
      [],
    );
  });

  test("an OPTIONS route of the app's own", () => {
    const withRoutes = ({ answerCors, ownOptions }) =>
      outline({}, (stack, sesame) => {
        const guard = new SesameAuthorizer(stack, "Mine", { sesame, answerCors });
        sesame.api.addRoutes({ path: "/any", integration: integration(), authorizer: guard.http() });
        if (ownOptions)
          sesame.api.addRoutes({ path: "/any", methods: [HttpMethod.OPTIONS], integration: integration() });
      });
    const [start, end] = [withRoutes({}), withRoutes({ ownOptions: true })];
    expect(hazardsAlong(start, end)).toEqual(["moved route OPTIONS /any"]);
    expect(hazardsAlong(start, withRoutes({ answerCors: false }), end)).toEqual([]);
  });
});
