import type { CoreConfig, LoginConfig } from "../../contract/config";
import { networkOf } from "./ip";
import type { Counter, Limit } from "./ports";

export const GUESSES_PER_MESSAGE = 5;
const DAY = 86_400;

/** Everyone shares one allowance for an address, except that a browser which has logged in to it has its own. */
export const addressLimit = (config: LoginConfig, address: string, knownBrowser?: string): Limit => ({
  name: "address",
  subject: knownBrowser ? `${address} ${knownBrowser}` : address,
  max: config.requestsPerAddressPerDay,
  windowSeconds: DAY,
  intervalSeconds: config.resendInterval,
});

export const ipLimit = (config: LoginConfig, ip: string): Limit => ({
  name: "ip",
  subject: networkOf(ip),
  max: config.requestsPerIpPerHour,
  windowSeconds: 3600,
});

export const wrongCodeLimit = (address: string): Limit => ({
  name: "codes",
  subject: address,
  max: 20,
  windowSeconds: DAY,
});

/** Apart, so that a stranger's guesses at a login do not keep the owner from deleting their account. */
export const wrongDeletionCodeLimit = (address: string): Limit => ({
  ...wrongCodeLimit(address),
  name: "deletionCodes",
});

/** The counters that an address alone leads to. */
export const limitsOn = (address: string): Counter[] => [
  { name: "address", subject: address },
  wrongCodeLimit(address),
  wrongDeletionCodeLimit(address),
];

/** It is counted by the day, so that a scanner which types digits cannot end the link for good. */
export const undoCodeLimit = (requestId: string): Limit => ({
  name: "undo",
  subject: requestId,
  max: 20,
  windowSeconds: DAY,
});

const SHARE_MAILS_PER_OWNER_PER_DAY = 50;

export const shareMailLimit = (config: CoreConfig, ownerId: string): Limit => ({
  name: "shares",
  subject: ownerId,
  max: config.shareMailsPerOwnerPerDay ?? SHARE_MAILS_PER_OWNER_PER_DAY,
  windowSeconds: DAY,
});

export const numberLimit = (config: LoginConfig, phone: string): Limit => ({
  name: "address",
  subject: phone,
  max: config.sms?.textsPerNumberPerDay ?? 0,
  windowSeconds: DAY,
  intervalSeconds: config.resendInterval,
});

export const smsIpLimit = ({ sms }: CoreConfig, ip: string): Limit => ({
  name: "textsByIp",
  subject: networkOf(ip),
  max: sms?.textsPerIpPerDay ?? 0,
  windowSeconds: DAY,
});

/** These are the only texts that go to a number which no account has. */
export const phoneProofLimit = (userId: string): Limit => ({
  name: "phoneProofs",
  subject: userId,
  max: 3,
  windowSeconds: DAY,
});

/** It goes by the user, so that a stranger who asks for login links cannot use it up. */
export const deletionLimit = (config: LoginConfig, userId: string): Limit => ({
  name: "deletions",
  subject: userId,
  max: 5,
  windowSeconds: DAY,
  intervalSeconds: config.resendInterval,
});

export const stackSmsLimit = ({ sms }: CoreConfig): Limit => ({
  name: "texts",
  subject: "all",
  max: sms?.textsPerDay ?? 0,
  windowSeconds: DAY,
});

/** With open sign-up anyone can have proofs sent, and must not use up the texts for logins that way. */
export const stackProofLimit = (config: CoreConfig): Limit => ({
  ...stackSmsLimit(config),
  subject: "proofs",
  max: Math.ceil(stackSmsLimit(config).max / 2),
});
