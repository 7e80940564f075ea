import { constants, createPublicKey, generateKeyPairSync, privateEncrypt, randomUUID } from "node:crypto";
import path from "node:path";
import { ACCOUNT, type Deployment, REGION } from "../deployment";
import { awsAnswer, awsError, notLocal, type Service } from "./aws-endpoint";
import { SavedMap } from "./saved-map";

/** What PKCS #1 puts before a SHA-256 digest. Node signs only messages, and KMS is given the digest. */
const SHA256_PREFIX = Buffer.from("3031300d060960864801650304020105000420", "hex");

/** KMS, for RSA signing keys only. */
export function kmsService(deployment: Deployment, dataDir: string): Service {
  const keys = new SavedMap(path.join(dataDir, "kms.json"));
  function create(name: string): string {
    const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    keys.set(name, privateKey.export({ type: "pkcs8", format: "pem" }).toString());
    return `arn:aws:kms:${REGION}:${ACCOUNT}:key/${name}`;
  }
  for (const { name, properties } of deployment.all("AWS::KMS::Key"))
    if (properties.KeySpec === "RSA_2048" && !keys.get(name)) create(name);

  return (call) => {
    const { KeyId, Message, MessageType, SigningAlgorithm } = call.input;
    if (call.operation === "CreateKey" && call.input.KeySpec === "RSA_2048")
      return awsAnswer({ KeyMetadata: { Arn: create(randomUUID()) } });
    const name = String(KeyId).replace(/^arn:.*:key\//, "");
    const key = keys.get(name);
    if (!key) return awsError("NotFoundException", "Only the app's own RSA_2048 keys exist locally.");
    if (call.operation === "ScheduleKeyDeletion") {
      keys.set(name, "");
      return awsAnswer({ KeyId });
    }
    if (call.operation === "GetPublicKey") {
      return awsAnswer({
        KeyId,
        PublicKey: createPublicKey(key).export({ type: "spki", format: "der" }).toString("base64"),
      });
    }
    if (
      MessageType !== "DIGEST" ||
      SigningAlgorithm !== "RSASSA_PKCS1_V1_5_SHA_256" ||
      call.operation !== "Sign"
    )
      return notLocal(call);
    const digestInfo = Buffer.concat([SHA256_PREFIX, Buffer.from(String(Message), "base64")]);
    return awsAnswer({
      KeyId,
      Signature: privateEncrypt({ key, padding: constants.RSA_PKCS1_PADDING }, digestInfo).toString("base64"),
    });
  };
}
