import { Token } from "aws-cdk-lib";
import { getDomain } from "tldts";
import { parseDomain } from "../../auth/core/address";
import { settingError, webUrl } from "./checks";

export function basePathOf(value = ""): string {
  if (typeof value === "string" && /^(\/[\w~-][\w.~-]*)*$/.test(value)) return value;
  throw settingError(
    "basePath",
    `is ${JSON.stringify(value)}. Give a path such as "/auth", with no final slash.`,
  );
}

export function publicUrlOf(setting: string, value: string): string {
  if (Token.isUnresolved(value)) return value.replace(/\/$/, "");
  const url = webUrl(setting, value);
  if (url.search || url.hash) throw settingError(setting, "has a query or a fragment. Remove it.");
  return url.origin + url.pathname.replace(/\/$/, "");
}

/** A domain for cookies or passkeys. A browser refuses a wrong one without a word, so the mistake has to be caught here. */
export function parentDomainOf(setting: string, value: string | undefined, url: string): string | undefined {
  if (value === undefined) return undefined;
  const host = /^https?:\/\/([^/:]+)/.exec(url)?.[1] ?? url;
  if (Token.isUnresolved(host) || Token.isUnresolved(value)) {
    throw settingError(
      setting,
      'needs a host of your own that is known at synth. Set "domain" or "publicUrl".',
    );
  }
  const domain = typeof value === "string" ? parseDomain(value.replace(/^\./, "")) : undefined;
  const registrable = getDomain(host, { allowPrivateDomains: true });
  const within = (inner: string, outer: string | null): boolean => `.${inner}`.endsWith(`.${outer}`);
  if (domain && within(host, domain) && within(domain, registrable)) return domain;
  throw settingError(
    setting,
    `is ${JSON.stringify(value)}, which a browser does not accept from ${host}. Use "${registrable ?? host}" or a subdomain of it that covers the host.`,
  );
}
