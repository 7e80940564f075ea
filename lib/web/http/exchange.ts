import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from "aws-lambda";
import { asLocation } from "../../auth/core/origins";
import type { SessionCredential, SessionKind } from "../../auth/users/sessions";
import type { ErrorCode } from "../../contract/error-codes";
import { statusOf } from "../../contract/error-codes";
import { bearerOf, type CookieName } from "../../gateway/cookies";
import { corsHeaders } from "../../gateway/cors";
import { privateHeaders, usesHttps } from "../../gateway/private-headers";
import { unverifiedKind } from "../../tokens/v3";
import type { StringKey } from "../../wording/en";
import type { Wording } from "../../wording/languages";
import { fillString, type View } from "../../wording/render";
import { renderPage } from "../pages/render-page";
import type { PageName } from "../pages/templates";
import { BadInput, bodyFields, type Fields, mediaType, urlEncodedFields } from "./input";
import { nextQuery, type WebSetup } from "./setup";

export type Reply = APIGatewayProxyStructuredResultV2;

/** The errors that have a sentence under their own name. */
export type WordedError = ErrorCode & StringKey;

export type Failure = (
  | { readonly error: WordedError; readonly message?: string }
  | { readonly error: ErrorCode; readonly message: string }
) & {
  /** Tells a script that the passkey which it has sent will never work, so that the device can drop it. */
  readonly forgetPasskey?: true;
};

/** A failure is shown on the form on which the person can put it right, */
interface OnForm {
  readonly form: PageName;
  readonly view: View;
}

/** or on a page of its own, with one button. */
export interface OnOwnPage {
  /** By default it is the sentence `ERROR_title`. */
  readonly title?: StringKey;
  /** By default the button leads to the login page, or after an outage to `retryPath`. */
  readonly action?: StringKey;
  readonly actionPath?: string;
  /** A small link takes the button's place. */
  readonly isAside?: boolean;
}

/** One request, and the ways to answer it in the form that it asked for. */
export class Exchange {
  readonly sendsJson: boolean;
  readonly wantsJson: boolean;
  readonly query: Fields;
  /** Where the person was going. A page that refuses them offers a way on that keeps it. */
  wayOn?: { readonly next?: string; readonly fresh?: boolean };
  /** The page to which "try again" leads after an outage, if not the login page. */
  retryPath?: string;
  private fields?: Fields;
  private readonly setCookies: string[] = [];
  private readonly headers: Record<string, string> = {};

  constructor(
    readonly setup: WebSetup,
    readonly event: APIGatewayProxyEventV2,
    readonly wording: Wording,
  ) {
    const accept = this.header("accept")?.toLowerCase() ?? "";
    this.sendsJson = mediaType(this.header("content-type")) === "application/json";
    this.wantsJson =
      this.sendsJson || (accept.includes("application/json") && !accept.startsWith("text/html"));
    this.query = urlEncodedFields(this.rawQuery);
  }

  get method(): string {
    return this.event.requestContext.http.method;
  }

  /** Whether a browser has sent a form, and is about to show the answer. */
  get followsForm(): boolean {
    return this.method === "POST" && this.header("sec-fetch-mode") === "navigate";
  }

  get rawQuery(): string {
    return this.event.rawQueryString ?? "";
  }

  get sourceIp(): string {
    return this.event.requestContext.http.sourceIp;
  }

  /** The session that the request claims. A bearer that is not ours, such as a JWT, leaves the cookie to count. */
  get credential(): SessionCredential {
    const bearer = bearerOf(this.header("authorization"));
    if (bearer && unverifiedKind(bearer) === "bearer") return { kind: "bearer", tokens: [bearer] };
    return { kind: "cookie", tokens: this.cookies("session") };
  }

  header(name: string): string | undefined {
    return name === "cookie" ? this.event.cookies?.join("; ") : this.event.headers?.[name];
  }

  pathParameter(name: string): string | undefined {
    return this.event.pathParameters?.[name];
  }

  cookie(name: CookieName): string | undefined {
    return this.cookies(name)[0];
  }

  cookies(name: CookieName): string[] {
    return this.setup.cookies.readAll(name, this.header("cookie"));
  }

  /** For ending them. A private site goes on using a session whose cookie a deployment has renamed. */
  everySessionCookie(): string[] {
    return this.setup.cookies.readUnderBothNames("session", this.header("cookie"));
  }

  body(): Fields {
    const { body, isBase64Encoded } = this.event;
    this.fields ??= bodyFields(
      Buffer.from(body ?? "", isBase64Encoded ? "base64" : "utf8"),
      this.header("content-type"),
    );
    return this.fields;
  }

