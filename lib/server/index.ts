export type { Identity, LinkIdentity, UserIdentity } from "../contract/identity";
export type { RefusalReason } from "../contract/refusals";
export type { NodeRequest, RequestHeaders } from "./incoming";
export {
  type CheckResult,
  createServerAuth,
  type Demand,
  type ServerAuth,
  type ServerAuthOptions,
  type ServerUser,
} from "./server-auth";
