import { Stack, Token } from "aws-cdk-lib";
import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import type { SmsConfig } from "../contract/config";
import { acknowledge } from "./acknowledge";
import { settingError } from "./settings/checks";

export function grantSendSms(
  fn: LambdaFunction,
  { originationIdentity, protectConfigurationId }: SmsConfig,
): void {
  if (!originationIdentity)
    throw settingError(
      "sms.originationIdentity",
      "is required. Give the number, sender id or pool that sends, or set hooks.smsSender.",
    );
  if (!Token.isUnresolved(originationIdentity) && !/^[\w:/+-]+$/.test(originationIdentity))
    throw settingError(
      "sms.originationIdentity",
      `is "${originationIdentity}", which AWS refuses. Use only letters, digits and _ : / + -, with no space, such as "MyShop" or "+447700900123".`,
    );
  const arnOf = (resource: string, name: string): string =>
    name.startsWith("arn:")
      ? name
      : Stack.of(fn).formatArn({ service: "sms-voice", resource, resourceName: name });
  const isArn = originationIdentity.startsWith("arn:");
  const senders = isArn
    ? [originationIdentity]
    : ["phone-number", "sender-id", "pool"].map((resource) => arnOf(resource, "*"));
  const resources = [...senders, arnOf("protect-configuration", protectConfigurationId ?? "*")];
  fn.addToRolePolicy(new PolicyStatement({ actions: ["sms-voice:SendTextMessage"], resources }));
  acknowledge(fn.role ?? fn, {
    id: "AwsSolutions-IAM5",
    reason:
      "The ARN of a sender that is given as a number or a name, and that of the account's default protect configuration, are not known at synth.",
  });
}
