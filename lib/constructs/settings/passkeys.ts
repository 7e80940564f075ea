import { Annotations, Token } from "aws-cdk-lib";
import type { IConstruct } from "constructs";
import type { AdminSettings, CoreConfig } from "../../contract/config";
import type { SessionMethod } from "../../contract/events";
import { SESSION_METHODS } from "../../contract/events";
import { knownKeys, line, list, oneOf, settingError } from "./checks";
import { parentDomainOf } from "./public-url";

export interface PasskeyProps {
  /**
   * The domain to which the passkeys belong: the login page's host, or a parent of it. It can never change without the
   * loss of every passkey.
   * @default the login page's host
   */
  readonly relyingPartyId?: string;
  /**
   * Once a member of one of these groups has a passkey, nothing else logs them in.
   * @default none
   */
  readonly requiredForGroups?: readonly string[];
}

export function passkeysConfig(given: PasskeyProps | undefined, url: string): CoreConfig["passkeys"] {
  if (given === undefined) return undefined;
  const props = knownKeys("passkeys", given, { relyingPartyId: 0, requiredForGroups: 0 });
  const setting = "passkeys.requiredForGroups";
  return {
    relyingPartyId: parentDomainOf("passkeys.relyingPartyId", props.relyingPartyId, url),
    requiredForGroups: list(setting, props.requiredForGroups).map((group) => line(setting, group, 150)),
  };
}

export function warnIfPasskeysWillBeLost(scope: IConstruct, url: string, hasOwnAddress: boolean): void {
  if (hasOwnAddress && (Token.isUnresolved(url) || !url.includes(".execute-api."))) return;
  Annotations.of(scope).addWarningV2(
    "cdk-sesame:passkeysOnExecuteApi",
    'Passkeys would belong to the API\'s execute-api host, and would all be lost on a move to a domain. Set "domain" or "publicUrl" before anyone adds one.',
  );
}

export function methodsOf(
  setting: string,
  given: readonly SessionMethod[] | undefined,
): SessionMethod[] | undefined {
  if (given === undefined) return undefined;
  if (list(setting, given).length === 0)
    throw settingError(setting, "is empty, so nobody could pass. Name at least one.");
  return given.map((method) => oneOf(setting, method, SESSION_METHODS));
}

export function checkPasskeysAreOn(
  setting: string,
  methods: readonly SessionMethod[] | undefined,
  config: CoreConfig,
): void {
  if (methods?.includes("passkey") && !config.passkeys)
    throw settingError(
      setting,
      'has "passkey", but passkeys are off. Set passkeys: {}, also in Sesame.fromAttributes.',
    );
}

export function warnIfMailboxCanAddPasskey(
  scope: IConstruct,
  { group, methods }: AdminSettings,
  config: CoreConfig,
): void {
  if (!methods?.includes("passkey") || config.passkeys?.requiredForGroups.includes(group)) return;
  Annotations.of(scope).addWarningV2(
    "cdk-sesame:adminPasskeyNotRequired",
    `The admin page demands a passkey, but whoever reads an admin's mail could add one of their own. Put "${group}" in passkeys.requiredForGroups.`,
  );
}
