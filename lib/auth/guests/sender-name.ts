import type { Context } from "../core/ports";
import { sealFields, unsealFields } from "../core/sealed-fields";

// The name travels to the page that explains a refusal in its URL. It is sealed, so that nobody can put words on that page.

export async function sealSender(context: Context, name: string | undefined): Promise<string | undefined> {
  return name && sealFields(context, "sender", [name]);
}

export async function unsealSender(
  context: Context,
  sealed: string | undefined,
): Promise<string | undefined> {
  return (await unsealFields(context, "sender", sealed))[0];
}
