import type { ItemFamily } from "./table";

type Action = "GetItem" | "BatchGetItem" | "Query" | "PutItem" | "UpdateItem" | "DeleteItem";

/** For each action, the families of items that it may touch. */
export type TableAccess = Readonly<Partial<Record<Action, readonly ItemFamily[]>>>;

/** What the functions without routes, and the users' own functions, may do. The rest is in route-sets.ts. */
export const ACCESS = {
  "send-mail": {
    GetItem: ["request", "claim", "user", "invitations"],
    BatchGetItem: ["mail"],
    PutItem: ["mail"],
    UpdateItem: ["request"],
  },
  // On top of "send-mail": it checks that a share link still works before it mails it.
  mailShareLinks: { GetItem: ["links"], BatchGetItem: ["user", "scope"] },
  // On top of "send-mail": the daily cap on text messages.
  sendSms: { GetItem: ["limit"], PutItem: ["limit"], UpdateItem: ["limit"] },
  "mail-feedback": { PutItem: ["mail"] },
  readPasskeys: { GetItem: ["passkeys"] },
  deletePasskeys: { DeleteItem: ["passkeys"] },
  authenticate: {
    GetItem: ["user", "claim", "links"],
    BatchGetItem: ["user", "links", "scope", "pass"],
    PutItem: ["pass"],
    UpdateItem: ["user", "links"],
  },
  loginLinks: { GetItem: ["user", "claim", "scope"], BatchGetItem: ["scope"], PutItem: ["request"] },
  createUsers: { PutItem: ["user", "claim"], UpdateItem: ["user"] },
  shareLinks: {
    GetItem: ["user", "claim", "links", "scope", "limit"],
    BatchGetItem: ["user", "scope", "links"],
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