  /** How the caller wants to hold the session that their login makes. */
  wantedCredential(): SessionKind {
    const kind = (this.method === "POST" && this.body().optional("credential")) || "cookie";
    if (kind !== "cookie" && kind !== "bearer")
      throw new BadInput('"credential" must be "cookie" or "bearer".');
    if (kind === "bearer" && !this.wantsJson)
      throw new BadInput("A bearer credential is given to JSON requests only.");
    return kind;
  }

  setCookie(name: CookieName, value: string, maxAge: number): void {
    this.setCookies.push(this.setup.cookies.set(name, value, maxAge));
  }

  setHeader(name: string, value: string): void {
    this.headers[name] = value;
  }

  /** A sentence in the visitor's language. */
  say(key: StringKey, view: View = {}): string {
    return fillString(this.wording.strings[key], { product: this.setup.config.productName, ...view });
  }

  /** The login page, with the destination if there is one. */
  loginPath(): string {
    return this.setup.loginPage + nextQuery(this.wayOn?.next, this.wayOn?.fresh);
  }

  json(status: number, value: object): Reply {
    return this.reply(status, JSON.stringify(value), { "content-type": "application/json" });
  }

  /** A page for a browser, or `json` for a client that asked for that. */
  page(name: PageName, view: View, json: object, status = 200): Reply {
    if (this.wantsJson) return this.json(status, json);
    const { language, strings } = this.wording;
    const html = renderPage(name, this.setup.branding, strings, { ...this.setup.view, language, ...view });
    return this.html(status, html);
  }

  /** For a page that is not one of the templates that users can replace. */
  html(status: number, html: string): Reply {
    return this.reply(status, html, { "content-type": "text/html; charset=utf-8" });
  }

  /** Says no: in JSON to a script, and on a page to a browser. The error decides the status. */
  refuse(failure: Failure | WordedError, place: OnForm | OnOwnPage = {}): Reply {
    const given: Failure = typeof failure === "string" ? { error: failure } : failure;
    const { error, message = this.say(error as WordedError), forgetPasskey } = given;
    const [page, view] =
      "form" in place ? [place.form, place.view] : (["problem", this.ownPage(error, place)] as const);
    return this.page(
      page,
      { ...view, reason: error, problem: message },
      { error, message, forgetPasskey },
      statusOf(error),
    );
  }

  /**
   * A browser holds every redirect that follows a form to our `form-action`, and another origin may well redirect to a
   * third. So a form that leads there ends on a page that moves on by itself. `byPage` asks for such a page in any case.
   */
  redirect(destination: string, { byPage = false } = {}): Reply {
    const { own } = this.setup.origins;
    const formLeavesOrigin = this.followsForm && new URL(destination, own).origin !== own;
    if (!byPage && !formLeavesOrigin) return this.reply(303, "", { location: asLocation(destination) });
    this.setHeader("refresh", `0; url=${asLocation(destination)}`);
    return leavingPage(this, destination);
  }

  noContent(): Reply {
    return this.reply(204, "", {});
  }

  private ownPage(error: ErrorCode, { title, action, actionPath, isAside }: OnOwnPage): View {
    const ownTitle = `${error}_title`;
    const usualTitle = ownTitle in this.wording.strings ? (ownTitle as StringKey) : "badRequestTitle";
    const retryPath = error === "unavailable" ? this.retryPath : undefined;
    return {
      title: this.say(title ?? usualTitle),
      action: this.say(action ?? (retryPath ? "tryAgain" : "backToLogin")),
      actionPath: actionPath ?? retryPath ?? this.loginPath(),
      isAside,
    };
  }

  private reply(statusCode: number, body: string, headers: Record<string, string>): Reply {
    return {
      statusCode,
      headers: {
        ...privateHeaders(usesHttps(this.setup.config)),
        "content-security-policy": this.setup.contentSecurityPolicy,
        "x-content-type-options": "nosniff",
        "x-frame-options": "DENY",
        "x-robots-tag": "noindex",
        ...corsHeaders(this.setup.config, this.header("origin")),
        ...this.headers,
        ...headers,
      },
      cookies: this.setCookies,
      body: this.method === "HEAD" ? "" : body,
    };
  }
}

/** What a browser shows while a header or a script sends it on. The button is for when neither does. */
export function leavingPage(exchange: Exchange, destination: string): Reply {
  const view = {
    title: exchange.say("leavingTitle"),
    problem: exchange.say("submitIntro"),
    action: exchange.say("confirmButton"),
    actionPath: destination,
  };
  return exchange.page("problem", view, {});
}
