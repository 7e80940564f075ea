import type { RouteRule } from "../../contract/route-rules";
import { fillTemplate } from "../../contract/scope-template";
import type { Context, Lookup } from "../core/ports";
import {
  type Admission,
  type Credential,
  type Demand,
  linkCredentials,
  sessionCredential,
} from "./credentials";

/** What a request shows to a guard. */
export interface Presented {
  readonly method: string;
  readonly link?: string;
  /** Left out when a foreign page made the browser send it. */
  readonly cookie?: string;
  readonly bearer?: string;
}

export type Rule = Omit<RouteRule, "scope" | "required"> & Pick<Demand, "recordLogin">;

export type Decision =
  { readonly ok: true; readonly admission: Admission } | { readonly ok: false; readonly reason: string };

/** Empty for a route that takes a login, and nothing when the path's values make no scope. */
export function scopeFor(
  template: string | undefined,
  values: Readonly<Record<string, string | undefined>>,
): string | undefined {
  return template === undefined ? "" : fillTemplate(template, values);
}

async function signedCredentials(
  context: Context,
  rule: Rule,
  scope: string,
  presented: Presented,
): Promise<Credential[]> {
  const demand: Demand = {
    scope,
    maxAge: rule.maxAge,
    onlyShortens: rule.credentials.some((source) => source !== "link"),
    method: presented.method,
    recordLogin: rule.recordLogin,
  };
  const order = rule.override
    ? (["link", "bearer", "cookie"] as const)
    : (["bearer", "cookie", "link"] as const);
  const credentials: Credential[] = [];
  for (const source of order) {
    const text = rule.credentials.includes(source) ? presented[source] : undefined;
    if (!text) continue;
    const found =
      source === "link"
        ? await linkCredentials(context, text, demand)
        : await sessionCredential(context, source, text, demand);
    credentials.push(...found);
  }
  return credentials;
}

function merge(credentials: readonly Credential[]): Lookup {
  const needs = credentials.map((credential) => credential.needs);
  return Object.assign({}, ...needs, { userIds: needs.flatMap((need) => need.userIds ?? []) });
}

/** Takes the first credential that holds. All of them together cost one read; forged ones cost none. */
export async function decide(
  context: Context,
  rule: Rule,
  scope: string | undefined,
  presented: Presented,
): Promise<Decision> {
  const credentials = scope === undefined ? [] : await signedCredentials(context, rule, scope, presented);
  let reason = "no_valid_credential";
  if (credentials.length === 0) return { ok: false, reason };

  const found = await context.store.lookup(merge(credentials));
  for (const credential of credentials) {
    const admission = credential.judge(found);
    if (typeof admission === "string") reason = admission;
    else if (rule.groups?.some((group) => !admission.identity.groups.includes(group)))
      reason = "missing_group";
    else if (admission.spend && presented.method !== "HEAD" && !(await admission.spend())) reason = "used_up";
    else {
      await admission.keepAlive?.();
      return { ok: true, admission };
    }
  }
  return { ok: false, reason };
}
