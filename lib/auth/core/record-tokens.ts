import { randomBytes } from "node:crypto";
import type { SigningKey } from "../../tokens/key-ring";
import { packers } from "../../tokens/packers";
import { RECORD_ID_BYTES, type TokenKind, unverifiedKind, type V3 } from "../../tokens/v3";

type RecordKind = Exclude<TokenKind, "reusableToken" | "singleUseToken">;

/** A token that names a stored record: a login request, a share link or a session. */
export interface RecordToken {
  readonly kind: RecordKind;
  readonly subject: string;
  readonly id: string;
  /** Unix milliseconds, kept to the second. */
  readonly issuedAt: number;
}

export function newRecordId(): string {
  return randomBytes(RECORD_ID_BYTES).toString("hex");
}

export function signRecord(v3: V3, token: RecordToken, scope = "", key?: SigningKey): string {
  const { kind, id, subject, issuedAt } = token;
  return v3.sign(
    { kind, reference: id, user: packers.auto.pack(subject), issuedAt: issuedAt / 1000 },
    scope,
    key,
  );
}

/** Checks the signature, the kind and the scope. It needs no database. */
export function openRecord(
  v3: V3,
  kind: RecordKind,
  token: string | undefined,
  scope = "",
): RecordToken | undefined {
  if (token === undefined || unverifiedKind(token) !== kind) return undefined;
  const opened = v3.open(token, scope);
  const subject = opened.ok ? packers.auto.unpack(opened.user)?.id : undefined;
  if (!opened.ok || subject === undefined) return undefined;
  return { kind, subject, id: opened.reference, issuedAt: opened.issuedAt * 1000 };
}
