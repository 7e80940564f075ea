import { SesameClientError } from "./types";

type Call = <Answer>(path: string, fields: object) => Promise<Answer>;

/** A challenge lasts five minutes, and autofill waits for as long as the page is open. */
const RENEW_CHALLENGE_MS = 240_000;

interface PasskeyOptions<Options> {
  readonly options: Options;
  readonly binding?: string;
}

/** Gives the browser's credential as JSON text. */
async function ceremony(run: () => Promise<Credential | null>): Promise<string> {
  if (!globalThis.PublicKeyCredential?.parseRequestOptionsFromJSON)
    throw new SesameClientError("passkey_unsupported", "This browser cannot use passkeys.");
  try {
    return JSON.stringify(await run());
  } catch (error) {
    const { name, message } = error as Error;
    throw new SesameClientError(
      name === "SecurityError" ? "passkey_unsupported" : "passkey_cancelled",
      message,
    );
  }
}

/** Asks the browser for a passkey, and gives the fields for `POST /login/passkey`. */
export async function usePasskey(call: Call, autofill?: boolean, signal?: AbortSignal): Promise<object> {
  const { options, binding } = await call<PasskeyOptions<PublicKeyCredentialRequestOptionsJSON>>(
    "/login/passkey/options",
    {},
  );
  const renewal = autofill ? AbortSignal.timeout(RENEW_CHALLENGE_MS) : undefined;
  try {
    const response = await ceremony(() =>
      navigator.credentials.get({
        publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options),
        mediation: autofill ? "conditional" : undefined,
        signal: AbortSignal.any([signal, renewal].filter((each) => each !== undefined)),
      }),
    );
    return { response, binding };
  } catch (error) {
    if (renewal?.aborted && !signal?.aborted) return usePasskey(call, autofill, signal);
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
  await call("/me/passkeys", { response, name });
}
