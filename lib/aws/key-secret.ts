import { STORAGE_FORMAT } from "../contract/table";

export interface JwtKeyEntry {
  readonly name: string;
  /** Absent for the stack's own key. */
  readonly arn?: string;
  /** Unix milliseconds. */
  readonly signsFrom: number;
}

/** The secret's text is `{"format":1,"current":"key1","key1":"…"}`. Every `keyN` verifies; `current` signs. */
export interface KeySecret {
  readonly format: number;
  readonly current: string;
  /** Published by a rotation that has not yet made it the one that signs. */
  readonly pending?: string;
  /** ISO 8601, for the keys that a rotation added. */
  readonly added?: Readonly<Record<string, string>>;
  /** Oldest first. Absent until the first rotation, while the stack's own KMS key is the only one. */
  readonly jwtKeys?: readonly JwtKeyEntry[];
  readonly [field: string]: unknown;
}

export function parseKeySecret(text: string): KeySecret {
  let secret: Partial<KeySecret> | null;
  try {
    secret = JSON.parse(text);
  } catch {
    // The parser's own message would quote the keys.
    throw new Error("The signing keys' secret is not JSON.");
  }
  if (secret?.format !== STORAGE_FORMAT) {
    throw new Error(
      `The signing keys' secret is not in format ${STORAGE_FORMAT}, the one this release reads.`,
    );
  }
  if (typeof secret.current !== "string" || typeof secret[secret.current] !== "string") {
    throw new Error('In the signing keys\' secret, "current" does not name a key.');
  }
  return secret as KeySecret;
}

export function keyNames(secret: KeySecret): string[] {
  return Object.keys(secret).filter((name) => /^key\d+$/.test(name));
}

/** The signing key, then the others. */
export function keysOf(secret: KeySecret): [string, ...string[]] {
  const others = keyNames(secret).filter((name) => name !== secret.current);
  return [String(secret[secret.current]), ...others.map((name) => String(secret[name]))];
}

export function jwtKeysOf(secret: KeySecret): readonly JwtKeyEntry[] {
  return secret.jwtKeys ?? [{ name: "jwt1", signsFrom: 0 }];
}

/** The newest whose time has come. If a retirement has left none, the oldest cannot wait for its time. */
export function signingJwtKey(secret: KeySecret, now: number): JwtKeyEntry | undefined {
  const keys = jwtKeysOf(secret);
  return keys.findLast(({ signsFrom }) => signsFrom <= now) ?? keys[0];
}

export function oldestKeyTimeOf(secret: KeySecret): number {
  return Math.min(...keyNames(secret).map((name) => Date.parse(secret.added?.[name] ?? "") || 0));
}

/** Another stack's keys, or one key as text, which may well start with a brace. */
export function fallbackKeysIn(text: string): string[] {
  return /^\{\s*"/.test(text) ? keysOf(parseKeySecret(text)) : [text];
}
