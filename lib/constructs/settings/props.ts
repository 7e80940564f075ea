import type { Duration, RemovalPolicy } from "aws-cdk-lib";
import type { HttpApi, IHttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { ICertificate } from "aws-cdk-lib/aws-certificatemanager";
import type { IEventBus } from "aws-cdk-lib/aws-events";
import type { IKey } from "aws-cdk-lib/aws-kms";
import type { RetentionDays } from "aws-cdk-lib/aws-logs";
import type { IHostedZone } from "aws-cdk-lib/aws-route53";
import type { OtherBrowserMode, SignUpMode } from "../../contract/config";
import type { AdminProps } from "./admin";
import type { BrandingProps } from "./branding";
import type { DjangoProps } from "./django";
import type { HooksProps } from "./hooks";
import type { MonitoringProps } from "./monitoring";
import type { PasskeyProps } from "./passkeys";
import type { LinkPolicyProps, PolicyProps } from "./policies";
import type { ProviderProps } from "./providers";
import type { SmsProps } from "./sms";
import type { TokenProps } from "./tokens";

/** The settings that `Sesame.fromAttributes` needs too, with the same values. */
export interface SharedProps {
  /**
   * Other origins, such as `https://app.example.com`, to which `next` may lead and from which a browser may post.
   * @default none
   */
  readonly allowedRedirectOrigins?: readonly string[];

  /**
   * Origins whose scripts may call the routes, and to which `next` may lead. A page on another site gets no cookie, and
   * uses a bearer credential.
   * @default none
   */
  readonly corsOrigins?: readonly string[];

  /**
   * Request headers that scripts on `corsOrigins` may send, besides `authorization` and `content-type`.
   * @default none
   */
  readonly corsHeaders?: readonly string[];

  /**
   * A path such as `/auth` to put before the routes.
   * @default none
   */
  readonly basePath?: string;

  /**
   * A domain such as `example.com`, all of whose subdomains get the session cookie. Each must be trusted with it.
   * @default the cookie is for the login page's host alone
   */
  readonly cookieDomain?: string;

  /** @default see each setting */
  readonly tokens?: TokenProps;
  /**
   * Accepts django-sesame's tokens for imported users.
   * @default off
   */
  readonly django?: DjangoProps;
  /**
   * Lets users add passkeys, and log in with them. `{}` takes the defaults.
   * @default off
   */
  readonly passkeys?: PasskeyProps;
  /**
   * Lets users who have a mobile number log in by a code in a text message.
   * @default off
   */
  readonly sms?: SmsProps;
  /** @default a link works once, from anywhere, for anyone */
  readonly linkPolicy?: LinkPolicyProps;
  /**
   * Where events such as `login.succeeded` go.
   * @default the account's default bus
   */
  readonly eventBus?: IEventBus;

  /**
   * How long a login link and its code work.
   * @default Duration.minutes(10)
   */
  readonly linkMaxAge?: Duration;

  /**
   * How long a share link works, unless it is made with a lifetime of its own.
   * @default Duration.days(30)
   */
  readonly shareLinkMaxAge?: Duration;
  /**
   * How many share links one owner may have mailed in a day, with `send`.
   * @default 50
   */
  readonly shareMailsPerOwnerPerDay?: number;

  /**
   * How long the functions' logs and the access log are kept.
   * @default RetentionDays.ONE_MONTH
   */
  readonly logRetention?: RetentionDays;
  /**
   * A customer-managed key for the table, the signing keys, the queues and the logs.
   * @default keys that AWS manages
   */
  readonly encryptionKey?: IKey;
  /**
   * Whether X-Ray traces the functions' invocations.
   * @default false
   */
  readonly tracing?: boolean;
}

export interface ThrottleProps {
  /** Requests a second. */
  readonly rateLimit: number;
  readonly burstLimit: number;
  /**
   * Whether `POST /login` gets a tenth of these limits. API Gateway keeps that setting under the route's path, so turn it
   * off in a deployment of its own before you change `basePath`.
   * @default true
   */
  readonly slowLogin?: boolean;
}

export interface DomainProps {
  /** Such as `login.example.com`. */
  readonly name: string;
  /** For that name, in the stack's Region. */
  readonly certificate: ICertificate;
  /**
   * The zone in which to create the record.
   * @default no record; an output says where to point one
   */
  readonly hostedZone?: IHostedZone;
}

export interface JwtProps {
  /**
   * The `aud` claim.
   * @default the issuer, which is `url`
   */
  readonly audience?: string;
}

/** A `Sesame` construct in another app, in the same account and Region. Give the shared settings the values that they have there. */
export interface SesameAttributes extends SharedProps {
  /** The output `TableArn`. */
  readonly tableArn: string;
  /** The output `KeysArn`. */
  readonly keysArn: string;
  /**
   * The output `QueueArn`.
   * @default this app's functions cannot have mail sent
   */
  readonly queueArn?: string;
  /** The output `PublicUrl`. */
  readonly publicUrl: string;
}

export interface SesameProps extends SharedProps, PolicyProps {
  /** The sender, as `login@example.com` or `Example <login@example.com>`. SES must have verified it or its domain. */
  readonly from: string;

  /**
   * Creates an SES identity for the sender's address or its domain. The deployment fails if one exists.
   * @default no identity is created
   */
  readonly createSenderIdentity?: "address" | "domain";

  /**
   * With `closed`, only existing users get mail. With `open`, the first login makes the account. With
   * `form`, a link asked for at `/signup` does.
   * @default "closed"
   */
  readonly signUp?: SignUpMode;

  /**
   * What a link does in a browser that did not ask for it: ask for the `code`, show a `confirm` button, or `deny`.
   * @default "code"
   */
  readonly otherBrowser?: OtherBrowserMode;

  /**
   * How long a session lasts.
   * @default Duration.days(14)
   */
  readonly sessionMaxAge?: Duration;

  /**
   * The wait between two links for one address. A login ends the wait, and zero turns it off.
   * @default Duration.seconds(30)
   */
  readonly resendInterval?: Duration;

  /**
   * How many links one IPv4 address, or one IPv6 /64, may ask for in an hour.
   * @default 100
   */
  readonly requestsPerIpPerHour?: number;

  /**
   * Where a person goes after logging in, if there is no `next`: a path, or a URL on an allowed origin.
   * @default a built-in page
   */
  readonly afterLogin?: string;

  /**
   * Where a new user goes after their first login, if there is no `next`.
   * @default `afterLogin`
   */
  readonly afterSignUp?: string;
  /**
   * The page that a person sees after asking for a link.
   * @default the built-in page that takes the code
   */
  readonly afterRequest?: string;

  /**
   * Where a person goes after logging out.
   * @default a built-in page
   */
  readonly afterLogout?: string;

  /**
   * The only pages to which a mailed link may hand its token, for a login with a bearer credential. Give whole URLs on
   * listed origins. Set this if any path on `corsOrigins` redirects elsewhere or serves users' content.
   * @default any page on `corsOrigins`
   */
  readonly bearerPages?: readonly string[];

  /** @default the sender's domain as the name */
  readonly branding?: BrandingProps;

  /**
   * Your own API, to mount the routes on. Its throttling and access log stay yours.
   * @default a new HTTP API
   */
  // The declarations of aws-cdk-lib 2.232.0 do not make its HttpApi an IHttpApi.
  readonly api?: IHttpApi | HttpApi;

  /**
   * A domain of your own for the new API, which then answers nowhere else.
   * @default API Gateway's own address
   */
  readonly domain?: DomainProps;

  /**
   * The root of the API as a browser sees it, when a CDN, a stage name or a domain that you manage is in front.
   * @default the domain, or else the API's own address
   */
  readonly publicUrl?: string;

  /**
   * Takes the client's IP address from CloudFront, on requests that have `cloudFrontHeaders`. Needs `publicUrl`.
   * @default false
   */
  readonly behindCloudFront?: boolean;

  /**
   * Turns on `POST /token`, which trades a session for a five-minute JWT. `{}` takes the defaults.
   * @default off
   */
  readonly jwt?: JwtProps;

  /**
   * The limit on each route of the new API. `POST /login` gets a tenth of it.
   * @default { rateLimit: 500, burstLimit: 1000 }
   */
  readonly throttle?: ThrottleProps;
  /**
   * Other ways to prove an address, each with a button on the login page.
   * @default none
   */
  readonly providers?: readonly ProviderProps[];
  /** @default none */
  readonly hooks?: HooksProps;
  /**
   * Turns on a page on which support staff look after users.
   * @default off
   */
  readonly admin?: AdminProps;
  /** @default a dashboard, and alarms that notify nobody */
  readonly monitoring?: MonitoringProps;
  /**
   * What becomes of the table and the signing keys when the stack is deleted.
   * @default RemovalPolicy.RETAIN
   */
  readonly removalPolicy?: RemovalPolicy;
}
