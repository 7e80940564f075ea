import { createServerAuth, type Demand, type Identity } from "cdk-sesame/server";
import { headers } from "next/headers";
import { redirect } from "next/navigation";

export const SESAME_URL = process.env.SESAME_URL ?? "";
export const auth = createServerAuth({ url: SESAME_URL, origin: process.env.SITE_ORIGIN });

/** Call it once in each page, with the page's own path. It is not for a layout, which a navigation does not render again. */
export async function requireIdentity(url: string, demand?: Demand): Promise<Identity> {
  const result = await auth.check(await headers(), { ...demand, url });
  return result.ok ? result.identity : redirect(result.location);
}
