import { randomBytes } from "node:crypto";
import { CreateKeyCommand, KMSClient, ScheduleKeyDeletionCommand } from "@aws-sdk/client-kms";
import {
  GetSecretValueCommand,
  PutSecretValueCommand,
  SecretsManagerClient,
} from "@aws-sdk/client-secrets-manager";
import { iso } from "../../auth/core/iso";
import { CLIENT_OPTIONS } from "../../aws/client-options";
import { UNKNOWN_KEY_SECONDS } from "../../aws/key-cache";
import {
  jwtKeysOf,
  type KeySecret,
  keyNames,
  keysOf,
  parseKeySecret,
  signingJwtKey,
} from "../../aws/key-secret";
import { JWT_KEY_TAG } from "../../contract/config";
import { SigningKey } from "../../tokens/key-ring";
import type { Operator } from "../connect";

/** API Gateway may keep the published keys for two hours. The rest is for our own caches, and for the grant. */
const JWT_NOTICE_MS = 3 * 3_600_000;
/** Secrets Manager has no conditional write, and two editors at once would lose a key. */
const LOCK = { name: "lock", subject: "keys", max: 1, windowSeconds: 120 };

export interface KeyInfo {
  readonly name: string;
  readonly use: "links" | "jwt";
  readonly current: boolean;
  readonly added?: string;
  readonly signsFrom?: string;
}

const nextName = (prefix: string, names: readonly string[]): string =>
  prefix + (Math.max(...names.map((name) => Number(name.slice(prefix.length)))) + 1);

export class KeyRingEditor {
  private readonly secrets: SecretsManagerClient;
  private readonly kms: KMSClient;

  constructor(
    private readonly operator: Operator,
    private readonly pause: (milliseconds: number) => Promise<unknown>,
  ) {
    this.secrets = new SecretsManagerClient({ ...CLIENT_OPTIONS, ...operator.clientSettings });
    this.kms = new KMSClient({ ...CLIENT_OPTIONS, ...operator.clientSettings });
  }

  async list(): Promise<KeyInfo[]> {
    const { config, now } = this.operator.context;
    const secret = await this.read();
    const signing = signingJwtKey(secret, now())?.name;
    const jwtKeys = (config.issuesJwts ? jwtKeysOf(secret) : []).map(({ name, signsFrom }) => ({
      name,
      use: "jwt" as const,
      current: name === signing,
      signsFrom: signsFrom > now() && name !== signing ? iso(signsFrom) : undefined,
    }));
    const linkKeys = keyNames(secret).map((name) => ({
      name,
      use: "links" as const,
      current: name === secret.current,
    }));
    return [...linkKeys, ...jwtKeys].map((key) => ({ ...key, added: secret.added?.[key.name] }));
  }

  /** In two writes, so that any function which meets the new key may read the ring again. */
  rotate(): Promise<string> {
    return this.edit(async (secret) => {
      const name = nextName("key", keyNames(secret));
      // A key that an interrupted rotation left has signed nothing, and may have leaked since.
      const kept = secret.pending ? { ...secret, [secret.pending]: undefined } : secret;
      const published = { ...this.withAdded(kept, name), [name]: this.newKey(secret), pending: name };
      await this.write(published);
      await this.pause((UNKNOWN_KEY_SECONDS + 2) * 1000);
      await this.write({ ...published, current: name, pending: undefined });
      return name;
    });
  }

  rotateJwt(): Promise<string> {
    const { config, now } = this.operator.context;
    if (!config.issuesJwts) throw new Error('The stack issues no JWTs. Its "jwt" setting turns that on.');
    return this.edit(async (secret) => {
      const keys = jwtKeysOf(secret);
      const name = nextName(
        "jwt",
        keys.map((key) => key.name),
      );
      const Tags = [{ TagKey: JWT_KEY_TAG, TagValue: config.tableName }];
      const input = {
        KeySpec: "RSA_2048",
        KeyUsage: "SIGN_VERIFY",
        Description: `cdk-sesame JWT key ${name}`,
        Tags,
      } as const;
      const arn = (await this.kms.send(new CreateKeyCommand(input))).KeyMetadata?.Arn;
      if (!arn) throw new Error("KMS named no key.");
      await this.write({
        ...this.withAdded(secret, name),
        jwtKeys: [...keys, { name, arn, signsFrom: now() + JWT_NOTICE_MS }],
      });
      return name;
    });
  }

  retire(name: string): Promise<void> {
    return this.edit(async (secret) => {
      const { [name]: _added, ...added } = secret.added ?? {};
      const jwtKey = jwtKeysOf(secret).find((key) => key.name === name);
      const jwtKeys = jwtKey ? jwtKeysOf(secret).filter((key) => key.name !== name) : secret.jwtKeys;
      if (name === secret.current || jwtKeys?.length === 0)
        throw new Error(`${name} is the key that signs. Rotate first.`);
      await this.write({
        ...secret,
        [name]: undefined,
        added,
        jwtKeys,
        pending: secret.pending === name ? undefined : secret.pending,
      });
      // The stack's own key goes with the stack.
      if (jwtKey?.arn)
        await this.kms.send(new ScheduleKeyDeletionCommand({ KeyId: jwtKey.arn, PendingWindowInDays: 7 }));
    });
  }

  private withAdded(secret: KeySecret, name: string): KeySecret {
    return { ...secret, added: { ...secret.added, [name]: iso(this.operator.context.now()) } };
  }

  /** One whose short id no other key has. */
  private newKey(secret: KeySecret): string {
    const idOf = (key: string): number =>
      new SigningKey(key, this.operator.context.config.tokens.keyLabel ?? "").id;
    const key = randomBytes(48).toString("base64url");
    return keysOf(secret).map(idOf).includes(idOf(key)) ? this.newKey(secret) : key;
  }

  private async edit<Result>(change: (secret: KeySecret) => Promise<Result>): Promise<Result> {
    const { store, log, now } = this.operator.context;
    const wait = await store.limits.take(LOCK, now());
    if (wait > 0)
      throw new Error(`Another command is changing the keys. Try again in ${Math.ceil(wait / 1000)} s.`);
    try {
      return await change(await this.read());
    } finally {
      await store.limits
        .reset(LOCK)
        .catch((error) => log.error("the keys stay locked for two minutes", error));
    }
  }

  private async read(): Promise<KeySecret> {
    const SecretId = this.operator.context.config.keysSecretArn;
    return parseKeySecret(
      (await this.secrets.send(new GetSecretValueCommand({ SecretId }))).SecretString ?? "",
    );
  }

  private async write(secret: KeySecret): Promise<void> {
    const SecretId = this.operator.context.config.keysSecretArn;
    await this.secrets.send(new PutSecretValueCommand({ SecretId, SecretString: JSON.stringify(secret) }));
  }
}
