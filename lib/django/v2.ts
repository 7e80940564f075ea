import { blake2b } from "@noble/hashes/blake2.js";
import { equalInConstantTime } from "../tokens/compare";
import { nowInSeconds, reject, type TokenFormat } from "../tokens/format";
import { decodeExactly, type Holder } from "./holder";
import type { Rules, SecretKeys } from "./settings";
import { checkSingleUse } from "./settings";

const EPOCH = Date.UTC(2020, 0, 1) / 1000;
const personalization = (name: string): Buffer => Buffer.from(name.padEnd(16, "\0"));

export function v2Format(rules: Rules, [signing, ...fallbacks]: SecretKeys): TokenFormat<Holder> {
  const { packer, signatureSize } = rules;
  const timeBytes = rules.maxAge === undefined ? 0 : 4;

  function derive(secretKey: string): Uint8Array {
    const fields = [
      secretKey,
      rules.key,
      timeBytes ? "max_age" : "",
      rules.packerSetting,
      rules.primaryKeyField,
    ];
    return blake2b(Buffer.from(fields.join("|")), { personalization: personalization("sesame.settings") });
  }
  const signingKey = derive(signing);
  const keys = [signingKey, ...fallbacks.map(derive)];

  function sign(key: Uint8Array, claims: Uint8Array, { state }: Holder, scope: string): Uint8Array {
    const options = { key, dkLen: signatureSize, personalization: personalization("sesame.tokens_v2") };
    return blake2b(Buffer.concat([claims, Buffer.from(state + scope)]), options);
  }

  return {
    create(holder, { scope = "", now = nowInSeconds(), singleUse }) {
      checkSingleUse(rules, singleUse);
      const time = Buffer.alloc(timeBytes);
      if (timeBytes) time.writeInt32BE(Math.floor(now) - EPOCH);
      const claims = Buffer.concat([packer.pack(holder.key), time]);
      return Buffer.concat([claims, sign(signingKey, claims, holder, scope)]).toString("base64url");
    },

    read(token, { scope = "", maxAge, now = nowInSeconds() }) {
      const bytes = decodeExactly(token);
      const unpacked = bytes && packer.unpack(bytes);
      if (!unpacked || bytes.length !== unpacked.length + timeBytes + signatureSize)
        return reject("malformed");
      const claims = bytes.subarray(0, -signatureSize);
      const signature = bytes.subarray(-signatureSize);
      const limit = maxAge ?? rules.maxAge ?? "never";
      // A token with no time in it has no age to hold against a limit, and django-sesame lets it pass.
      const issuedAt = timeBytes ? EPOCH + bytes.readInt32BE(unpacked.length) : undefined;
      return {
        ok: true,
        userKey: unpacked.id,
        singleUse: rules.oneTime,
        issuedAt,
        check(holder) {
          // The state is signed but not carried, so a revoked token looks like a forged one.
          if (!keys.some((key) => equalInConstantTime(signature, sign(key, claims, holder, scope))))
            return "bad_signature";
          return issuedAt === undefined || limit === "never" || now - issuedAt < limit
            ? undefined
            : "expired";
        },
      };
    },
  };
}
