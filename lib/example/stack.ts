import { Stack } from "aws-cdk-lib";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { Sesame } from "cdk-sesame";
import type { Construct } from "constructs";
import { Bookings } from "./bookings";
import type { Settings } from "./settings";

export class SesameStack extends Stack {
  constructor(scope: Construct, id: string, { example = true, django, providers, ...settings }: Settings) {
    super(scope, id, { description: "Login by emailed link, and scoped share links" });
    const props = {
      ...settings,
      django: django && this.withSecret("django", django),
      providers: providers?.map((provider, index) => this.withSecret(`providers[${index}]`, provider)),
    };
    if (!example) {
      new Sesame(this, "Auth", props);
      return;
    }
    if (props.basePath)
      throw new Error(
        'cdk-sesame: the example expects the login page at the root. With "basePath", set "example": false.',
      );
    const auth = new Sesame(this, "Auth", {
      signUp: "open",
      afterLogin: "/bookings",
      ...props,
      branding: { productName: "Bookings", ...props.branding },
    });
    new Bookings(this, "Bookings", auth);
  }

  private withSecret<Props>(
    setting: string,
    { secretName, ...props }: Props & { readonly secretName: string },
  ) {
    if (typeof secretName !== "string" || !secretName)
      throw new Error(
        `cdk-sesame: "${setting}.secretName" is required. Give the name of a secret in Secrets Manager.`,
      );
    return { ...props, secret: Secret.fromSecretNameV2(this, `${setting}Secret`, secretName) };
  }
}
