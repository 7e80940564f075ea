"use server";

import { refresh } from "next/cache";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import { auth, SESAME_URL } from "./auth";

/** Posts a form to the API as the visitor, and gives the API's message. The API's guard decides whether they may. */
export async function submit(_lastMessage: string, form: FormData): Promise<string> {
  const { path, ...fields } = Object.fromEntries(form);
  // A browser can call an action with any arguments.
  if (typeof path !== "string" || !/^(\/[\w-]+)+$/.test(path)) throw new Error("That is no path of the API.");
  const incoming = await headers();
  const response = await fetch(`${SESAME_URL}/api${path}`, {
    method: "POST",
    headers: { "content-type": "application/json", cookie: incoming.get("cookie") ?? "" },
    body: JSON.stringify(fields),
  });
  if (response.status === 401) redirect(auth.loginUrl(incoming.get("referer") ?? undefined));
  if (response.status >= 500) throw new Error(`The API answered ${response.status}.`);
  if (response.ok) refresh();
  return (await response.json()).message;
}
