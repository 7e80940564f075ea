import { Duration } from "aws-cdk-lib";
import type { DjangoProps, ProviderProps, SesameProps } from "cdk-sesame";

/** JSON cannot hold a construct, so it names the secret. */
type WithSecretName<Props> = Omit<Props, "secret"> & { readonly secretName: string };

export type Settings = Omit<SesameProps, "django" | "providers"> & {
  readonly django?: WithSecretName<DjangoProps>;
  readonly providers?: readonly WithSecretName<ProviderProps>[];
  /** With `false`, the stack has the `Sesame` construct and no bookings app. */
  readonly example?: boolean;
};

const HOW_TO_SET = `Set it under "context": { "sesame": … } in cdk.json, or pass -c sesame='{"from":"login@example.com"}'.`;

/** Settings that are plain JSON, and pass to the construct as they are. The construct checks their values. */
const PLAIN = [
  "from",
  "createSenderIdentity",
  "signUp",
  "signUpForm",
  "emailDomains",
  "emailChange",
  "selfDelete",
  "linkPolicy",
  "abuse",
  "maxSessions",
  "afterSignUp",
  "otherBrowser",
  "requestsPerIpPerHour",
  "shareMailsPerOwnerPerDay",
  "allowedRedirectOrigins",
  "afterLogin",
  "afterRequest",
  "afterLogout",
  "branding",
  "corsOrigins",
  "corsHeaders",
  "bearerPages",
  "cookieDomain",
  "basePath",
  "publicUrl",
  "jwt",
  "tokens",
  "django",
  "providers",
  "admin",
  "sms",
  "passkeys",
  "throttle",
  "logRetention",
  "tracing",
  "monitoring",
  "removalPolicy",
  "example",
] satisfies (keyof Settings)[];

/** Settings that are seconds in JSON and a `Duration` in props. */
const DURATIONS = [
  "linkMaxAge",
  "shareLinkMaxAge",
  "sessionMaxAge",
  "sessionIdleTimeout",
  "resendInterval",
  "abuse.minFillTime",
  "admin.maxAge",
  "tokens.maxAge",
  "django.maxAge",
  "django.login.maxAge",
];

function parse(context: unknown): Record<string, unknown> {
  let value = context ?? {};
  try {
    if (typeof value === "string") value = JSON.parse(value);
  } catch {
    throw new Error(`cdk-sesame: the context key "sesame" is not valid JSON. ${HOW_TO_SET}`);
  }
  if (typeof value === "object" && value !== null && !Array.isArray(value))
    return structuredClone({ ...value });
  throw new Error(`cdk-sesame: the context key "sesame" must be a JSON object. ${HOW_TO_SET}`);
}

function convertDuration(settings: Record<string, unknown>, name: string): void {
  const groups = name.split(".");
  const key = groups.pop() ?? name;
  type Group = Record<string, unknown> | undefined;
  const holder = groups.reduce<Group>((outer, group) => outer?.[group] as Group, settings);
  const value = holder?.[key];
  if (!holder || value === undefined || value === null || value === "never") return;
  if (typeof value !== "number" || value < 0) {
    throw new Error(
      `cdk-sesame: "${name}" is ${JSON.stringify(value)}. Give a number of seconds, such as 600.`,
    );
  }
  holder[key] = Duration.seconds(value);
}

export function settingsFromContext(context: unknown): Settings {
  const settings = parse(context);
  const known: string[] = [...PLAIN, ...DURATIONS.filter((name) => !name.includes("."))];
  const unknown = Object.keys(settings).find((key) => !known.includes(key));
  if (unknown)
    throw new Error(`cdk-sesame: "${unknown}" is not a setting. The settings are: ${known.join(", ")}.`);
  if (!settings.from)
    throw new Error(`cdk-sesame: "from", the address that sends the mail, is required. ${HOW_TO_SET}`);
  if (settings.providers !== undefined && !Array.isArray(settings.providers))
    throw new Error('cdk-sesame: "providers" must be a list.');
  if (!["boolean", "undefined"].includes(typeof settings.example)) {
    throw new Error('cdk-sesame: "example" must be true or false.');
  }
  for (const name of DURATIONS) convertDuration(settings, name);
  return settings as unknown as Settings;
}
