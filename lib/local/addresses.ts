import { rootUrl } from "../contract/config";
import { apiEndpoint, type Deployment } from "./deployment";
import { type Login, loginsOf } from "./logins";

/** The first `Sesame` construct, whose login page `sesame dev` names as the app's. */
export const loginOf = (deployment: Deployment): Login | undefined => loginsOf(deployment)[0];

const pattern = (url: string): RegExp => new RegExp(`${url.replace(/\W/g, "\\$&")}(?![\\w.-])`, "g");

type Replacement = readonly [deployed: RegExp, local: string];

/** The `domain` or `publicUrl` of a `Sesame` construct. */
interface OwnAddress {
  readonly deployed: string;
  readonly local: string;
  /** Tells this construct's configuration from another's. */
  readonly keysSecretArn: string;
}

/** Replaces the addresses that the APIs would have on AWS with the ones that they have here. */
export class Addresses {
  private readonly sites: Replacement[] = [];
  private readonly own: OwnAddress[] = [];
  private readonly endpoints: Replacement[] = [];

  constructor(private readonly deployment: Deployment) {}

  add(apiId: string, origin: string): void {
    const stages = this.deployment
      .all("AWS::ApiGatewayV2::Stage")
      .filter(({ properties }) => properties.ApiId === apiId);
    const stage = stages.find(({ name }) => name === "$default") ?? stages[0];
    const local = !stage || stage.name === "$default" ? origin : `${origin}/${stage.name}`;
    for (const { config } of loginsOf(this.deployment).filter((login) => login.apiId === apiId)) {
      const { url, basePath, keysSecretArn } = config;
      // API Gateway's own address needs only the general rule, which leaves other stages' paths alone.
      if (url.startsWith(`https://${apiId}.execute-api.`)) continue;
      this.own.push({ deployed: rootUrl(config), local, keysSecretArn });
      if (basePath) this.own.push({ deployed: url, local: local + basePath, keysSecretArn });
    }
    // A stack with a Region of its own writes that Region into the address.
    const deployed = apiEndpoint(apiId).replace(/execute-api\.[^.]+/, "execute-api.[a-z0-9-]+");
    this.endpoints.push([new RegExp(deployed, "g"), origin]);
  }

  addSite(domains: readonly string[], origin: string): void {
    for (const domain of domains) this.sites.unshift([pattern(`https://${domain}`), origin]);
  }

  /** `context` is where the text comes from, such as all of a stack's outputs. */
  localize(text: string, context = text): string {
    const withLocalDomains = text.replace(/"(cookieDomain|relyingPartyId)":"[^"]*"/g, '"$1":"localhost"');
    // Sites come first, since a construct's `publicUrl` may be that very distribution.
    return [...this.sites, ...this.ownAddressesFor(context), ...this.endpoints].reduce(
      (result, [deployed, local]) => result.replace(deployed, local),
      withLocalDomains,
    );
  }

  /** Constructs may share a host, or even a URL. The longest address wins, and then that of the construct that the text is about. */
  private ownAddressesFor(text: string): Replacement[] {
    const isMeant = ({ keysSecretArn }: OwnAddress): number => Number(text.includes(keysSecretArn));
    return this.own
      .toSorted((a, b) => b.deployed.length - a.deployed.length || isMeant(b) - isMeant(a))
      .map(({ deployed, local }) => [pattern(deployed), local]);
  }
}
