import type { Context } from "./ports";

/** The first field says what the text is for. Nothing else that is encrypted starts with a bracket. */
export async function sealFields(context: Context, use: string, fields: readonly string[]): Promise<string> {
  return (await context.v3()).ring.current.seal(JSON.stringify([use, ...fields]));
}

export async function unsealFields(
  context: Context,
  use: string,
  sealed: string | undefined,
): Promise<string[]> {
  const text = sealed && (await context.v3(sealed)).ring.unseal(sealed);
  const [sealedUse, ...fields]: string[] = text?.startsWith("[") ? JSON.parse(text) : [];
  return sealedUse === use ? fields : [];
}
