import type { CustomFetch } from "openid-client";

/** The provider is down, or does not accept our client. Neither is the doing of the person who is logging in. */
export class ProviderDown extends Error {
  override readonly name = "ProviderDown";
}

/** As opposed to an answer that does not verify. The library wraps errors, so the cause may lie deep. */
export function isOutage(error: unknown): boolean {
  return error instanceof ProviderDown || (error instanceof Error && isOutage(error.cause));
}

/** How a token endpoint says that the code in the callback is bad, where that is not the standard's `invalid_grant`. */
const OWN_WORD_FOR_BAD_CODE: Readonly<Record<string, string | number>> = {
  "github.com": "bad_verification_code",
  "api.x.com": "invalid_request",
  "graph.facebook.com": 100,
};

/** Throws for any answer but a token or a refusal of the code. GitHub sends its errors with the status 200. */
function checkTokenAnswer(host: string, status: number, body: string): void {
  const { error } = parseJson(body) as { error?: string | { code?: number } };
  const code = typeof error === "object" ? error?.code : error;
  const isExpected =
    code === undefined ? status === 200 : code === "invalid_grant" || code === OWN_WORD_FOR_BAD_CODE[host];
  if (isExpected) return;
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
      if (options.method === "POST" && status < 500) checkTokenAnswer(new URL(url).host, status, body);
      else if (status !== 200) throw new Error(`It answered ${status}.`);
      // A user's claims may come as a JWT. Every other answer is JSON.
      else if (!response.headers.get("content-type")?.includes("jwt")) parseJson(body);
      return response;
    } catch (cause) {
      throw new ProviderDown(`${new URL(url).origin} is not working.`, { cause });
    }
  };
}
