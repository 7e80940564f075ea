import { App, Duration, Stack, Stage } from "aws-cdk-lib";
import { HttpMethod } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Certificate, CertificateValidation } from "aws-cdk-lib/aws-certificatemanager";
import { Runtime } from "aws-cdk-lib/aws-lambda";
import { NodejsFunction } from "aws-cdk-lib/aws-lambda-nodejs";
import { Sesame, SesameAuthorizer } from "cdk-sesame";

/** The site is at `domain`, wherever you host Next.js. The login page and the API are at `login.` before it. */
function addPortal(stage: Stage, domain: string): void {
  const stack = new Stack(stage, "Portal");
  // start.ts sets this, so that local links lead to the local site.
  const site = process.env.SITE_ORIGIN ?? `https://${domain}`;
  const name = `login.${domain}`;
  const certificate = new Certificate(stack, "Certificate", {
    domainName: name,
    validation: CertificateValidation.fromDns(),
  });
  const sesame = new Sesame(stack, "Auth", {
    from: `login@${domain}`,
    signUp: "open",
    domain: { name, certificate },
    cookieDomain: domain,
    allowedRedirectOrigins: [site],
    afterLogin: `${site}/companies`,
    afterLogout: site,
  });

  const api = new NodejsFunction(stack, "Api", {
    entry: "api/handler.ts",
    runtime: Runtime.NODEJS_24_X,
    timeout: Duration.seconds(15),
    environment: { SITE_ORIGIN: site },
  });
  sesame.grantManageUsers(api);
  sesame.grantShareLinks(api);

  const integration = new HttpLambdaIntegration("Api", api);
  const guard = new SesameAuthorizer(stack, "Guard", { sesame });
  const groupsByPath = {
    "/api/companies": undefined,
    "/api/companies/{org}/invitations": ["owner:{org}"],
    "/api/companies/{org}/removals": ["owner:{org}"],
    "/api/companies/{org}/reports/{id}/links": ["org:{org}"],
  };
  for (const [path, groups] of Object.entries(groupsByPath)) {
    const authorizer = guard.http({ groups, passRefusals: true });
    sesame.api.addRoutes({ path, methods: [HttpMethod.POST], integration, authorizer });
  }
}

const app = new App();
// Neither domain lies below the other, or the one stage would get the other's cookies.
addPortal(new Stage(app, "Staging"), "staging.example.com");
addPortal(new Stage(app, "Production"), "portal.example.com");
