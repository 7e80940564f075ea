import { Annotations } from "aws-cdk-lib";
import type { IConstruct } from "constructs";
import { closest } from "fastest-levenshtein";
import type { SesameAttributes, SesameProps, SharedProps } from "./props";

const SHARED: Record<keyof SharedProps, true> = {
  allowedRedirectOrigins: true,
  corsOrigins: true,
  corsHeaders: true,
  basePath: true,
  cookieDomain: true,
  tokens: true,
  django: true,
  sms: true,
  passkeys: true,
  linkPolicy: true,
  eventBus: true,
  linkMaxAge: true,
  shareLinkMaxAge: true,
  shareMailsPerOwnerPerDay: true,
  logRetention: true,
  encryptionKey: true,
  tracing: true,
};

export const SESAME_PROPS: Record<keyof SesameProps, true> = {
  ...SHARED,
  from: true,
  createSenderIdentity: true,
  signUp: true,
  signUpForm: true,
  emailDomains: true,
  emailChange: true,
  selfDelete: true,
  abuse: true,
  sessionIdleTimeout: true,
  maxSessions: true,
  otherBrowser: true,
  sessionMaxAge: true,
  resendInterval: true,
  requestsPerIpPerHour: true,
  bearerPages: true,
  afterLogin: true,
  afterSignUp: true,
  afterRequest: true,
  afterLogout: true,
  branding: true,
  api: true,
  domain: true,
  publicUrl: true,
  behindCloudFront: true,
  jwt: true,
  throttle: true,
  providers: true,
  hooks: true,
  admin: true,
  monitoring: true,
  removalPolicy: true,
};

/** Apps pass one object of settings to both `Sesame` and `fromAttributes`, so the others count as known there too. */
export const ATTRIBUTE_PROPS: Record<keyof SesameAttributes, true> = {
  ...SESAME_PROPS,
  tableArn: true,
  keysArn: true,
  queueArn: true,
};

/** The last word says what a prop is about: `allowedDomains` is nearer to `emailDomains` than to `cookieDomain`. */
function nearestTo(name: string, known: string[]): string {
  const lastWord = /[A-Z][a-z]*$/.exec(name)?.[0];
  const alike = known.filter((candidate) => lastWord && candidate.endsWith(lastWord));
  return closest(name, alike.length > 0 ? alike : known);
}

/** A misspelt prop leaves its default in force. This only warns, since an app that has one must go on deploying. */
export function warnOfUnknownProps(scope: IConstruct, props: object, known: object): void {
  for (const name of Object.keys(props).filter((given) => !Object.hasOwn(known, given))) {
    Annotations.of(scope).addWarningV2(
      `cdk-sesame:unknownProp:${name}`,
      `"${name}" is not a setting, and has no effect. The nearest is "${nearestTo(name, Object.keys(known))}".`,
    );
  }
}
