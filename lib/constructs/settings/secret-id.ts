import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";

/** What to call a secret by. A partial ARN whose name ends in a hyphen and six characters is taken for a whole one. */
export function secretIdOf(secret: ISecret): string {
  return secret.secretFullArn ?? (/-[^-]{6}$/.test(secret.secretName) ? secret.secretName : secret.secretArn);
}
