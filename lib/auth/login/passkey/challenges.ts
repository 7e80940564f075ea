import type { CoreConfig } from "../../../contract/config";
import { Origins } from "../../core/origins";
import { relyingPartyIdOf } from "../../core/passkey-records";
import type { Context } from "../../core/ports";
import { newRecordId, openRecord, signRecord } from "../../core/record-tokens";

// A challenge is a token that we have signed, so handing one out stores nothing. Only using it leaves a mark.

export const CHALLENGE_LIFETIME_MS = 5 * 60_000;

/** `binding` says what the challenge is for, and in which browser or session. It is signed, and is not in the challenge. */
export async function newChallenge(context: Context, binding: string): Promise<string> {
  const record = {
    kind: "passkeyChallenge",
    subject: "-",
    id: newRecordId(),
    issuedAt: context.now(),
  } as const;
  return signRecord(await context.v3(), record, binding);
}

export interface Challenge {
  /** As the browser has repeated it. */
  readonly encoded: string;
  /** Says whether this call was the first to use it. */
  spend(): Promise<boolean>;
}

function clientDataOf(encoded: unknown): { challenge?: unknown; crossOrigin?: unknown; topOrigin?: unknown } {
  try {
    return JSON.parse(Buffer.from(String(encoded), "base64url").toString()) ?? {};
  } catch {
    return {};
  }
}

/** The challenge that a browser's answer is to, if it is ours, has this binding and has not expired. It needs no database. */
export async function challengeIn(
  context: Context,
  clientDataJson: unknown,
  binding: string,
): Promise<Challenge | undefined> {
  const { challenge: encoded, crossOrigin, topOrigin } = clientDataOf(clientDataJson);
  // The ceremony ran in a frame on another site's page. The library would accept that.
  if (typeof encoded !== "string" || crossOrigin || topOrigin !== undefined) return undefined;
  const token = Buffer.from(encoded, "base64url").toString();
  const record = openRecord(await context.v3(token), "passkeyChallenge", token, binding);
  const expiresAt = (record?.issuedAt ?? 0) + CHALLENGE_LIFETIME_MS;
  if (!record || context.now() >= expiresAt) return undefined;
  return { encoded, spend: () => context.store.passkeys.spendChallenge(record.id, expiresAt) };
}

/** What the library has to find in every answer. All of it comes from the configuration. */
export function relyingParty(config: CoreConfig): { readonly id: string; readonly origins: string[] } {
  const id = relyingPartyIdOf(config);
  return {
    id,
    origins: new Origins(config).all.filter((origin) => `.${new URL(origin).hostname}`.endsWith(`.${id}`)),
  };
}
