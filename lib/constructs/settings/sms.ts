import { isSupportedCountry } from "libphonenumber-js/mobile";
import type { SmsConfig } from "../../contract/config";
import { knownKeys, line, list, oneOf, settingError, wholeNumber } from "./checks";

export interface SmsProps {
  /** The countries whose mobile numbers count, such as `["GB", "IE"]`. List no more than you need: texts attract fraud. */
  readonly countries: readonly string[];
  /**
   * What sends the texts in AWS End User Messaging: a number, a sender id or a pool, best as its ARN.
   * @default required, unless `hooks.smsSender` sends them
   */
  readonly originationIdentity?: string;
  /**
   * The country of a number that is typed without its country's code.
   * @default the only one of `countries`, or else none
   */
  readonly defaultCountry?: string;
  /**
   * A protect configuration of AWS End User Messaging, to filter the texts by.
   * @default the account's default one, if it has one
   */
  readonly protectConfigurationId?: string;
  /** @default 10 */
  readonly textsPerNumberPerDay?: number;
  /**
   * For one IPv4 address, or one IPv6 /64.
   * @default 20
   */
  readonly textsPerIpPerDay?: number;
  /**
   * For the whole stack. Beyond it no text is sent, and an alarm is raised.
   * @default 500
   */
  readonly textsPerDay?: number;
}

function countryOf(setting: string, code: string): string {
  if (typeof code === "string" && isSupportedCountry(code)) return code;
  throw settingError(
    setting,
    `has ${JSON.stringify(code)}. Give a country's two capital letters, such as "GB" or "US".`,
  );
}

export function smsConfig(given: SmsProps | undefined): SmsConfig | undefined {
  if (given === undefined) return undefined;
  const props = knownKeys("sms", given, {
    countries: 0,
    originationIdentity: 0,
    defaultCountry: 0,
    protectConfigurationId: 0,
    textsPerNumberPerDay: 0,
    textsPerIpPerDay: 0,
    textsPerDay: 0,
  });
  const countries = list("sms.countries", props.countries).map((code) => countryOf("sms.countries", code));
  if (countries.length === 0)
    throw settingError("sms.countries", 'is required. List those that you send to, such as ["GB"].');
  const {
    defaultCountry = countries.length === 1 ? countries[0] : undefined,
    originationIdentity,
    protectConfigurationId,
  } = props;
  return {
    countries,
    defaultCountry: defaultCountry && oneOf("sms.defaultCountry", defaultCountry, countries),
    originationIdentity: originationIdentity && line("sms.originationIdentity", originationIdentity, 256),
    protectConfigurationId:
      protectConfigurationId && line("sms.protectConfigurationId", protectConfigurationId, 256),
    textsPerNumberPerDay: wholeNumber("sms.textsPerNumberPerDay", props.textsPerNumberPerDay ?? 10, 1),
    textsPerIpPerDay: wholeNumber("sms.textsPerIpPerDay", props.textsPerIpPerDay ?? 20, 1),
    textsPerDay: wholeNumber("sms.textsPerDay", props.textsPerDay ?? 500, 1),
  };
}
