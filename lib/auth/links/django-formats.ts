import { hash } from "node:crypto";
import type { DjangoConfig, TokensConfig } from "../../contract/config";
import type { Holder } from "../../django/holder";
import { rulesOf, type SecretKeys, secretKeysOf } from "../../django/settings";
import { V1_DIGEST_BYTES } from "../../django/state";
import { v1Format } from "../../django/v1";
import { v2Format } from "../../django/v2";
import { adaptFormat } from "../../tokens/format";
import type { StatelessFormat, Subject } from "../core/ports";

/** The secret holds the key itself, or JSON with the names that Django's settings use. */
function parseSecret(text: string): SecretKeys {
  let fields: { SECRET_KEY?: string; SECRET_KEY_FALLBACKS?: string[] } | undefined;
  try {
    fields = text.trimStart().startsWith("{") ? JSON.parse(text) : undefined;
  } catch {
    // A key may start with a brace.
  }
  if (!fields) return secretKeysOf({ secretKey: text });
  if (!fields.SECRET_KEY) throw new Error('The secret with Django\'s key is JSON, but has no "SECRET_KEY".');
  return secretKeysOf({ secretKey: fields.SECRET_KEY, secretKeyFallbacks: fields.SECRET_KEY_FALLBACKS });
}

/**
 * Empty while nothing has happened here that ends the user's tokens, so that those made by Django hold. After
 * that it is signed along with Django's state: the old tokens fail, and new ones can still be made.
 */
function changesSinceImport(
  { user, scopeEpoch }: Subject,
  django: DjangoConfig,
  tokens: TokensConfig,
): string {
  const counters = [
    user.linkEpoch - user.firstLinkEpoch,
    scopeEpoch,
    django.invalidateOnPasswordChange || tokens.invalidateOnCredentialChange ? user.credentialStamp : 0,
    django.invalidateOnEmailChange ? user.emailVersion : 0,
    django.oneTime ? user.loginCount : 0,
  ];
  return counters.every((count) => count === 0) ? "" : `\0${counters}\0`;
}

/** django-sesame's formats, for users as the table holds them. */
export function djangoStatelessFormats(
  django: DjangoConfig,
  tokens: TokensConfig,
  secret: string,
): Record<"v2" | "v1", StatelessFormat> {
  const rules = rulesOf(django);
  const keys = parseSecret(secret);
  const field = django.byOtherField ? "djangoKey" : "id";

  function holder(version: "v2" | "v1", subject: Subject): Holder {
    const { user } = subject;
    const imported = user.django?.[version];
    // A user who was not imported must not pass for the one who had this id in Django.
    const state = (imported ?? `\0${user.linkEpoch}`) + changesSinceImport(subject, django, tokens);
    const needsDigest = version === "v1" && state !== imported;
    return {
      key: user[field] ?? "",
      state: needsDigest ? hash("sha256", state).slice(0, V1_DIGEST_BYTES * 2) : state,
    };
  }

  const shared = {
    native: false,
    field,
    singleUse: rules.oneTime,
    lifetime: () => django.maxAge ?? "never",
  } as const;
  return {
    v2: { ...shared, ...adaptFormat(v2Format(rules, keys), (subject: Subject) => holder("v2", subject)) },
    v1: { ...shared, ...adaptFormat(v1Format(rules, keys), (subject: Subject) => holder("v1", subject)) },
  };
}
