import { type Api, headerOf } from "./proxy-events";

const MARK = "local-";

/**
 * Safari takes no `Secure` cookie from `http://localhost`. For Safari alone, cookies go out without that
 * attribute and under a name that does not demand it, and get their own names back on the way in.
 */
export function withSafariCookies(api: Api): Api {
  return async (request) => {
    const agent = headerOf(request, "user-agent") ?? "";
    if (!agent.includes("Safari/") || agent.includes("Chrome/")) return api(request);
    const headers = request.headers.map(([name, value]) => {
      const isCookie = name.toLowerCase() === "cookie";
      return [name, isCookie ? value.replaceAll(`${MARK}__`, "__") : value] as const;
    });
    const answer = await api({ ...request, headers });
    const cookies = [answer.headers?.["set-cookie"] ?? []].flat();
    const relaxed = cookies.map((cookie) =>
      cookie.replace(/^__/, `${MARK}__`).replace(/; *Secure(?=;|$)/i, ""),
    );
    return { ...answer, headers: { ...answer.headers, "set-cookie": relaxed } };
  };
}
