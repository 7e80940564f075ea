import { serialize } from "cookie";
import type { CoreConfig } from "../contract/config";

/** `pass` is set by our own pages. `host_pass` does the same job on a host that does not get that one. */
export type CookieName =
  | "session"
  | "browser"
  | "known"
  | "probe"
  | "sent_on"
  | "pass"
  | "host_pass"
  | "passkey"
  | "sites"
  | "site_state"
  | "site_probe"
  | "site_refetch"
  | "site_session"
  | `site_pass_${string}`;

const MAX_COOKIES_OF_A_NAME = 5;

export class Cookies {
  constructor(private readonly config: Pick<CoreConfig, "cookieDomain">) {}

  /** Under `cookieDomain`, a browser can hold several cookies of one name, and ours need not come first. */
  readAll(name: CookieName, header = ""): string[] {
    // A deployment that sets or removes `cookieDomain` renames this cookie, and must not take a guest's passes away.
    return name === "pass"
      ? this.readUnderBothNames(name, header)
      : this.valuesOf(`${this.fullName(name)}=`, header);
  }

  /** As it is named now, and as it was with or without `cookieDomain`. */
  readUnderBothNames(name: "session" | "pass", header = ""): string[] {
    const names = new Set([this.fullName(name), `__Host-sesame_${name}`, `__Secure-sesame_${name}`]);
    return [...names].flatMap((fullName) => this.valuesOf(`${fullName}=`, header));
  }

  private valuesOf(start: string, header: string): string[] {
    return header
      .split(";")
      .map((pair) => pair.trim())
      .filter((pair) => pair.startsWith(start) && pair !== start)
      .slice(0, MAX_COOKIES_OF_A_NAME)
      .map((pair) => pair.slice(start.length));
  }

  set(name: CookieName, value: string, maxAge: number): string {
    const attributes = { maxAge, domain: this.domainOf(name), path: "/", httpOnly: true, secure: true };
    return serialize(this.fullName(name), value, { ...attributes, sameSite: "lax" });
  }

  private domainOf(name: CookieName): string | undefined {
    return name === "session" || name === "pass" ? this.config.cookieDomain : undefined;
  }

  /** The `__Host-` prefix keeps a sibling subdomain from planting a cookie, and rules out sharing one with it. */
  private fullName(name: CookieName): string {
    return `${this.domainOf(name) ? "__Secure" : "__Host"}-sesame_${name}`;
  }
}

export function bearerOf(authorization: string | undefined): string | undefined {
  return /^Bearer +(\S+) *$/i.exec(authorization ?? "")?.[1];
}
