export { SesameError, type SesameErrorCode } from "../auth/core/errors";
export type { SendOptions } from "../auth/core/mail-jobs";
export type { CreatedLink, CreateLinkOptions, LinkInfo } from "../auth/links/link-urls";
export type { ShareLinkQuery } from "../auth/links/list-links";
export type { LoginLinkOptions } from "../auth/login/mail/backend-login";
export type { RecoverOptions } from "../auth/support/recover";
export type { UserRef } from "../auth/users/accounts";
export type { InvitationInfo, InvitationQuery, NewInvitation } from "../auth/users/invitations";
export type { UserQuery } from "../auth/users/list-users";
export type { Profile, UserChanges, UserFields } from "../auth/users/profile";
export type { SesameEvent, SessionMethod } from "../contract/events";
export type * from "../contract/hooks";
export type { Identity, LinkIdentity, SessionFacts, UserIdentity } from "../contract/identity";
export type { Interception, RefusalReason } from "../contract/refusals";
export type { GatewayEvent, GuardedEvent } from "../gateway/gateway-request";
export { type AuthenticateOptions, authenticate } from "./authenticate";
export { type GetUserOptions, getUser } from "./get-user";
export { guarded } from "./guarded";
export { getIdentity } from "./identity";
export { links } from "./links";
export {
  createLoginLink,
  fillScope,
  getParameters,
  getQueryString,
  getToken,
  type TokenOptions,
} from "./tokens";
export { type NewUser, users } from "./users";
