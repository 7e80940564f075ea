import type { OperatorConfig } from "../../contract/config";
import { type CookieName, Cookies } from "../../gateway/cookies";
import { readLogOf, StepFailed } from "./step";

const TIMEOUT_MS = 30_000;

export const CHECK_URL =
  "Check that publicUrl and basePath are what a browser sees, the domain's DNS record and certificate, and that any CloudFront distribution passes on cookies, queries and POSTs.";

export interface Reply {
  /** Such as `GET /login/auth`. It has no query, which may hold a token. */
  readonly request: string;
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
  readonly json: Readonly<Record<string, string | undefined>>;
}

function fixFor({ status, json }: Reply, bundle: string): string {
  if (status >= 500) return readLogOf(bundle);
  if (status === 429) return "Too many links have been asked for. Wait, or run this from another network.";
  if (json.error === "ip_not_allowed")
    return "Run this from a network that linkPolicy.allowedIps and the block lists let in.";
  if (json.error === "login_refused")
    return "Let your directory hook admit the addresses at simulator.amazonses.com.";
  return CHECK_URL;
}

/** `bundle` names the function that serves the route. */
export function expectStatus(reply: Reply, wanted: number, bundle: string): Reply {
  if (reply.status === wanted) return reply;
  const code = /^\w+$/.test(reply.json.error ?? "") ? ` (${reply.json.error})` : "";
  throw new StepFailed(
    `${reply.request} answered ${reply.status}${code}, not ${wanted}.`,
    fixFor(reply, bundle),
  );
}

function parsed(text: string): Reply["json"] {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

/** Stands for a person's browser: it keeps cookies, and goes through the public URL. */
export class Visitor {
  constructor(
    private readonly config: OperatorConfig,
    private readonly jar = new Map<string, string>(),
  ) {}

  copy(): Visitor {
    return new Visitor(this.config, new Map(this.jar));
  }

  cookie(name: CookieName): string | undefined {
    return new Cookies(this.config).readAll(name, this.cookieHeader())[0];
  }

  /** `target` is a whole URL, or a path below the construct's `url`. */
  get(target: string, headers: Record<string, string> = {}): Promise<Reply> {
    return this.send("GET", target, headers);
  }

  postJson(path: string, fields: object = {}): Promise<Reply> {
    return this.send("POST", path, { "content-type": "application/json" }, JSON.stringify(fields));
  }

  postForm(path: string, fields: Record<string, string>): Promise<Reply> {
    return this.send("POST", path, {}, new URLSearchParams(fields));
  }

  private cookieHeader(): string {
    return [...this.jar].map((pair) => pair.join("=")).join("; ");
  }

  private async send(
    method: string,
    target: string,
    further: Record<string, string>,
    body?: string | URLSearchParams,
  ): Promise<Reply> {
    const url = new URL(target.startsWith("/") ? this.config.url + target : target);
    const origin: Record<string, string> = method === "POST" ? { origin: url.origin } : {};
    const headers = { accept: "application/json", cookie: this.cookieHeader(), ...origin, ...further };
    const response = await fetch(url, {
      method,
      headers,
      body,
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: Error & { cause?: { code?: string } }) => {
      throw new StepFailed(`${url.origin} is unreachable (${error.cause?.code ?? error.name}).`, CHECK_URL);
    });
    for (const line of response.headers.getSetCookie()) {
      const [name = "", value = ""] = line.split(/[=;]/);
      this.jar.set(name, value);
    }
    const text = await response.text();
    return {
      request: `${method} ${url.pathname}`,
      status: response.status,
      headers: response.headers,
      text,
      json: parsed(text),
    };
  }
}
