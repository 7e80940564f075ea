import type { Passkey } from "../core/passkey-records";
import { parsePhone } from "../core/phone";
import type { Context } from "../core/ports";
import type { User, Way } from "../core/records";
import { identitiesOf } from "../core/records";
import { waysInTo } from "./ways-in";

/** The number's country may have been taken off the list. */
export async function canGetTexts({ config: { sms } }: Context, { phone }: User): Promise<boolean> {
  return phone !== undefined && sms !== undefined && (await parsePhone(phone, sms)).ok;
}

/** The ways in that the account has, and accepts now, in words. Staff rules are the provider's, and are not among them. */
export async function usableWaysIn(
  context: Context,
  user: User,
  passkeys: readonly Passkey[],
): Promise<string[]> {
  const isReachable = await canGetTexts(context, user);
  const held: [words: string | false | undefined, way: Way][] = [
    [user.email && "mail", { method: "link" }],
    [isReachable && `text message to ${user.phone}`, { method: "sms" }],
    [passkeys.length > 0 && "passkey", { method: "passkey" }],
    ...Object.keys(identitiesOf(user)).map((provider): [string, Way] => [
      `an account at ${provider}`,
      { method: "provider", provider },
    ]),
  ];
  const ways = waysInTo(context, user, passkeys);
  const usable: string[] = [];
  for (const [words, way] of held)
    if (words && user.active && !(await ways.refusalOf(way))) usable.push(words);
  return usable;
}
