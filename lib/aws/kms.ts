import { createPublicKey, hash } from "node:crypto";
import { GetPublicKeyCommand, KMSClient, SignCommand } from "@aws-sdk/client-kms";
import { calculateJwkThumbprint } from "jose";
import type { Context } from "../auth/core/ports";
import type { JwtKeys, PublicKey } from "../auth/users/jwt";
import type { TokenConfig } from "../contract/config";
import { CLIENT_OPTIONS } from "./client-options";
import { type JwtKeyEntry, jwtKeysOf, parseKeySecret, signingJwtKey } from "./key-secret";

export function kmsJwtKeys(context: Context<TokenConfig>): JwtKeys {
  const { config } = context;
  const client = new KMSClient(CLIENT_OPTIONS);
  const known = new Map<string, PublicKey>();
  const ring = async () => parseKeySecret(await context.secret(config.keysSecretArn));
  const arnOf = (entry: JwtKeyEntry | undefined): string => entry?.arn ?? config.jwtKeyArn;

  /** The public half of a KMS key never changes. */
  async function publicKey(KeyId: string): Promise<PublicKey> {
    const seen = known.get(KeyId);
    if (seen) return seen;
    const { PublicKey: der = new Uint8Array() } = await client.send(new GetPublicKeyCommand({ KeyId }));
    const { kty, n, e } = createPublicKey({ key: Buffer.from(der), format: "der", type: "spki" }).export({
      format: "jwk",
    });
    const key = { kty, n, e, use: "sig", alg: "RS256", kid: await calculateJwkThumbprint({ kty, n, e }) };
    known.set(KeyId, key);
    return key;
  }

  function published(entry: JwtKeyEntry): Promise<PublicKey | undefined> {
    return publicKey(arnOf(entry)).catch((error: unknown) => {
      // A grant by tag takes some minutes to reach a new key, which has hours before it signs.
      if (entry.signsFrom <= context.now()) throw error;
      context.log.error("a new JWT key is not published yet", error);
      return undefined;
    });
  }

  return {
    publicKeys: async () =>
      (await Promise.all(jwtKeysOf(await ring()).map(published))).filter((key) => key !== undefined),

    async signer() {
      const KeyId = arnOf(signingJwtKey(await ring(), context.now()));
      async function sign(message: string): Promise<Uint8Array> {
        // KMS takes a message of at most 4,096 bytes, which a user with many groups exceeds.
        const digest = { Message: hash("sha256", message, "buffer"), MessageType: "DIGEST" } as const;
        const { Signature } = await client.send(
          new SignCommand({ KeyId, ...digest, SigningAlgorithm: "RSASSA_PKCS1_V1_5_SHA_256" }),
        );
        if (!Signature) throw new Error("KMS returned no signature.");
        return Signature;
      }
      return { kid: (await publicKey(KeyId)).kid, sign };
    },
  };
}
