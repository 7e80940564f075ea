import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  hash,
  type KeyObject,
  randomBytes,
} from "node:crypto";

const MIN_SECRET_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** One secret, split into a separate key for each use so that no output can stand in for another. */
export class SigningKey {
  /** Sixteen bits derived from the secret. Two keys may share an id; verifiers try both. */
  readonly id: number;
  private readonly tokenKey: KeyObject;
  private readonly codeKey: Buffer;
  private readonly sealKey: Buffer;
  private readonly salt: string;

  constructor(secret: string | Uint8Array, label: string) {
    if (Buffer.byteLength(secret) < MIN_SECRET_BYTES) {
      throw new RangeError(
        `A signing key needs at least ${MIN_SECRET_BYTES} bytes. Make one with: openssl rand -base64 48`,
      );
    }
    const derive = (purpose: string): Buffer =>
      createHmac("sha256", secret).update(`cdk-sesame v3 ${purpose}\0${label}`).digest();
    this.id = derive("id").readUInt16BE();
    this.tokenKey = createSecretKey(derive("token"));
    this.codeKey = derive("code");
    this.sealKey = derive("seal");
    this.salt = derive("fingerprint").toString("hex");
  }

  /** The HMAC-SHA-256 of a message, in URL-safe Base64. */
  sign(message: string): string {
    return createHmac("sha256", this.tokenKey).update(message).digest("base64url");
  }

  /** Sixteen hex digits that change with `state`. The secret salt keeps a token's holder from testing guesses. */
  fingerprint(state: string): string {
    return hash("sha256", this.salt + state).slice(0, 16);
  }

  /** The eight digits that go with a login request. */
  code(requestId: string): string {
    const digest = createHmac("sha256", this.codeKey).update(requestId).digest();
    return (digest.readBigUInt64BE() % 100_000_000n).toString().padStart(8, "0");
  }

  /** It starts as a token does, with the version and the key's id. */
  seal(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.sealKey, nonce);
    const body = Buffer.concat([cipher.update(text, "utf8"), cipher.final()]);
    const id = Buffer.of(this.id >> 8, this.id);
    return `3${Buffer.concat([id, nonce, cipher.getAuthTag(), body]).toString("base64url")}`;
  }

  unseal(sealed: string): string | undefined {
    const bytes = Buffer.from(sealed.slice(1), "base64url").subarray(2);
    try {
      const decipher = createDecipheriv("aes-256-gcm", this.sealKey, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      const body = bytes.subarray(NONCE_BYTES + TAG_BYTES);
      return Buffer.concat([decipher.update(body), decipher.final()]).toString("utf8");
    } catch {
      return undefined;
    }
  }
}

/** The key that signs, followed by the keys that only verify. */
export class KeyRing {
  readonly current: SigningKey;
  readonly all: readonly SigningKey[];

  constructor(current: string | Uint8Array, fallbacks: readonly (string | Uint8Array)[] = [], label = "") {
    this.current = new SigningKey(current, label);
    this.all = [this.current, ...fallbacks.map((secret) => new SigningKey(secret, label))];
  }

  withId(id: number): SigningKey | undefined {
    return this.all.find((key) => key.id === id);
  }

  unseal(sealed: string): string | undefined {
    for (const key of this.all) {
      const text = key.unseal(sealed);
      if (text !== undefined) return text;
    }
    return undefined;
  }
}
