import type { LoginConfig } from "../../../contract/config";
import type { LoginContext } from "../../core/ports";
import type { MailedRequest } from "../../core/requests";
import { unsealDestination } from "../requests/destination";

/**
 * The page that may finish a bearer login in place of the wanted one, if any may. It gets the link's token, and anyone can
 * ask for a link, so it has to be a page that the settings trust with that now.
 */
export function trustedPage({ bearerPages, corsOrigins }: LoginConfig, wanted: string): string | undefined {
  const { origin } = new URL(wanted);
  if (!bearerPages) return corsOrigins.includes(origin) ? wanted : undefined;
  return bearerPages.includes(wanted) ? wanted : bearerPages.find((page) => page.startsWith(`${origin}/`));
}

export async function bearerPageFor(
  context: LoginContext,
  request: MailedRequest | undefined,
): Promise<string | undefined> {
  const page = await unsealDestination(context, request?.sealedPage);
  return page && trustedPage(context.config, page);
}
