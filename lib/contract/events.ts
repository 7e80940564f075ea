export const EVENT_SOURCE = "cdk-sesame";
export const METRIC_NAMESPACE = "cdk-sesame";
/** The one dimension of every metric. Its value is the table's name, which tells one stack from another. */
export const METRIC_DIMENSION = "Login";

/** Each type of event, with the metric that counts it. */
export const EVENT_METRICS = {
  "link.requested": "LinksRequested",
  "link.revoked": "LinksRevoked",
  "link.opened": "LinksOpened",
  "text.sent": "TextsSent",
  "text.failed": "TextsFailed",
  "mail.sent": "MailsSent",
  "mail.failed": "MailsFailed",
  "user.created": "UsersCreated",
  "user.updated": "UsersChanged",
  "user.disabled": "UsersChanged",
  "passkey.added": "UsersChanged",
  "passkey.removed": "UsersChanged",
  "user.enabled": "UsersChanged",
  "user.recovered": "UsersChanged",
  "user.deleted": "UsersChanged",
  "mail.unsuppressed": "UsersChanged",
  "limits.reset": "UsersChanged",
  "invitation.created": "InvitationsSent",
  "invitation.accepted": "InvitationsAccepted",
  "invitation.withdrawn": "UsersChanged",
  "email.changed": "EmailsChanged",
  "login.succeeded": "LoginsSucceeded",
  "login.failed": "LoginsFailed",
  logout: "Logouts",
} as const satisfies Record<Happening["type"], string>;

export type MetricName =
  | (typeof EVENT_METRICS)[keyof typeof EVENT_METRICS]
  | "MailsRejected"
  | "TextsBlocked"
  | "Bounces"
  | "Complaints"
  | "RequestsDropped"
  | "EventsLost"
  | "ServerErrors";

export type MailPurpose =
  | "login"
  | "sign_up"
  | "attach"
  | "change_email"
  | "email_changed"
  | "identity_added"
  | "identity_replaced"
  | "recipient_code"
  | "delete_account"
  | "share"
  | "invitation"
  | "passkey_added"
  | "phone_added";
/** How events and the directory name a way in. A stateless token counts as a `link` there. */
export type LoginMethod = "link" | "code" | "provider" | "passkey" | "sms";
/** The way in that made a session. `token` is a stateless token. */
export type SessionMethod = LoginMethod | "token";
export const SESSION_METHODS = [
  "link",
  "code",
  "provider",
  "passkey",
  "sms",
  "token",
] as const satisfies SessionMethod[];

export type MailFailure =
  | "unknown_address"
  | "inactive"
  | "superseded"
  | "suppressed"
  | "too_old"
  | "rejected"
  | "not_queued"
  | "soft_bounce"
  | "bounce"
  | "complaint";

export type SmsPurpose = "login" | "add_phone";

export type SmsFailure =
  | Extract<MailFailure, "inactive" | "superseded" | "too_old" | "rejected">
  | "unknown_number"
  | "passkey_required"
  | "opted_out"
  | "sandbox"
  | "spend_limit"
  | "daily_cap";

export interface InvitationFacts {
  readonly invitationId: string;
  readonly email: string;
  readonly groups: readonly string[];
  readonly invitedBy?: string;
}

export type Happening =
  | {
      readonly type: "link.requested";
      readonly requestId: string;
      readonly email: string;
      readonly ip: string;
    }
  /** With no `linkId`: every link of the scope, or of the owner. */
  | {
      readonly type: "link.revoked";
      readonly ownerId?: string;
      readonly linkId?: string;
      readonly scope?: string;
    }
  /** A browser has been given a link's pass. */
  | {
      readonly type: "link.opened";
      readonly ownerId: string;
      readonly linkId: string;
      readonly scope: string;
      readonly recipient?: string;
    }
  | {
      readonly type: "mail.sent";
      readonly requestId: string;
      readonly email: string;
      readonly purpose: MailPurpose;
    }
  | {
      readonly type: "mail.failed";
      readonly requestId?: string;
      readonly email?: string;
      readonly reason: MailFailure;
    }
  | { readonly type: "user.created"; readonly userId: string; readonly email?: string }
  /** `fields` names what was set. `groups` has the new groups, if they were among it. */
  | {
      readonly type: "user.updated";
      readonly userId: string;
      readonly fields: readonly string[];
      readonly groups?: readonly string[];
    }
  /** It comes again each time that the invitation is sent again. */
  | ({ readonly type: "invitation.created" } & InvitationFacts)
  | ({ readonly type: "invitation.accepted"; readonly userId: string } & InvitationFacts)
  | ({ readonly type: "invitation.withdrawn" } & InvitationFacts)
  | { readonly type: "passkey.added"; readonly userId: string }
  | { readonly type: "passkey.removed"; readonly userId: string }
  | {
      readonly type: "text.sent";
      readonly requestId: string;
      readonly phone: string;
      readonly purpose: SmsPurpose;
    }
  | {
      readonly type: "text.failed";
      readonly requestId: string;
      readonly phone?: string;
      readonly reason: SmsFailure;
    }
  | { readonly type: "user.disabled"; readonly userId: string }
  | { readonly type: "user.enabled"; readonly userId: string }
  | { readonly type: "user.recovered"; readonly userId: string }
  | { readonly type: "user.deleted"; readonly userId: string }
  | { readonly type: "mail.unsuppressed"; readonly email: string }
  | { readonly type: "limits.reset"; readonly email?: string; readonly phone?: string }
  | {
      readonly type: "email.changed";
      readonly userId: string;
      readonly email: string;
      readonly oldEmail?: string;
    }
  | {
      readonly type: "login.succeeded";
      readonly userId: string;
      readonly email?: string;
      readonly method: LoginMethod;
      readonly provider?: string;
      /** The real person's address, when a staff rule let them in. */
      readonly person?: string;
      readonly ip: string;
    }
  /** `reason` is the `error` that the person got. */
  | {
      readonly type: "login.failed";
      readonly reason: string;
      readonly provider?: string;
      readonly method: LoginMethod;
      readonly ip: string;
    }
  | { readonly type: "logout"; readonly userId: string; readonly everywhere: boolean };

/** Who made a change on someone else's behalf. */
export interface Actor {
  /** The id of the user who used the admin page, or `cli` for the command line. */
  readonly actor: string;
  /** On the admin page, that person's address. */
  readonly actorEmail?: string;
}

/**
 * The `detail` of an event on EventBridge. Its `detail-type` is `type`, and its `source` is `cdk-sesame`.
 *
 * @example
 * export const handler = async ({ detail }: EventBridgeEvent<string, SesameEvent>) => {
 *   if (detail.type === "user.created") await welcome(detail.userId);
 * };
 */
export type SesameEvent = Happening &
  Partial<Actor> & {
    readonly version: 1;
    /** The same in every copy of one event. */
    readonly id: string;
    /** ISO 8601. */
    readonly time: string;
    /** The construct's `url`. */
    readonly issuer: string;
  };
