import { Duration, Stack } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { Certificate } from "aws-cdk-lib/aws-certificatemanager";
import { HostedZone } from "aws-cdk-lib/aws-route53";
import { Sesame, SesameAuthorizer } from "cdk-sesame";
import { newAddress } from "../support/basics";
import { backend, integrationOf, PROPS, useSesame, useUserApp } from "../support/user-app";

const APP = "https://app.example.com";

function corsTests(stack) {
  const preflight = (origin) =>
    stack
      .client()
      .send("OPTIONS", "/login", { headers: { origin, "access-control-request-method": "POST" } });

  test("CORS with credentials is given to the listed origin and to no other", async () => {
    const allowed = { "access-control-allow-origin": APP, "access-control-allow-credentials": "true" };
    expect(await preflight(APP)).toMatchObject({ status: 204, headers: allowed });
    expect(await stack.client().post("/login", { email: newAddress() }, { origin: APP })).toMatchObject({
      status: 202,
      headers: allowed,
    });
    for (const reply of [
      await preflight("https://evil.example"),
      await stack.client().get("/me", { origin: "https://evil.example" }),
    ]) {
      expect(reply.headers["access-control-allow-origin"]).toBeUndefined();
    }
  });
}

describe("mounted under a base path, on a named stage of another stack's API, as its default authorizer", () => {
  const stack = useUserApp((app) => {
    const [apiStack, authStack] = [new Stack(app, "ApiStack"), new Stack(app, "AuthStack")];
    const guard = new SesameAuthorizer(apiStack, "Guard", { sesame: () => sesame });
    const integration = integrationOf(backend(apiStack, "echo", "echo"));
    const api = new HttpApi(apiStack, "Api", {
      defaultAuthorizer: guard.http(),
      defaultIntegration: integration,
      createDefaultStage: false,
    });
    const { url } = api.addStage("Prod", { stageName: "prod", autoDeploy: true });
    const sesame = new Sesame(authStack, "Auth", {
      ...PROPS,
      api,
      basePath: "/auth",
      publicUrl: url,
      corsOrigins: [APP],
    });
  });

  test("pages, mail and redirects all have the stage and the base path", async () => {
    const browser = stack.client();
    const email = newAddress();
    expect((await browser.get("/login")).text).toContain('action="/prod/auth/login"');
    const mail = await stack.nextMail(email, async () =>
      expect((await browser.submit("/login", { email })).location).toBe("/prod/auth/login/sent"),
    );
    expect(mail.link).toBe(`${stack.origin}/prod/auth/login/auth?sesame=${mail.token}`);
    expect((await browser.submit("/login/auth", { sesame: mail.token })).location).toBe(
      "/prod/auth/login/done",
    );
    expect((await browser.get(`${stack.origin}/prod/anything`)).json.email).toBe(email);
    expect((await stack.client().get(`${stack.origin}/prod/anything`)).status).toBe(403);
  });

  corsTests(stack);
});

describe("on a custom domain, with a cookie for its siblings", () => {
  const stack = useSesame((scope) => {
    const hostedZone = HostedZone.fromHostedZoneAttributes(scope, "Zone", {
      hostedZoneId: "Z123",
      zoneName: "example.com",
    });
    const certificate = Certificate.fromCertificateArn(
      scope,
      "Certificate",
      "arn:aws:acm:us-east-1:000000000000:certificate/1",
    );
    return {
      domain: { name: "login.example.com", certificate, hostedZone },
      cookieDomain: "example.com",
      corsOrigins: [APP],
    };
  });

  test("the templates have the domain, its record, and no other way in", () => {
    const first = (type) => stack.runtime.deployment.all(type)[0].properties;
    expect(stack.context.config.cookieDomain).toBe("example.com");
    expect(Object.values(stack.runtime.deployment.outputs()).flatMap(Object.values)).toContain(
      "https://login.example.com/login",
    );
    expect(first("AWS::Route53::RecordSet")).toMatchObject({ Name: "login.example.com.", Type: "A" });
    expect(first("AWS::ApiGatewayV2::ApiMapping").DomainName).toBe("login.example.com");
    expect(first("AWS::ApiGatewayV2::Api").DisableExecuteApiEndpoint).toBe(true);
  });

  test("the login's cookie is set and cleared with the domain, and the others stay with the host", async () => {
    const browser = await stack.logIn();
    expect([...browser.cookies.keys()]).toEqual([
      "__Host-sesame_browser",
      "__Secure-sesame_session",
      "__Host-sesame_known",
    ]);
    expect(await browser.whoAmI()).toBe(browser.email);
    expect((await browser.post("/logout")).setCookies[0]).toMatch(
      /^__Secure-sesame_session=; Max-Age=0; Domain=localhost;/,
    );
  });

  corsTests(stack);
});

describe("behind CloudFront", () => {
  const stack = useSesame({
    publicUrl: "https://www.example.com",
    behindCloudFront: true,
    requestsPerIpPerHour: 1,
    linkMaxAge: Duration.minutes(10),
  });

  test("the viewer's address counts only with the secret header", async () => {
    const secret = await stack.context.secret(stack.context.config.cloudFrontSecretArn);
    const ask = async (proof, viewer) => {
      const headers = { "x-sesame-cloudfront": proof, "cloudfront-viewer-address": viewer };
      return (await stack.client().post("/login", { email: newAddress() }, headers)).status;
    };
    const viewers = [
      "192.0.2.1:1000",
      "192.0.2.1:2000",
      "192.0.2.2:1000",
      "2001:db8::1:443",
      "2001:db8::2:443",
    ];
    const statuses = [];
    for (const viewer of viewers) statuses.push(await ask(secret, viewer));
    expect(statuses).toEqual([202, 429, 202, 202, 429]);
    expect([await ask("guess", "192.0.2.3:1"), await ask("guess", "192.0.2.4:1")]).toEqual([202, 429]);
  });
});

describe("imported by its attributes", () => {
  const stack = useUserApp((app) => {
    const sesame = new Sesame(new Stack(app, "AuthStack"), "Auth", PROPS);
    const scope = new Stack(app, "OtherStack");
    const imported = Sesame.fromAttributes(scope, "Auth", {
      tableArn: sesame.table.tableArn,
      keysArn: sesame.keys.secretArn,
      publicUrl: sesame.url,
    });
    const authorizer = new SesameAuthorizer(scope, "Guard", { sesame: imported }).http({ scope: "a" });
    new HttpApi(scope, "Other").addRoutes({
      path: "/a",
      integration: integrationOf(backend(scope, "echo", "echo")),
      authorizer,
    });
    imported.grantShareLinks(backend(scope, "sharer", "call"));
  });

  test("it makes links and guards routes", async () => {
    const { url } = await stack.share(await stack.logIn(), "a", `${stack.apiOrigin("Other")}/a`);
    expect([
      (await stack.client().get(url)).status,
      (await stack.client().get(url.split("?")[0])).status,
    ]).toEqual([200, 403]);
  });
});
