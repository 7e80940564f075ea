import { parse, serialize } from "cookie";
import type { CoreConfig } from "../contract/config";

export type CookieName = "session" | "browser" | "known";

export class Cookies {
  constructor(private readonly config: Pick<CoreConfig, "cookieDomain">) {}

  read(name: CookieName, header: string | undefined): string | undefined {
    return header === undefined ? undefined : parse(header, { decode: String })[this.fullName(name)];
  }

  set(name: CookieName, value: string, maxAge: number): string {
    const attributes = { maxAge, domain: this.domainOf(name), path: "/", httpOnly: true, secure: true };
    return serialize(this.fullName(name), value, { ...attributes, sameSite: "lax" });
  }

  private domainOf(name: CookieName): string | undefined {
    return name === "session" ? this.config.cookieDomain : undefined;
  }

  /** The `__Host-` prefix keeps a sibling subdomain from planting a cookie, and rules out sharing one with it. */
  private fullName(name: CookieName): string {
    return `${this.domainOf(name) ? "__Secure" : "__Host"}-sesame_${name}`;
  }
}

export function bearerOf(authorization: string | undefined): string | undefined {
  return /^Bearer +(\S+) *$/i.exec(authorization ?? "")?.[1];
}
