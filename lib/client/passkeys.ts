import { SesameClientError, type User } from "./types";

type Call = <Answer>(path: string, fields: object) => Promise<Answer>;

/** A challenge lasts five minutes, and autofill waits for as long as the page is open. */
const RENEW_CHALLENGE_MS = 240_000;

interface PlainCredential {
  readonly id: string;
  readonly rawId: string;
  readonly type: "public-key";
  readonly response: Readonly<Record<string, string>>;
}

interface PasskeyOptions<Options> {
  readonly options: Options;
  readonly binding?: string;
}

const base64url = (bytes: ArrayBuffer): string =>
  btoa(String.fromCharCode(...new Uint8Array(bytes)))
    .replace(/=/g, "")
    .replace(/\+/g, "-")
    .replace(/\//g, "_");

/** Some password managers give a credential whose `toJSON` throws, so its fields are read one by one. */
function plainCopyOf(credential: PublicKeyCredential): PlainCredential {
  const { id } = credential;
  const bytes = credential.response as unknown as Record<string, ArrayBuffer>;
  const names = bytes.attestationObject
    ? ["attestationObject"]
    : ["authenticatorData", "signature", "userHandle"];
  const fields = ["clientDataJSON", ...names].map((name) => [name, base64url(bytes[name] as ArrayBuffer)]);
  return { id, rawId: id, type: "public-key", response: Object.fromEntries(fields) };
}

/** A browser that lacks these calls loses nothing. */
function tellDevice(name: "signalUnknownCredential" | "signalCurrentUserDetails", facts: object): void {
  const api = PublicKeyCredential as unknown as Record<string, (facts: object) => Promise<void>>;
  api[name]?.(facts).catch(() => undefined);
}

const CODES: Record<string, string> = {
  SecurityError: "passkey_unsupported",
  InvalidStateError: "passkey_exists",
};

async function ceremony(run: () => Promise<Credential | null>): Promise<PlainCredential> {
  if (!globalThis.PublicKeyCredential?.parseRequestOptionsFromJSON)
    throw new SesameClientError("passkey_unsupported", "This browser cannot use passkeys.");
  try {
    return plainCopyOf((await run()) as PublicKeyCredential);
  } catch (error) {
    const { name, message } = error as Error;
    throw new SesameClientError(CODES[name] ?? "passkey_cancelled", message);
  }
}

export async function logInWithPasskey(call: Call, autofill?: boolean, signal?: AbortSignal): Promise<User> {
  const { options, binding } = await call<PasskeyOptions<PublicKeyCredentialRequestOptionsJSON>>(
    "/login/passkey/options",
    {},
  );
  const { rpId } = options;
  const renewal = autofill ? AbortSignal.timeout(RENEW_CHALLENGE_MS) : undefined;
  let credential: PlainCredential | undefined;
  try {
    credential = await ceremony(() =>
      navigator.credentials.get({
        publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options),
        mediation: autofill ? "conditional" : undefined,
        signal: AbortSignal.any([signal, renewal].filter((each) => each !== undefined)),
      }),
    );
    const { user } = await call<{ user: User }>("/login/passkey", {
      response: JSON.stringify(credential),
      binding,
    });
    const name = user.email ?? user.username ?? user.id;
    const userId = credential.response.userHandle;
    tellDevice("signalCurrentUserDetails", { rpId, userId, name, displayName: user.name ?? name });
    return user;
  } catch (error) {
    if (!credential && renewal?.aborted && !signal?.aborted) return logInWithPasskey(call, autofill, signal);
    const answer = (error as Error).cause as { forgetPasskey?: true } | undefined;
    if (answer?.forgetPasskey) tellDevice("signalUnknownCredential", { rpId, credentialId: credential?.id });
    throw error;
  }
}

export async function addPasskey(call: Call, name?: string): Promise<void> {
  const { options } = await call<PasskeyOptions<PublicKeyCredentialCreationOptionsJSON>>(
    "/me/passkeys/options",
    {},
  );
  const response = await ceremony(() =>
    navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) }),
  );
  await call("/me/passkeys", { response: JSON.stringify(response), name });
}
