import type { CustomFetch } from "openid-client";

/** The provider is down, or does not accept our client. Neither is the doing of the person who is logging in. */
export class ProviderDown extends Error {
  override readonly name = "ProviderDown";
}

/** As opposed to an answer that does not verify. The library wraps errors, so the cause may lie deep. */
export function isOutage(error: unknown): boolean {
  return error instanceof ProviderDown || (error instanceof Error && isOutage(error.cause));
}

/**
 * How token endpoints say that the code in the callback is bad. The standard has `invalid_grant`; GitHub, X and
 * Facebook each have their own.
 */
const BAD_CODE = new Set<unknown>(["invalid_grant", "bad_verification_code", "invalid_request", 100]);

/** Throws for any answer but a token or a refusal of the code. GitHub sends its errors with the status 200. */
function checkTokenAnswer(status: number, body: string): void {
  const { error } = parseJson(body) as { error?: string | { code?: number } };
  const code = typeof error === "object" ? error?.code : error;
  if (BAD_CODE.has(code) || (status === 200 && code === undefined)) return;
  throw new Error(
    `Its token endpoint answered ${status} ${String(code ?? "").slice(0, 60)}. Check the client id and secret.`,
  );
}

function parseJson(body: string): object {
  try {
    return Object(JSON.parse(body));
  } catch {
    // The parser's own message would quote the answer, which may hold a token.
    throw new Error("Its answer is not JSON.");
  }
}

/** Sends the library's requests, and turns each failure that is not about this one person into a `ProviderDown`. */
export function reportingOutages(send: typeof fetch): CustomFetch {
  return async (url, options) => {
    try {
      const response = await send(url, options as RequestInit);
      // Read here, so that a body which stalls counts as an outage too.
      const body = await response.clone().text();
      const { status } = response;
      const isAboutPerson = options.method === "GET" && "authorization" in options.headers;
      if (status >= 500 || status === 429) throw new Error(`It answered ${status}.`);
      if (options.method === "POST") checkTokenAnswer(status, body);
      else if (!isAboutPerson && status !== 200) throw new Error(`It answered ${status}.`);
      else if (!isAboutPerson) parseJson(body);
      return response;
    } catch (cause) {
      throw new ProviderDown(`${new URL(url).origin} is not working.`, { cause });
    }
  };
}
