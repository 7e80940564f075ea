import { generateKeyPairSync, hash, randomBytes, sign } from "node:crypto";
import { isoCBOR } from "@simplewebauthn/server/helpers";

const FLAGS = { present: 0x01, verified: 0x04, hasCredential: 0x40 };
const encode = (bytes) => Buffer.from(bytes).toString("base64url");

/** One passkey in an authenticator made of software, which can also give the answers that a real one would not. */
export class SoftPasskey {
  id = encode(randomBytes(16));
  keys = generateKeyPairSync("ec", { namedCurve: "P-256" });

  constructor(public origin) {}

  clientData(type, { challenge }, changes) {
    return Buffer.from(JSON.stringify({ type, challenge, origin: this.origin, ...changes }));
  }

  authenticatorData({ rpId = "localhost", isVerified = true, counter = 0 }, credential = Buffer.alloc(0)) {
    const head = Buffer.alloc(5);
    head[0] =
      FLAGS.present | (isVerified ? FLAGS.verified : 0) | (credential.length ? FLAGS.hasCredential : 0);
    head.writeUInt32BE(counter, 1);
    return Buffer.concat([hash("sha256", rpId, "buffer"), head, credential]);
  }

  asText(response) {
    return JSON.stringify({
      id: this.id,
      rawId: this.id,
      type: "public-key",
      clientExtensionResults: {},
      response,
    });
  }

  create(options, { clientData, format = "none", statement = [], ...faults } = {}) {
    this.userHandle = options.user.id;
    const { x, y } = this.keys.publicKey.export({ format: "jwk" });
    const point = [x, y].map((value) => new Uint8Array(Buffer.from(value, "base64url")));
    const coseKey = new Map([
      [1, 2],
      [3, -7],
      [-1, 1],
      [-2, point[0]],
      [-3, point[1]],
    ]);
    const id = Buffer.from(this.id, "base64url");
    const credential = Buffer.concat([
      Buffer.alloc(16),
      Buffer.from([0, id.length]),
      id,
      isoCBOR.encode(coseKey),
    ]);
    const attestation = new Map([
      ["fmt", format],
      ["attStmt", new Map(statement)],
      ["authData", new Uint8Array(this.authenticatorData(faults, credential))],
    ]);
    return this.asText({
      clientDataJSON: encode(this.clientData("webauthn.create", options, clientData)),
      attestationObject: encode(isoCBOR.encode(attestation)),
    });
  }

  get(options, { clientData, userHandle = this.userHandle, key = this.keys.privateKey, ...faults } = {}) {
    const data = this.authenticatorData(faults);
    const client = this.clientData("webauthn.get", options, clientData);
    return this.asText({
      clientDataJSON: encode(client),
      authenticatorData: encode(data),
      signature: encode(sign("sha256", Buffer.concat([data, hash("sha256", client, "buffer")]), key)),
      userHandle,
    });
  }

  /** The fields of the request that adds it. */
  async registration(browser, faults) {
    const { json } = await browser.post("/me/passkeys/options");
    return { response: this.create(json.options, faults) };
  }

  /** The fields of the request that logs in. */
  async assertion(browser, faults) {
    const { json } = await browser.post("/login/passkey/options");
    return { response: this.get(json.options, faults) };
  }

  async logIn(browser, faults) {
    return browser.post("/login/passkey", await this.assertion(browser, faults));
  }
}

export async function addPasskey(browser, name) {
  const passkey = new SoftPasskey(new URL(browser.base).origin);
  const reply = await browser.post("/me/passkeys", { ...(await passkey.registration(browser)), name });
  expect(reply.status).toBe(200);
  return passkey;
}
