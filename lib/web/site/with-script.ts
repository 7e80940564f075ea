import { hash } from "node:crypto";
import { escapeHtml } from "../../wording/render";
import type { Reply } from "../http/exchange";

interface PageScript {
  /** It finds `data` in a variable of that name. */
  readonly code: string;
  readonly data?: object;
  /** What it may fetch, as a Content-Security-Policy spells it. */
  readonly connectsTo: readonly string[];
  /** Where a browser goes that runs no scripts. */
  readonly otherwise?: string;
}

function allowing(policy: string, directive: string, sources: readonly string[]): string {
  const entries = policy.split(/;\s*/);
  const isIt = (entry: string): boolean => entry.startsWith(`${directive} `);
  const before = entries.find(isIt)?.replace(" 'none'", "") ?? directive;
  return [...entries.filter((entry) => !isIt(entry)), [before, ...sources].join(" ")].join("; ");
}

/** Adds a script after a page, so that it also runs with a user's own template. */
export function withScript(page: Reply, { code, data = {}, connectsTo, otherwise }: PageScript): Reply {
  if (!page.body || !String(page.headers?.["content-type"]).startsWith("text/html")) return page;
  const script = `{const data = JSON.parse(document.currentScript.dataset.json);${code}}`;
  const given = String(page.headers?.["content-security-policy"]);
  const withHash = allowing(given, "script-src", [`'sha256-${hash("sha256", script, "base64")}'`]);
  const fallback = otherwise
    ? `<noscript><meta http-equiv="refresh" content="0; url=${escapeHtml(otherwise)}"></noscript>`
    : "";
  return {
    ...page,
    headers: { ...page.headers, "content-security-policy": allowing(withHash, "connect-src", connectsTo) },
    body: `${page.body}<script data-json="${escapeHtml(JSON.stringify(data))}">${script}</script>${fallback}`,
  };
}
