import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import { EVENT_SOURCE } from "../contract/events";
import { type ItemFamily, PREFIX } from "../contract/table";

type Action = "GetItem" | "BatchGetItem" | "Query" | "PutItem" | "UpdateItem" | "DeleteItem";

/** For each action, the families of items that it may touch. */
export type TableAccess = Readonly<Partial<Record<Action, readonly ItemFamily[]>>>;

export const ACCESS = {
  // No user and no claim: this function could not tell who has an account even if its code tried.
  "request-link": {
    GetItem: ["request", "limit", "block"],
    PutItem: ["request", "limit"],
    UpdateItem: ["limit"],
  },
  "send-mail": {
    GetItem: ["request", "claim", "user", "invitations"],
    BatchGetItem: ["mail"],
    PutItem: ["mail"],
    UpdateItem: ["request"],
  },
  // On top of "send-mail": it checks that a share link still works before it mails it.
  mailShareLinks: { GetItem: ["links"], BatchGetItem: ["user", "scope"] },
  "mail-feedback": { PutItem: ["mail"] },
  "verify-link": {
    GetItem: ["request", "claim", "user", "limit", "invitations"],
    BatchGetItem: ["request", "user", "scope"],
    PutItem: ["claim", "user", "limit"],
    UpdateItem: ["request", "user", "limit", "invitations"],
  },
  provider: {
    GetItem: ["request", "claim", "user", "limit", "block"],
    PutItem: ["request", "claim", "user", "limit"],
    UpdateItem: ["request", "user", "limit"],
  },
  account: { GetItem: ["user"], UpdateItem: ["user"] },
  // For the mails that the account function has sent: a recipient's code, and the link for a change of address.
  accountMail: {
    GetItem: ["request", "limit", "block"],
    PutItem: ["request", "limit"],
    UpdateItem: ["request", "limit"],
  },
  admin: {
    GetItem: ["user", "claim", "links", "scope", "request", "limit", "mail", "invitations"],
    BatchGetItem: ["user", "request", "scope", "mail"],
    Query: ["links", "invitations"],
    PutItem: ["claim", "mail", "invitations"],
    UpdateItem: ["user", "links"],
    DeleteItem: ["limit", "invitations"],
  },
  passkey: {
    GetItem: ["request", "user", "passkeys", "block"],
    PutItem: ["request", "passkeys"],
    UpdateItem: ["user", "limit"],
  },
  // For the functions that ask whether a user has a passkey.
  readPasskeys: { GetItem: ["passkeys"] },
  offerPasskeys: { PutItem: ["passkeys"] },
  deletePasskeys: { DeleteItem: ["passkeys"] },
  // On top of "send-mail": the daily cap on texts.
  sendSms: { GetItem: ["limit"], PutItem: ["limit"], UpdateItem: ["limit"] },
  // On top of "account": a number is claimed as an address is.
  addPhone: { PutItem: ["claim"] },
  site: {
    GetItem: ["user", "links"],
    BatchGetItem: ["user", "links", "scope", "pass"],
    PutItem: ["pass"],
    UpdateItem: ["user", "links"],
  },
  token: { GetItem: ["user"], UpdateItem: ["user"] },
  authenticate: {
    GetItem: ["user", "claim", "links"],
    BatchGetItem: ["user", "links", "scope", "pass"],
    PutItem: ["pass"],
    UpdateItem: ["user", "links"],
  },
  loginLinks: { GetItem: ["user", "claim", "scope"], PutItem: ["request"] },
  createUsers: { PutItem: ["user", "claim"], UpdateItem: ["user"] },
  shareLinks: {
    GetItem: ["user", "claim", "links", "scope", "limit"],
    BatchGetItem: ["user", "scope"],
    Query: ["links"],
    PutItem: ["links", "limit"],
    UpdateItem: ["scope", "links", "limit"],
  },
  manageUsers: {
    GetItem: ["user", "claim", "invitations"],
    Query: ["links", "invitations"],
    PutItem: ["user", "claim", "invitations"],
    UpdateItem: ["user"],
    DeleteItem: ["user", "links", "mail", "limit", "invitations"],
  },
} as const satisfies Record<string, TableAccess>;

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
