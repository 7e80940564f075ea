export type { RefusalReason } from "../contract/refusals";
export type { NodeRequest } from "./incoming";
export {
  type CheckResult,
  createServerAuth,
  type Demand,
  type ServerAuth,
  type ServerAuthOptions,
  type ServerUser,
} from "./server-auth";
