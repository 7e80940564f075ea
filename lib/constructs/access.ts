import { Stack } from "aws-cdk-lib";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { CoreConfig } from "../contract/config";
import { EVENT_SOURCE } from "../contract/events";
import { LINKS_INDEX, PREFIX } from "../contract/table";
import type { TableAccess } from "../contract/table-access";
import { ACCESS } from "../contract/table-access";

export function grantTable(grantee: IGrantable, table: ITable, access: TableAccess): void {
  for (const [action, families] of Object.entries(access)) {
    const keys = families.map((family) => `${PREFIX[family]}*`);
    Grant.addToPrincipal({
      grantee,
      actions: [`dynamodb:${action}`],
      resourceArns: [table.tableArn],
      conditions: { "ForAllValues:StringLike": { "dynamodb:LeadingKeys": keys } },
    });
  }
  table.encryptionKey?.grantDecrypt(grantee);
}

/** IAM cannot limit a scan to some keys. */
export function grantScan(grantee: IGrantable, table: ITable): void {
  Grant.addToPrincipal({ grantee, actions: ["dynamodb:Scan"], resourceArns: [table.tableArn] });
}

export function grantSecret(grantee: IGrantable, secret: ISecret): void {
  // A secret imported by its name lacks the six characters that end its ARN.
  const resourceArns = [secret.secretFullArn ?? `${secret.secretArn}-??????`];
  Grant.addToPrincipal({ grantee, actions: ["secretsmanager:GetSecretValue"], resourceArns });
  secret.encryptionKey?.grantDecrypt(grantee);
}

export function grantEvents(grantee: IGrantable, busArn: string): void {
  Grant.addToPrincipal({
    grantee,
    actions: ["events:PutEvents"],
    resourceArns: [busArn],
    conditions: { "ForAllValues:StringEquals": { "events:source": EVENT_SOURCE } },
  });
}

/** That ARN alone, where `grantInvoke` would add every version and alias. */
export function grantHook(grantee: IGrantable, hook: IFunction | undefined): void {
  if (hook)
    Grant.addToPrincipal({ grantee, actions: ["lambda:InvokeFunction"], resourceArns: [hook.functionArn] });
}

export function grantEnqueue(grantee: IGrantable, queue: IQueue): void {
  queue.grant(grantee, "sqs:SendMessage");
  queue.encryptionMasterKey?.grant(grantee, "kms:GenerateDataKey", "kms:Decrypt");
}

/** Whether a session holds depends on the account's passkeys, if some group has to log in by one. */
export function grantPasskeyCheck(
  grantee: IGrantable,
  { table, config }: { readonly table: ITable; readonly config: CoreConfig },
): void {
  if (config.passkeys?.requiredForGroups.length) grantTable(grantee, table, ACCESS.readPasskeys);
}

/** What a guard reads beside the items of `ACCESS.authenticate`. */
export function grantSessionCheck(
  grantee: IGrantable,
  sesame: { readonly table: ITable; readonly config: CoreConfig },
): void {
  const { table, config } = sesame;
  if (!config.accessRulesParameter) {
    grantPasskeyCheck(grantee, sesame);
    return;
  }
  // The other app may come to require passkeys at any time.
  grantTable(grantee, table, ACCESS.readPasskeys);
  grantPublishedRules(grantee, sesame);
}

export function grantPublishedRules(
  grantee: IGrantable,
  { table, config }: { readonly table: ITable; readonly config: CoreConfig },
): void {
  if (!config.accessRulesParameter) return;
  const resource = `parameter${config.accessRulesParameter}`;
  Grant.addToPrincipal({
    grantee,
    actions: ["ssm:GetParameter"],
    resourceArns: [Stack.of(table).formatArn({ service: "ssm", resource })],
  });
}

/** The index has only the keys of links. */
export function grantLinksIndex(grantee: IGrantable, table: ITable): void {
  Grant.addToPrincipal({
    grantee,
    actions: ["dynamodb:Query"],
    resourceArns: [`${table.tableArn}/index/${LINKS_INDEX.name}`],
  });
}
