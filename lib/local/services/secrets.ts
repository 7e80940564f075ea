import { randomBytes } from "node:crypto";
import path from "node:path";
import type { Deployment } from "../deployment";
import { awsAnswer, awsError, notLocal, type Service } from "./aws-endpoint";
import { SavedMap } from "./saved-map";

interface SecretProperties {
  readonly SecretString?: string;
  readonly GenerateSecretString?: {
    SecretStringTemplate?: string;
    GenerateStringKey?: string;
    PasswordLength?: number;
  };
}

function generate({ GenerateSecretString: rules = {} }: SecretProperties): string {
  const length = rules.PasswordLength ?? 32;
  const password = randomBytes(length).toString("hex").slice(0, length);
  if (!rules.GenerateStringKey) return password;
  return JSON.stringify({
    ...JSON.parse(rules.SecretStringTemplate ?? "{}"),
    [rules.GenerateStringKey]: password,
  });
}

/** Secrets Manager. A secret that the templates only import can be put in `secrets.json` under its name. */
export function secretsOf(
  deployment: Deployment,
  dataDir: string,
): { service: Service; withSecrets(text: string): string } {
  const secrets = new SavedMap(path.join(dataDir, "secrets.json"));
  for (const { name, properties } of deployment.all<SecretProperties>("AWS::SecretsManager::Secret")) {
    secrets.set(name, properties.SecretString ?? secrets.get(name) ?? generate(properties));
  }

  const service: Service = (call) => {
    if (call.operation !== "GetSecretValue" && call.operation !== "PutSecretValue") return notLocal(call);
    const id = String(call.input.SecretId);
    const name = id.replace(/^arn:.*:secret:/, "");
    if (call.operation === "PutSecretValue") secrets.set(name, String(call.input.SecretString));
    const SecretString = secrets.get(name) ?? secrets.get(name.replace(/-\w{6}$/, ""));
    return SecretString === undefined
      ? awsError("ResourceNotFoundException", `Add "${name}" to secrets.json in the data folder.`)
      : awsAnswer({ ARN: id, Name: name, SecretString });
  };
  const withSecrets = (text: string): string =>
    text.replace(
      /\{\{resolve:secretsmanager:arn:[^}]*?:secret:([^:]+):SecretString:::\}\}/g,
      (whole, name) => secrets.get(name) ?? whole,
    );
  return { service, withSecrets };
}
