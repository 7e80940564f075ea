import { randomBytes } from "node:crypto";
import type { SigningKey } from "../../tokens/key-ring";
import { packers } from "../../tokens/packers";
import type { TokenKind } from "../../tokens/v3";
import { RECORD_ID_BYTES, unverifiedKind, type V3 } from "../../tokens/v3";
import type { Context } from "./ports";

/**
 * How each kind of record is signed. The kinds that only note something about a browser share one letter, and
 * the start of the signed scope tells them apart, so none can pass for another.
 */
const KINDS = {
  loginLink: { signedAs: "loginLink", scopePrefix: "" },
  shareLink: { signedAs: "shareLink", scopePrefix: "" },
  invitation: { signedAs: "invitation", scopePrefix: "" },
  askingLink: { signedAs: "askingLink", scopePrefix: "" },
  passHolder: { signedAs: "passHolder", scopePrefix: "" },
  passTicket: { signedAs: "passTicket", scopePrefix: "" },
  undoLink: { signedAs: "undoLink", scopePrefix: "" },
  cookie: { signedAs: "cookie", scopePrefix: "" },
  bearer: { signedAs: "bearer", scopePrefix: "" },
  browser: { signedAs: "browserState", scopePrefix: "" },
  browserAfterLogin: { signedAs: "browserState", scopePrefix: "after login" },
  knownBrowser: { signedAs: "browserState", scopePrefix: "known " },
  passkeyChallenge: { signedAs: "browserState", scopePrefix: "passkey " },
  formStamp: { signedAs: "browserState", scopePrefix: "form" },
} as const satisfies Record<string, { signedAs: TokenKind; scopePrefix: string }>;

type RecordKind = keyof typeof KINDS;

/** A token that holds an id, such as that of a login request, a share link or a session. */
export interface RecordToken {
  readonly kind: RecordKind;
  /** Whose it is: a user's id, or a browser's. */
  readonly subject: string;
  readonly id: string;
  /** Unix milliseconds, kept to the second. */
  readonly issuedAt: number;
}

export function newRecordId(): string {
  return randomBytes(RECORD_ID_BYTES).toString("hex");
}

export function signRecord(v3: V3, token: RecordToken, scope = "", key?: SigningKey): string {
  const { signedAs, scopePrefix } = KINDS[token.kind];
  const claims = {
    kind: signedAs,
    reference: token.id,
    user: packers.auto.pack(token.subject),
    issuedAt: token.issuedAt / 1000,
  };
  return v3.sign(claims, scopePrefix + scope, key);
}

/** Checks the signature, the kind and the scope. It needs no database. */
export function openRecord(
  v3: V3,
  kind: RecordKind,
  token: string | undefined,
  scope = "",
): RecordToken | undefined {
  const { signedAs, scopePrefix } = KINDS[kind];
  if (token === undefined || unverifiedKind(token) !== signedAs) return undefined;
  const opened = v3.open(token, scopePrefix + scope);
  const subject = opened.ok ? packers.auto.unpack(opened.user)?.id : undefined;
  if (!opened.ok || subject === undefined) return undefined;
  return { kind, subject, id: opened.reference, issuedAt: opened.issuedAt * 1000 };
}

/** For a record that names its key, and is used with no token whose signature would fail. */
export async function isKeyRetired(context: Context, keyId: number): Promise<boolean> {
  return (await context.v3(keyId)).ring.withId(keyId) === undefined;
}
