/**
 * Three attempts of two seconds fit well inside each function's timeout, so that a hung call ends in our own
 * error page rather than the gateway's.
 */
export const MAX_ATTEMPTS = 3;
export const ATTEMPT_TIMEOUT_MS = 2000;

/** The request's timeout ends with the answer's headers. The socket's covers a body that stalls. */
export const timeoutsOf = (milliseconds: number) => ({
  connectionTimeout: milliseconds,
  requestTimeout: milliseconds,
  socketTimeout: milliseconds,
  throwOnRequestTimeout: true,
});

export const CLIENT_OPTIONS = { maxAttempts: MAX_ATTEMPTS, requestHandler: timeoutsOf(ATTEMPT_TIMEOUT_MS) };

/** The names of the errors by which AWS asks for a pause. */
export const THROTTLED = /Throttl|ProvisionedThroughputExceeded|RequestLimitExceeded/;

export function secretText(id: string, { SecretString }: { readonly SecretString?: string }): string {
  if (!SecretString) throw new Error(`The secret ${id} holds no text.`);
  return SecretString;
}

/** What the command line sets. A function takes all of it from its environment. */
export interface ClientSettings {
  readonly credentials?: { readonly accessKeyId: string; readonly secretAccessKey: string };
  readonly profile?: string;
  readonly region?: string;
  readonly endpoint?: string;
  readonly requestHandler?: ReturnType<typeof timeoutsOf>;
}
