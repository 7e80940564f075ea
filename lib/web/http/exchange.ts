import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from "aws-lambda";
import { asLocation } from "../../auth/core/origins";
import type { SessionCredential, SessionKind } from "../../auth/users/sessions";
import type { ErrorCode } from "../../contract/error-codes";
import { bearerOf, type CookieName } from "../../gateway/cookies";
import { corsHeaders } from "../../gateway/cors";
import { privateHeaders, usesHttps } from "../../gateway/private-headers";
import { unverifiedKind } from "../../tokens/v3";
import type { StringKey } from "../../wording/en";
import type { Wording } from "../../wording/languages";
import { fillString, type View } from "../../wording/render";
import { type PageName, renderPage } from "../pages/templates";
import { BadInput, bodyFields, type Fields, mediaType, urlEncodedFields } from "./input";
import { nextQuery, type WebSetup } from "./setup";

export type Reply = APIGatewayProxyStructuredResultV2;

export interface Failure {
  readonly status: number;
  readonly error: ErrorCode;
  readonly message: string;
}

/** By default it leads to the login page. */
interface Button {
  readonly action?: StringKey;
  readonly actionPath?: string;
}

type MessageOptions = Button & { readonly reason?: string };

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
  private chosenWording?: Wording;
  private readonly setCookies: string[] = [];
  private readonly headers: Record<string, string> = {};

  constructor(
    readonly setup: WebSetup,
    private readonly event: APIGatewayProxyEventV2,
  ) {
    const accept = this.header("accept")?.toLowerCase() ?? "";
    this.sendsJson = mediaType(this.header("content-type")) === "application/json";
    this.wantsJson =
      this.sendsJson || (accept.includes("application/json") && !accept.startsWith("text/html"));
    this.query = urlEncodedFields(this.rawQuery);
  }

  get wording(): Wording {
    this.chosenWording ??= this.setup.languages.choose(this.header("accept-language"));
    return this.chosenWording;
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

  html(status: number, html: string): Reply {
    return this.reply(status, html, { "content-type": "text/html; charset=utf-8" });
  }

  /** Shows a failure on the page where the person can put it right. */
  fail({ status, error, message }: Failure, page: PageName, view: View): Reply {
    return this.page(page, { ...view, reason: error, problem: message }, { error, message }, status);
  }

  /** A page with only a message and a button for what to do next. */
  message(
    title: string,
    text: string,
    json: object,
    status: number,
    { reason, action = "backToLogin", actionPath = this.loginPath() }: MessageOptions = {},
  ): Reply {
    return this.page(
      "problem",
      { title, problem: text, reason, action: this.say(action), actionPath },
      json,
      status,
    );
  }

  /** Shows a failure on a page of its own. */
  show({ status, error, message }: Failure, title: StringKey, button?: Button): Reply {
    return this.message(this.say(title), message, { error, message }, status, { ...button, reason: error });
  }

  refuse(status: number, error: RefusalKey & ErrorCode, action?: StringKey, actionPath?: string): Reply {
    return this.show(this.failure(status, error), `${error}_title`, { action, actionPath });
  }

  unavailable(): Reply {
    return this.retryPath
      ? this.refuse(503, "unavailable", "tryAgain", this.retryPath)
      : this.refuse(503, "unavailable");
  }

  /** The login page, with the destination if there is one. */
  loginPath(): string {
    return this.setup.loginPage + nextQuery(this.wayOn?.next, this.wayOn?.fresh);
  }

  failure(status: number, error: StringKey & ErrorCode, view?: View): Failure {
    return { status, error, message: this.say(error, view) };
  }

  /** Leads to the login page, from which the person comes back to `path`. After a form, a page first says why. */
  loginFirst(path: string): Reply {
    this.wayOn = { next: path };
    if (this.wantsJson || this.method !== "GET") return this.refuse(401, "unauthorized");
    return this.redirect(this.loginPath());
  }

  unauthorized(): Reply {
    return this.json(401, { error: "unauthorized", message: this.say("unauthorized") });
  }

  noContent(): Reply {
    return this.reply(204, "", {});
  }

  redirect(destination: string): Reply {
    return this.reply(303, "", { location: asLocation(destination) });
  }

  /**
   * Leads from one of our forms to a page of the user's. A browser holds every redirect that follows a form to our
   * `form-action`, and another origin may well redirect to a third. So there the form ends on a page that moves on.
   */
  leaveFor(destination: string): Reply {
    const { own } = this.setup.origins;
    const staysHere = new URL(destination, own).origin === own;
    return this.followsForm && !staysHere ? this.pageThatMovesOn(destination) : this.redirect(destination);
  }

  pageThatMovesOn(destination: string): Reply {
    this.setHeader("refresh", `0; url=${asLocation(destination)}`);
    const button = { action: "confirmButton", actionPath: destination } as const;
    return this.message(this.say("leavingTitle"), this.say("submitIntro"), {}, 200, button);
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

/** The failures that have both a title and a message. */
export type RefusalKey = { [Key in StringKey]: `${Key}_title` extends StringKey ? Key : never }[StringKey];
