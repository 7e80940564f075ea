/**
 * The token in a parameter that a chat program or a mailer has added to, as in `TOKEN).` or `TOKEN?utm_source=x`.
 * Django's v1 tokens have colons, but none ends in one.
 */
export function tidyToken(text: string): string {
  return /^[\s<]*([\w:-]*[\w-])/.exec(text)?.[1] ?? text;
}
