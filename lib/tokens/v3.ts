import { equalInConstantTime } from "./compare";
import type { KeyRing, SigningKey } from "./key-ring";

/**
 * The last letter of a token says what it is. Capitals name a stored record by its id; small letters
 * stand alone and carry a fingerprint of the user's state.
 */
const LETTERS = {
  loginLink: "L",
  shareLink: "S",
  undoLink: "N",
  invitation: "I",
  askingLink: "A",
  passHolder: "P",
  passTicket: "K",
  cookie: "C",
  bearer: "B",
  browserState: "R",
  reusableToken: "t",
  singleUseToken: "u",
} as const;

export type TokenKind = keyof typeof LETTERS;

const KINDS = new Map<string, TokenKind>(
  (Object.keys(LETTERS) as TokenKind[]).map((kind) => [LETTERS[kind], kind]),
);

export const MIN_SIGNATURE_SIZE = 16;
export const MAX_SIGNATURE_SIZE = 32;
export const RECORD_ID_BYTES = 12;
const FINGERPRINT_BYTES = 8;
const HEADER_BYTES = 6;
const MAX_LENGTH = 1002;
const SHAPE = /^3[\w-]{40,1000}[A-Za-z]$/;
const LONE_SURROGATE = /\p{Surrogate}/u;

export interface Claims {
  readonly kind: TokenKind;
  /** Unix seconds. */
  readonly issuedAt: number;
  /** In hex: a record's id, or a fingerprint. */
  readonly reference: string;
  /** The packed user id. */
  readonly user: Uint8Array;
}

export type Opened =
  | ({ readonly ok: true; readonly key: SigningKey } & Claims)
  | { readonly ok: false; readonly reason: "malformed" | "bad_signature" };

const referenceBytes = (letter: string): number => (letter <= "Z" ? RECORD_ID_BYTES : FINGERPRINT_BYTES);

/** What a token says it is. Nothing has been checked: use it only to choose which check to run. */
export function unverifiedKind(token: string): TokenKind | undefined {
  return SHAPE.test(token) ? KINDS.get(token.slice(-1)) : undefined;
}

/** Whether the last letter is that of a token which is not stored. Nothing has been checked. */
export function standsAlone(token: string): boolean {
  return token.endsWith(LETTERS.reusableToken) || token.endsWith(LETTERS.singleUseToken);
}

/** The key that a token, or sealed text, says it was made with. Nothing has been checked. */
export function unverifiedKeyId(text: string): number | undefined {
  return /^3[\w-]{40}/.test(text) ? Buffer.from(text.slice(1, 5), "base64url").readUInt16BE() : undefined;
}

/** The v3 wire format: `3`, the claims, the signature, and a letter for the kind. */
export class V3 {
  private readonly signatureChars: number;

  constructor(
    readonly ring: KeyRing,
    signatureSize: number = MIN_SIGNATURE_SIZE,
  ) {
    if (
      !Number.isInteger(signatureSize) ||
      signatureSize < MIN_SIGNATURE_SIZE ||
      signatureSize > MAX_SIGNATURE_SIZE
    ) {
      throw new RangeError(
        `signatureSize must be a whole number of bytes from ${MIN_SIGNATURE_SIZE} to ${MAX_SIGNATURE_SIZE}.`,
      );
    }
    this.signatureChars = Math.ceil((signatureSize * 4) / 3);
  }

  sign(claims: Claims, scope = "", key: SigningKey = this.ring.current): string {
    // UTF-8 writes every lone surrogate alike, which would let two scopes share a signature.
    if (LONE_SURROGATE.test(scope)) throw new RangeError("The scope is not well-formed Unicode text.");
    const letter = LETTERS[claims.kind];
    const reference = Buffer.from(claims.reference, "hex");
    if (reference.length !== referenceBytes(letter))
      throw new RangeError("The reference has the wrong size.");
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUInt16BE(key.id);
    header.writeUInt32BE(Math.floor(claims.issuedAt), 2);
    const body = Buffer.concat([header, reference, claims.user]).toString("base64url");
    return `3${body}${this.signature(key, letter, body, scope)}${letter}`;
  }

  /** What a token says. Nothing has been checked. */
  unverifiedClaims(token: string): (Claims & { readonly keyId: number }) | undefined {
    const kind = KINDS.get(token.slice(-1));
    // A dot would let part of the signed scope pass for part of the body.
    if (!kind || !token.startsWith("3") || token.includes(".") || token.length > MAX_LENGTH) return undefined;
    const bytes = Buffer.from(token.slice(1, -1 - this.signatureChars), "base64url");
    const userStart = HEADER_BYTES + referenceBytes(LETTERS[kind]);
    if (bytes.length <= userStart) return undefined;
    return {
      kind,
      keyId: bytes.readUInt16BE(),
      issuedAt: bytes.readUInt32BE(2),
      reference: bytes.toString("hex", HEADER_BYTES, userStart),
      user: bytes.subarray(userStart),
    };
  }

  open(token: string, scope = ""): Opened {
    const claims = this.unverifiedClaims(token);
    if (!claims) return { ok: false, reason: "malformed" };
    const { kind, keyId, issuedAt, reference, user } = claims;
    const body = token.slice(1, -1 - this.signatureChars);
    const signature = token.slice(-1 - this.signatureChars, -1);
    const key = this.ring.all.find(
      (candidate) =>
        candidate.id === keyId &&
        equalInConstantTime(signature, this.signature(candidate, LETTERS[kind], body, scope)),
    );
    // With no dot, a signature holds only for the very text that was signed, so just a refusal needs its shape checked.
    if (!key || LONE_SURROGATE.test(scope))
      return { ok: false, reason: SHAPE.test(token) ? "bad_signature" : "malformed" };
    return { ok: true, key, kind, issuedAt, reference, user };
  }

  /**
   * Signing and comparing the text, not the decoded bytes, leaves each token one spelling. The body cannot
   * hold a dot, so the first dot is where the scope starts.
   */
  private signature(key: SigningKey, letter: string, body: string, scope: string): string {
    return key.sign(`${letter}${body}.${scope}`).slice(0, this.signatureChars);
  }
}
