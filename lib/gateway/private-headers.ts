/** For an answer that is meant for one person, at a URL that may hold a token. */
export function privateHeaders(isHttps: boolean): Record<string, string> {
  return {
    "cache-control": "no-store",
    // "no-referrer" would make our own forms send "Origin: null".
    "referrer-policy": "strict-origin",
    // Not for subdomains, which are the user's to decide on.
    ...(isHttps && { "strict-transport-security": "max-age=31536000" }),
  };
}

export const usesHttps = ({ url }: { readonly url: string }): boolean => url.startsWith("https:");
