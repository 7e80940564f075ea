import type { SendMailConfig } from "../contract/config";
import { CONFIG_VARIABLE, rootUrl } from "../contract/config";
import { apiEndpoint, type Deployment } from "./deployment";
import type { FunctionProperties } from "./functions";

/** The configuration of the app's login, as its send-mail function gets it. */
export function loginOf(deployment: Deployment): { config: SendMailConfig; apiId?: string } | undefined {
  const [fn, sendMail] = ["request-link", "send-mail"].map((bundle) =>
    deployment
      .all<FunctionProperties>("AWS::Lambda::Function")
      .find(({ properties }) => properties.Description === `cdk-sesame ${bundle}`),
  );
  if (!fn || !sendMail) return undefined;
  const integration = deployment
    .all<{ ApiId: string; IntegrationUri?: string }>("AWS::ApiGatewayV2::Integration")
    .find(({ properties }) => properties.IntegrationUri === fn.arn);
  const config = JSON.parse(sendMail.properties.Environment?.Variables?.[CONFIG_VARIABLE] ?? "{}");
  return { config, apiId: integration?.properties.ApiId };
}

const pattern = (url: string): string => `${url.replace(/\W/g, "\\$&")}(?![\\w.-])`;

/** Replaces the addresses that the APIs would have on AWS with the ones that they have here. */
export class Addresses {
  private readonly replacements: [RegExp, string][] = [];

  constructor(private readonly deployment: Deployment) {}

  add(apiId: string, origin: string): void {
    const login = loginOf(this.deployment);
    if (login?.apiId === apiId) {
      const stages = this.deployment
        .all("AWS::ApiGatewayV2::Stage")
        .filter(({ properties }) => properties.ApiId === apiId);
      const stage = stages.find(({ name }) => name === "$default") ?? stages[0];
      const root = rootUrl(login.config);
      // API Gateway's own address needs only the general rule, which leaves other stages' paths alone.
      const local = !stage || stage.name === "$default" ? origin : `${origin}/${stage.name}`;
      if (!root.startsWith(`https://${apiId}.`))
        this.replacements.push([new RegExp(pattern(root), "g"), local]);
    }
    // A stack with a Region of its own writes that Region into the address.
    const deployed = apiEndpoint(apiId).replace(/execute-api\.[^.]+/, "execute-api.[a-z0-9-]+");
    this.replacements.push([new RegExp(deployed, "g"), origin]);
  }

  addSite(domains: readonly string[], origin: string): void {
    // Before the others, since the construct's `publicUrl` may be this very distribution.
    for (const domain of domains)
      this.replacements.unshift([new RegExp(pattern(`https://${domain}`), "g"), origin]);
  }

  localize(text: string): string {
    const withLocalDomains = text.replace(/"(cookieDomain|relyingPartyId)":"[^"]*"/g, '"$1":"localhost"');
    return this.replacements.reduce(
      (result, [deployed, local]) => result.replace(deployed, local),
      withLocalDomains,
    );
  }
}
