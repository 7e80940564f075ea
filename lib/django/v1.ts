import { createHash, createHmac } from "node:crypto";
import { equalInConstantTime } from "../tokens/compare";
import { nowInSeconds, reject, type TokenFormat } from "../tokens/format";
import { decodeExactly, type Holder } from "./holder";
import type { Rules, SecretKeys } from "./settings";
import { checkSingleUse } from "./settings";
import { V1_DIGEST_BYTES } from "./state";

const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const SHAPE = /^(([\w-]+)(?::([0-9A-Za-z]{1,8}))?):([\w-]{27})$/;

function toBase62(value: number): string {
  return (value >= 62 ? toBase62(Math.floor(value / 62)) : "") + DIGITS.charAt(value % 62);
}

const fromBase62 = (text: string): number =>
  [...text].reduce((sum, digit) => sum * 62 + DIGITS.indexOf(digit), 0);

/** The holder's state is the digest, in hex. */
export function v1Format(rules: Rules, secretKeys: SecretKeys): TokenFormat<Holder> {
  const { packer, maxAge } = rules;

  function sign(secretKey: string, value: string): string {
    const key = createHash("sha1").update(`${rules.salt}signer${secretKey}`).digest();
    return createHmac("sha1", key).update(value).digest("base64url");
  }

  return {
    create({ key, state }, { scope, now = nowInSeconds(), singleUse }) {
      checkSingleUse(rules, singleUse);
      if (scope) throw new RangeError("A v1 token cannot have a scope. Use v2 or v3.");
      const data = Buffer.concat([packer.pack(key), Buffer.from(state, "hex")]).toString("base64url");
      const value = maxAge === undefined ? data : `${data}:${toBase62(Math.floor(now))}`;
      return `${value}:${sign(secretKeys[0], value)}`;
    },

    read(token, { scope, now = nowInSeconds() }) {
      const [, value, data = "", time, signature = ""] = SHAPE.exec(token) ?? [];
      if (!value || (time === undefined) !== (maxAge === undefined)) return reject("malformed");
      if (scope || !secretKeys.some((key) => equalInConstantTime(signature, sign(key, value))))
        return reject("bad_signature");
      const bytes = decodeExactly(data);
      const unpacked = bytes && packer.unpack(bytes);
      if (!unpacked || bytes.length !== unpacked.length + V1_DIGEST_BYTES) return reject("malformed");
      if (maxAge !== undefined && !(now - fromBase62(time ?? "") <= maxAge)) return reject("expired");
      const digest = bytes.toString("hex", unpacked.length);
      return {
        ok: true,
        userKey: unpacked.id,
        singleUse: rules.oneTime,
        issuedAt: time === undefined ? undefined : fromBase62(time),
        check: ({ state }) => (equalInConstantTime(digest, state) ? undefined : "revoked"),
      };
    },
  };
}
