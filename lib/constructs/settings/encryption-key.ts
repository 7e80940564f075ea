import { Token } from "aws-cdk-lib";
import type { IKey } from "aws-cdk-lib/aws-kms";
import { settingError } from "./checks";

/** IAM grants nothing on an alias's ARN, so the stack would deploy and then fail on every request. */
export function checkEncryptionKey(key: IKey | undefined): void {
  if (!key) return;
  const isAlias = "aliasName" in key || (!Token.isUnresolved(key.keyArn) && key.keyArn?.includes(":alias/"));
  if (isAlias)
    throw settingError(
      "encryptionKey",
      "is an alias, which gives the functions no right to the key. Give the key itself: Key.fromKeyArn(), or Key.fromLookup() with the alias's name.",
    );
}
