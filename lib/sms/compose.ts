import type { Branding } from "../contract/branding";
import type { LoginConfig } from "../contract/config";
import type { SmsPurpose } from "../contract/events";
import { en } from "../wording/en";
import { Languages } from "../wording/languages";
import { fillString } from "../wording/render";

/** The characters of which one segment holds 160. With any other, it holds 70. */
const GSM_CHARACTERS = /^[A-Za-z\d\n @£$¥èéùìòÇØøÅå_ÆæßÉ!"#¤%&'()*+,./:;<=>?¡ÄÖÑÜ§¿äöñüà-]*$/;

const fitsOneSegment = (text: string): boolean => text.length <= (GSM_CHARACTERS.test(text) ? 160 : 70);

/**
 * A second segment would double the price, so a sentence that is too long gives way to a shorter one. The last line lets a
 * phone fill in the code on our page, and on no other.
 */
export async function composeSms(
  config: LoginConfig,
  branding: Branding,
  language: string,
  purpose: SmsPurpose,
  code: string,
): Promise<string> {
  const { strings } = await new Languages(branding).choose(language);
  const key = purpose === "login" ? "textLogin" : "textAddPhone";
  const lastLine = `@${new URL(config.url).hostname} #${code}`;
  const sentences = [strings[key], strings.textShort, en[key], en.textShort];
  const texts = sentences.map(
    (sentence) => `${fillString(sentence, { product: config.productName, code })}\n\n${lastLine}`,
  );
  return texts.find(fitsOneSegment) ?? lastLine;
}
