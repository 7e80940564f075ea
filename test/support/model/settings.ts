import { Duration, SecretValue } from "aws-cdk-lib";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { SesameAuthorizer } from "cdk-sesame";
import fc from "fast-check";
import { Bookings } from "../../../lib/example/bookings";
import { useProviders } from "../oidc";
import { SMS } from "../sms";
import { backend, integrationOf, useSesame } from "../user-app";

export const AGES = { link: 600, share: 1800, session: 3600, undo: 7 * 86_400, invitation: 7 * 86_400 };
export const SHARED_ADDRESS = "shared@example.com";

export const SETTINGS = fc.record(
  {
    signUp: fc.constantFrom("closed", "open", "form"),
    emailChange: fc.boolean(),
    providers: fc.constantFrom("none", "ordinary", "with staff"),
    directory: fc.boolean(),
    maxUses: fc.constantFrom(1, 2),
    newestOnly: fc.boolean(),
    deniesAdmins: fc.boolean(),
    django: fc.boolean(),
  },
  { noNullPrototype: true },
);

/** For the run with passkeys and text messages. */
export const WITH_MORE_WAYS_IN = {
  signUp: "open",
  emailChange: true,
  providers: "ordinary",
  directory: true,
  maxUses: 1,
  moreWaysIn: true,
};

/** It refuses anyone whose name says so, and knows no address of its own. */
const DIRECTORY = `exports.handler = async ({ type, user }) => type === "login" ? { allow: user.name !== "barred" } : {};`;

export function linkPolicyOf({ maxUses, newestOnly, deniesAdmins }) {
  return { maxUses, newestOnly, deniedGroups: deniesAdmins ? ["admin"] : [] };
}

function propsOf(scope, settings) {
  const { signUp, emailChange, directory, django, moreWaysIn } = settings;
  const hook = { runtime: Runtime.NODEJS_24_X, handler: "index.handler", code: Code.fromInline(DIRECTORY) };
  const djangoKey = { secretStringValue: SecretValue.unsafePlainText("a made-up SECRET_KEY") };
  const linkMaxAge = Duration.seconds(AGES.link);
  return {
    signUp,
    emailChange,
    linkMaxAge,
    shareLinkMaxAge: Duration.seconds(AGES.share),
    sessionMaxAge: Duration.seconds(AGES.session),
    maxSessions: 100,
    passkeys: moreWaysIn && { requiredForGroups: ["admin"] },
    sms: moreWaysIn && { ...SMS, textsPerNumberPerDay: 1000 },
    abuse: { requestsPerAddressPerDay: 1000 },
    linkPolicy: linkPolicyOf(settings),
    hooks: directory ? { directory: new Lambda(scope, "Directory", hook) } : undefined,
    tokens: { maxAge: linkMaxAge, formats: django ? ["v2", "v3"] : ["v3"] },
    django: django
      ? { secret: new Secret(scope, "Django", djangoKey), packer: "uuid", maxAge: linkMaxAge }
      : undefined,
  };
}

function addRoutes(scope, sesame) {
  new Bookings(scope, "Bookings", sesame);
  // It joins the example's guard, so that one function serves all routes.
  const guard = scope.node.findAll().find((node) => node instanceof SesameAuthorizer);
  const integration = integrationOf(backend(scope, "echo", "echo"));
  sesame.api.addRoutes({ path: "/mine", integration, authorizer: guard.http() });
  sesame.api.addRoutes({ path: "/doc", integration, authorizer: guard.http({ scope: "doc" }) });
}

export function useStackWith(settings) {
  const props = (scope) => propsOf(scope, settings);
  if (settings.providers === "none") return useSesame(props, addRoutes);
  const rules = [
    { domain: "corp.example" },
    { domain: "corp.example", account: SHARED_ADDRESS, group: "ops" },
  ];
  return useProviders(
    { any: {}, ...(settings.providers === "with staff" && { work: { staff: rules } }) },
    props,
    addRoutes,
  );
}
