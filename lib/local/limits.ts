const UNLIMITED = { resendInterval: 0, requestsPerIpPerHour: 1e9, requestsPerAddressPerDay: 1e9 };
const UNLIMITED_SMS = { textsPerNumberPerDay: 1e9, textsPerIpPerDay: 1e9, textsPerDay: 1e9 };

/** A function's configuration with the limits on asking for links and texts lifted. The limits on guessing codes stay. */
export function withoutLimits(configText: string): string {
  const config = JSON.parse(configText);
  if (!("resendInterval" in config)) return configText;
  return JSON.stringify({
    ...config,
    ...UNLIMITED,
    minFillTime: config.minFillTime && 0,
    sms: config.sms && { ...config.sms, ...UNLIMITED_SMS },
  });
}
